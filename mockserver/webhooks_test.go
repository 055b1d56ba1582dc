package mockserver_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
	"github.com/govukpay/govukpay/webhook"
)

const signingSecret = "webhook_test_secret"

// receiverFunc receives webhook messages with no network, and answers with a status.
type receiverFunc func(*http.Request) int

func (f receiverFunc) RoundTrip(r *http.Request) (*http.Response, error) {
	return &http.Response{StatusCode: f(r), Body: http.NoBody}, nil
}

func answering(status int) receiverFunc { return func(*http.Request) int { return status } }

func startWithReceiver(t *testing.T, receiver receiverFunc, options ...mockserver.Option) *mockserver.Server {
	t.Helper()
	srv := mockserver.Start(t, append(options, mockserver.WithoutListener(),
		mockserver.WithWebhookClient(&http.Client{Transport: receiver}))...)
	require.NoError(t, srv.AddWebhook(mockserver.Webhook{URL: "https://service.example.org/hook", Secret: signingSecret}))
	return srv
}

func settledMessages(t *testing.T, srv *mockserver.Server) []mockserver.WebhookMessage {
	t.Helper()
	require.NoError(t, srv.WaitForWebhooks(t.Context()))
	return srv.WebhookMessages()
}

func TestAWebhookIsSignedAndHasTheServicesShape(t *testing.T) {
	bodies := make(chan string, 1)
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		assert.Equal(t, webhook.Sign(body, signingSecret), r.Header.Get("Pay-Signature"))
		assert.Equal(t, "application/json", r.Header.Get("Content-Type"))
		bodies <- string(body)
	}))
	defer receiver.Close()
	srv := mockserver.Start(t, mockserver.WithFrozenClock(monday))
	require.NoError(t, srv.AddWebhook(mockserver.Webhook{
		URL: receiver.URL, Secret: signingSecret, Events: []webhook.EventType{webhook.PaymentExpired},
	}))

	paidOn(t, srv)
	id := createOn(t, srv)
	srv.Advance(2 * time.Hour)
	messages := settledMessages(t, srv)
	require.Len(t, messages, 1)
	assert.JSONEq(t, `{"webhook_message_id":"`+messages[0].ID+`","created_date":"2027-03-01T10:30:00.000Z","resource_id":"`+id+`",
		"api_version":1,"resource_type":"PAYMENT","event_type":"card_payment_expired","resource":{
		"amount":14500,"description":"Pay your council tax","reference":"CT-2027-0001","language":"en","payment_id":"`+id+`",
		"state":{"status":"timedout","finished":true,"message":"Payment expired","code":"P0020"},
		"payment_provider":"sandbox","created_date":"2027-03-01T09:00:00.000Z","settlement_summary":{},
		"refund_summary":{"status":"unavailable","amount_available":14500,"amount_submitted":0},
		"delayed_capture":false,"moto":false,"return_url":"https://service.example.org/paid"}}`, <-bodies)
}

func TestAWebhookSaysWhetherThreeDSecureWasNeeded(t *testing.T) {
	for card, want := range map[mockserver.Card]string{
		mockserver.CardVisa: "false", mockserver.CardDeclined: "false", mockserver.CardThreeDSecure: "true",
	} {
		srv := startWithReceiver(t, answering(200))
		require.NoError(t, srv.Pay(createOn(t, srv), card))
		assert.Contains(t, string(settledMessages(t, srv)[0].Body),
			`"authorisation_summary":{"three_d_secure":{"required":`+want+`}}`)
	}
}

func TestWhatSendsAWebhook(t *testing.T) {
	srv := startWithReceiver(t, answering(200))
	client, ctx := srv.Client(), t.Context()
	_, err := client.Refunds.Create(ctx, paidOn(t, srv), govukpay.CreateRefundRequest{Amount: 100})
	require.NoError(t, err)
	require.NoError(t, srv.Pay(createOn(t, srv), mockserver.CardDeclined))
	require.NoError(t, srv.CancelAsPayer(createOn(t, srv)))
	require.NoError(t, client.Payments.Cancel(ctx, createOn(t, srv)))

	// Neither seeding nor another account's payment sends a message here.
	_, err = srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess})
	require.NoError(t, err)
	other, err := srv.AddAccount(mockserver.AccountConfig{})
	require.NoError(t, err)
	ids, err := other.Seed(mockserver.SeedPayment{})
	require.NoError(t, err)
	require.NoError(t, srv.Pay(ids[0], mockserver.CardVisa))

	var got []string
	for _, m := range settledMessages(t, srv) {
		event, err := webhook.Parse(m.Body, m.Signature, signingSecret)
		require.NoError(t, err)
		p := event.Payment
		got = append(got, fmt.Sprintf("%s %s%s %d",
			event.Type, p.RefundSummary.Status, p.State.Code, p.RefundSummary.AmountSubmitted))
	}
	assert.Len(t, got, 6)
	for i, want := range []string{
		"succeeded pending.* 0", "captured available.* 0", "refunded available.* 100", "failed .*P0010", "failed .*P0030",
		"failed .*P0030", // the service's own cancellation is reported as the user's
	} {
		assert.Regexp(t, "^card_payment_"+want, got[i])
	}
}

func attemptTimes(m mockserver.WebhookMessage, since time.Time) (times []time.Duration) {
	for _, a := range m.Attempts {
		times = append(times, a.Time.Sub(since))
	}
	return times
}

func TestRetriesFollowTheScheduleWhicheverWayTimePasses(t *testing.T) {
	for name, pass := range map[string]func(*mockserver.Server, time.Duration){
		"advanced":  (*mockserver.Server).Advance,
		"real time": func(_ *mockserver.Server, d time.Duration) { time.Sleep(d) },
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var received atomic.Int32
				srv := startWithReceiver(t, func(*http.Request) int {
					received.Add(1)
					return http.StatusFound
				})
				began := srv.Now()
				require.NoError(t, srv.CancelAsPayer(createOn(t, srv)))
				pass(srv, 59*time.Second)
				synctest.Wait()
				assert.EqualValues(t, 1, received.Load())

				pass(srv, 10*24*time.Hour)
				synctest.Wait()
				assert.EqualValues(t, 6, received.Load(), "sent with no call to the mock to prompt it")
				m := settledMessages(t, srv)[0]
				assert.Equal(t, mockserver.WebhookFailed, m.Status)
				const third = 66 * time.Minute
				assert.Equal(t, []time.Duration{
					0, time.Minute, 6 * time.Minute, third, third + 24*time.Hour, third + 72*time.Hour,
				}, attemptTimes(m, began))
			})
		})
	}
}

func TestAnIdleMockStillAnnouncesAnExpiry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		heard := make(chan time.Time, 1)
		srv := startWithReceiver(t, func(*http.Request) int {
			heard <- time.Now()
			return http.StatusOK
		})
		createOn(t, srv)
		srv.Advance(time.Hour)
		began := time.Now()
		assert.Equal(t, 30*time.Minute, (<-heard).Sub(began))
	})
}

func TestAReceiverMayCallTheMockAndASuccessEndsTheRetries(t *testing.T) {
	var srv *mockserver.Server
	srv = startWithReceiver(t, func(r *http.Request) int {
		m := srv.WebhookMessages()[0]
		_, err := srv.Client().Payments.Get(r.Context(), m.PaymentID)
		assert.NoError(t, err)
		srv.Advance(100 * time.Hour)
		if len(m.Attempts) == 0 {
			return http.StatusInternalServerError
		}
		return http.StatusNoContent
	})
	require.NoError(t, srv.CancelAsPayer(createOn(t, srv)))
	m := settledMessages(t, srv)[0]
	assert.Equal(t, mockserver.WebhookDelivered, m.Status)
	assert.Len(t, m.Attempts, 2)
}

func TestHeldMessagesWaitForRelease(t *testing.T) {
	srv := startWithReceiver(t, answering(200))
	srv.HoldWebhooks()
	paidOn(t, srv)
	srv.Advance(time.Hour)
	for _, m := range settledMessages(t, srv) {
		assert.Equal(t, mockserver.WebhookHeld, m.Status)
		assert.Empty(t, m.Attempts)
	}
	assert.ErrorContains(t, srv.SendWebhook("nope"), `has the id "nope"`)

	srv.ReleaseWebhooks()
	paidOn(t, srv)
	messages := settledMessages(t, srv)
	require.Len(t, messages, 4)
	for _, m := range messages {
		assert.Equal(t, mockserver.WebhookDelivered, m.Status)
		assert.Len(t, m.Attempts, 1)
	}
}

func TestResetDropsRetriesAndKeepsTheWebhook(t *testing.T) {
	var received atomic.Int32
	srv := startWithReceiver(t, func(*http.Request) int {
		received.Add(1)
		return http.StatusInternalServerError
	}, mockserver.WithFrozenClock(monday))
	require.NoError(t, srv.CancelAsPayer(createOn(t, srv)))
	settledMessages(t, srv)

	srv.Reset()
	srv.Advance(100 * time.Hour)
	require.NoError(t, srv.CancelAsPayer(createOn(t, srv)))
	assert.Len(t, settledMessages(t, srv), 1)
	assert.EqualValues(t, 2, received.Load())
}

func TestTheMessageListIsBoundedButEveryMessageIsSent(t *testing.T) {
	var received atomic.Int32
	srv := startWithReceiver(t, func(*http.Request) int {
		received.Add(1)
		return http.StatusOK
	})
	_, err := srv.Seed(make([]mockserver.SeedPayment, 1200)...)
	require.NoError(t, err)
	srv.Advance(2 * time.Hour)
	assert.Len(t, settledMessages(t, srv), 1000)
	assert.EqualValues(t, 1200, received.Load())
}

func TestBadWebhooksNameTheirCause(t *testing.T) {
	srv := mockserver.Start(t)
	for cause, hook := range map[string]mockserver.Webhook{
		"needs a secret": {URL: "https://service.example.org"},
		"absolute http":  {URL: "/hook", Secret: "s"},
		"unknown webhook ev": {
			URL: "https://service.example.org", Secret: "s", Events: []webhook.EventType{"card_payment_settled"},
		},
	} {
		assert.ErrorContains(t, srv.AddWebhook(hook), cause)
	}
}
