package mockserver_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

const (
	partRefund = `{"amount":2000,"refund_amount_available":14500}`
	fullRefund = `{"amount":14500,"refund_amount_available":14500}`
	webPayment = `{"amount":500,"reference":"R","description":"D","return_url":"https://service.example.org"}`
	phoneCall  = `{"amount":500,"reference":"R","description":"D","processor_id":"p",` +
		`"provider_id":"call-1","payment_outcome":{"status":"success"}}`
)

// outcome sends a request with no client to soften the answer, and returns its status and any P-code.
func outcome(t *testing.T, srv *mockserver.Server, method, path, body string) string {
	t.Helper()
	req, err := http.NewRequestWithContext(t.Context(), method, srv.URL()+path, strings.NewReader(body))
	if !assert.NoError(t, err) {
		return ""
	}
	req.Header = http.Header{
		"Authorization": {"Bearer " + srv.APIKey()}, "Content-Type": {"application/json"}, "Idempotency-Key": {"key-1"},
	}
	resp, err := srv.HTTPClient().Do(req)
	if !assert.NoError(t, err) {
		return ""
	}
	defer resp.Body.Close()
	var answer struct{ Code string }
	_ = json.NewDecoder(resp.Body).Decode(&answer) // a 204 has no body
	return strings.TrimSpace(fmt.Sprint(resp.StatusCode, " ", answer.Code))
}

func cardRecord(t *testing.T, srv *mockserver.Server, id string) mockserver.CardRecord {
	t.Helper()
	record, err := srv.CardRecord(id)
	require.NoError(t, err)
	return record
}

func capturableOn(t *testing.T, srv *mockserver.Server) string {
	t.Helper()
	ids, err := srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusCapturable})
	require.NoError(t, err)
	return ids[0]
}

func recurringPayment(t *testing.T, srv *mockserver.Server) string {
	t.Helper()
	ids, err := srv.SeedAgreements(mockserver.SeedAgreement{})
	require.NoError(t, err)
	return `{"amount":500,"reference":"R","description":"D","authorisation_mode":"agreement","agreement_id":"` + ids[0] + `"}`
}

func TestAFailedTransferRefundsTheCardAndReadsAsAnError(t *testing.T) {
	srv := mockserver.Start(t)
	id := paidOn(t, srv)
	refunds := "/v1/payments/" + id + "/refunds"
	require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultTransferFailure, Times: 1}))

	assert.Equal(t, "412 P0604", outcome(t, srv, "POST", refunds, `{"amount":1,"refund_amount_available":2}`),
		"a refusal does not use up the fault")
	assert.Equal(t, "500 P0698", outcome(t, srv, "POST", refunds, partRefund))
	first := srv.Account().Refunds()[0]
	assert.Equal(t, govukpay.RefundError, first.Status)
	assert.Equal(t, mockserver.CardRecord{Charged: 14500, Refunded: 2000, RefundIDs: []string{first.ID}}, cardRecord(t, srv, id))

	assert.Equal(t, "202", outcome(t, srv, "POST", refunds, partRefund), "the guard has been restored")
	assert.EqualValues(t, 4000, cardRecord(t, srv, id).Refunded)
}

func TestTheCardRecordHoldsOnlyWhatTheProviderHasDone(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithAccount(mockserver.AccountConfig{AwaitProvider: true}))
	id := paidOn(t, srv)
	assert.Zero(t, cardRecord(t, srv, id))
	require.NoError(t, srv.ConfirmCapture(id))

	require.Equal(t, "202", outcome(t, srv, "POST", "/v1/payments/"+id+"/refunds", partRefund))
	assert.Equal(t, mockserver.CardRecord{Charged: 14500}, cardRecord(t, srv, id))
	require.NoError(t, srv.FailRefund(srv.Account().Refunds()[0].ID))
	assert.Equal(t, mockserver.CardRecord{Charged: 14500}, cardRecord(t, srv, id))

	_, err := srv.CardRecord("missing")
	assert.ErrorContains(t, err, "no payment")
}

func TestARepeatInsideTheServiceRefusesWorkThatWasDone(t *testing.T) {
	srv := mockserver.Start(t)
	part, full, unpaid := paidOn(t, srv), paidOn(t, srv), createOn(t, srv)
	moto, err := srv.Client().Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: 700, Reference: "R", Description: "D", AuthorisationMode: govukpay.ModeMOTOAPI,
	})
	require.NoError(t, err)
	card := `{"one_time_token":"` + moto.OneTimeToken() +
		`","card_number":"4444333322221111","cvc":"123","expiry_date":"12/79","cardholder_name":"A Payer"}`
	require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultRepeat}))

	assert.Equal(t, "412 P0604", outcome(t, srv, "POST", "/v1/payments/"+part+"/refunds", partRefund))
	assert.EqualValues(t, 2000, cardRecord(t, srv, part).Refunded)
	assert.Equal(t, "400 P0603", outcome(t, srv, "POST", "/v1/payments/"+full+"/refunds", fullRefund))
	assert.EqualValues(t, 14500, cardRecord(t, srv, full).Refunded)
	assert.Equal(t, "400 P0501", outcome(t, srv, "POST", "/v1/payments/"+unpaid+"/cancel", ""))
	assert.Equal(t, govukpay.StatusCancelled, stateOn(t, srv, unpaid).Status)
	assert.Equal(t, "400 P1212", outcome(t, srv, "POST", "/v1/auth", card))
	assert.EqualValues(t, 700, cardRecord(t, srv, moto.ID).Charged)

	assert.Equal(t, "201", outcome(t, srv, "POST", "/v1/payments", webPayment))
	assert.Len(t, srv.Account().Payments(), 4+2)
	assert.Equal(t, "200", outcome(t, srv, "POST", "/v1/payments", recurringPayment(t, srv)))
	assert.Len(t, srv.Account().Payments(), 4+2+1)
}

// racing runs a test against a mock on which every change races.
func racing(
	t *testing.T, code govukpay.Code, test func(t *testing.T, srv *mockserver.Server, twice func(path, body string) []string),
) {
	synctest.Test(t, func(t *testing.T) {
		srv := mockserver.Start(t, mockserver.WithoutListener())
		require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultRace, Code: code}))
		test(t, srv, func(path, body string) []string {
			answers := make([]string, 2)
			var requests sync.WaitGroup
			for i := range answers {
				requests.Go(func() { answers[i] = outcome(t, srv, "POST", path, body) })
			}
			requests.Wait()
			slices.Sort(answers)
			return answers
		})
	})
}

func TestSimultaneousRefundsBothPassTheGuard(t *testing.T) {
	racing(t, "", func(t *testing.T, srv *mockserver.Server, twice func(path, body string) []string) {
		id := paidOn(t, srv)
		assert.Equal(t, []string{"202", "202"}, twice("/v1/payments/"+id+"/refunds", fullRefund))
		payment, err := srv.Payment(id)
		require.NoError(t, err)
		assert.Equal(t, govukpay.RefundSummary{Status: "full", AmountAvailable: -14500, AmountSubmitted: 29000},
			payment.RefundSummary)

		refunds := "/v1/payments/" + paidOn(t, srv) + "/refunds"
		assert.Equal(t, "202", outcome(t, srv, "POST", refunds, partRefund))
		assert.Equal(t, "412 P0604", outcome(t, srv, "POST", refunds, partRefund), "one after another, the guard holds")
	})
}

func TestSimultaneousNotificationsMakeTwoPayments(t *testing.T) {
	racing(t, "", func(t *testing.T, srv *mockserver.Server, twice func(path, body string) []string) {
		assert.Equal(t, []string{"201", "201"}, twice("/v1/payment_notification", phoneCall))
		assert.Equal(t, []string{"200", "200"}, twice("/v1/payment_notification", phoneCall))
		assert.Len(t, srv.Account().Payments(), 2)
	})
}

func TestTheLoserOfARaceOnOneKeyFailsAndCanAskAgain(t *testing.T) {
	for code, loser := range map[govukpay.Code]string{"": "500 P0198", govukpay.CodeIdempotencyKeyUsed: "409 P0191"} {
		racing(t, code, func(t *testing.T, srv *mockserver.Server, twice func(path, body string) []string) {
			body := recurringPayment(t, srv)
			assert.Equal(t, []string{"201", loser}, twice("/v1/payments", body))
			assert.Equal(t, []string{"200", "200"}, twice("/v1/payments", body))
			assert.Len(t, srv.Account().Payments(), 1)
		})
	}
}

func TestTheLoserOfARaceToCancelOrCaptureGets500(t *testing.T) {
	racing(t, "", func(t *testing.T, srv *mockserver.Server, twice func(path, body string) []string) {
		assert.Equal(t, []string{"204", "500 P0598"}, twice("/v1/payments/"+capturableOn(t, srv)+"/cancel", ""))
		assert.Equal(t, []string{"204", "500 P1098"}, twice("/v1/payments/"+capturableOn(t, srv)+"/capture", ""))
	})
}

func TestAStaleReadShowsThePast(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithFrozenClock(monday))
	client, id := srv.Client(), createOn(t, srv)
	path := "/v1/payments/" + id
	require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: time.Hour}))
	assert.Equal(t, "404 P0200", outcome(t, srv, "GET", path, ""))
	assert.Equal(t, "404 P0300", outcome(t, srv, "GET", path+"/events", ""))
	assert.Equal(t, "404 P0800", outcome(t, srv, "GET", path+"/refunds", ""))

	srv.Advance(time.Hour)
	require.NoError(t, srv.Pay(id, mockserver.CardVisa))
	require.Equal(t, "202", outcome(t, srv, "POST", path+"/refunds", partRefund), "a change is judged by the truth")
	refund := path + "/refunds/" + srv.Account().Refunds()[0].ID
	seen := func() string {
		payment, err := client.Payments.Get(t.Context(), id)
		require.NoError(t, err)
		assert.Empty(t, payment.NextURL(), "the ledger has no tokens")
		events, err := client.Payments.Events(t.Context(), id)
		require.NoError(t, err)
		refunds, err := client.Refunds.List(t.Context(), id)
		require.NoError(t, err)
		found, err := client.Refunds.Search(t.Context(), govukpay.RefundFilter{})
		require.NoError(t, err)
		return fmt.Sprintln(payment.State.Status, len(events), len(refunds), found.Total, outcome(t, srv, "GET", refund, ""))
	}
	assert.Equal(t, "created 1 0 0 404 P0700\n", seen())
	srv.Advance(time.Hour)
	assert.Equal(t, "success 6 1 1 200\n", seen())
}

func TestTheConnectorForgetsAFinishedPaymentAfterTwoDays(t *testing.T) {
	for archive, want := range map[bool][]string{
		false: {"400 P0501", "204", "200"},
		true:  {"404 P0500", "404 P1000", "201"},
	} {
		srv := mockserver.Start(t, mockserver.WithFrozenClock(monday),
			mockserver.WithAccount(mockserver.AccountConfig{Archive: archive}))
		path, waiting := "/v1/payments/"+paidOn(t, srv), "/v1/payments/"+capturableOn(t, srv)
		require.Equal(t, "201", outcome(t, srv, "POST", "/v1/payment_notification", phoneCall))
		changes := func() []string {
			return []string{
				outcome(t, srv, "POST", path+"/cancel", ""), outcome(t, srv, "POST", path+"/capture", ""),
				outcome(t, srv, "POST", "/v1/payment_notification", phoneCall),
			}
		}
		srv.Advance(48*time.Hour - time.Millisecond)
		assert.Equal(t, []string{"400 P0501", "204", "200"}, changes())
		srv.Advance(time.Millisecond)
		assert.Equal(t, want, changes())

		assert.Equal(t, "200", outcome(t, srv, "GET", path, ""))
		assert.Equal(t, "202", outcome(t, srv, "POST", path+"/refunds", partRefund))
		assert.Equal(t, "204", outcome(t, srv, "POST", waiting+"/capture", ""), "an unfinished payment stays")
	}
}

func TestADisputeStopsRefundsOnlyOnceThePaymentIsArchived(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithAccount(mockserver.AccountConfig{Archive: true}))
	id := paidOn(t, srv)
	_, err := srv.OpenDispute(id, "")
	require.NoError(t, err)
	assert.Equal(t, "202", outcome(t, srv, "POST", "/v1/payments/"+id+"/refunds", `{"amount":1}`))
	srv.Advance(48 * time.Hour)
	assert.Equal(t, "400 P0603", outcome(t, srv, "POST", "/v1/payments/"+id+"/refunds", `{"amount":1}`))
}

func TestReadsOfAnArchivedPaymentLagAsSearchesDo(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithAccount(mockserver.AccountConfig{Archive: true}),
		mockserver.WithSearchLag(time.Minute))
	client, archived := srv.Client(), paidOn(t, srv)
	srv.Advance(48 * time.Hour)
	refundOf := func(id string) string {
		refund, err := client.Refunds.Create(t.Context(), id, govukpay.CreateRefundRequest{Amount: 1})
		require.NoError(t, err)
		return refund.ID
	}
	seen := func(id, refundID string) []any {
		events, err := client.Payments.Events(t.Context(), id)
		require.NoError(t, err)
		return []any{
			outcome(t, srv, "GET", "/v1/payments/"+id+"/refunds/"+refundID, ""),
			readBack(t, srv, id).RefundSummary.AmountSubmitted, len(events),
		}
	}
	recent := paidOn(t, srv)
	fresh := seen(recent, refundOf(recent))
	assert.Equal(t, []any{"200", govukpay.Pence(1), 6}, fresh)
	refundID := refundOf(archived)
	assert.Equal(t, []any{"404 P0700", govukpay.Pence(0), 4}, seen(archived, refundID))
	srv.Advance(time.Minute)
	assert.Equal(t, fresh, seen(archived, refundID))
}

func TestAFaultAimedAtOneAccountSparesTheOthers(t *testing.T) {
	srv := mockserver.Start(t)
	other, err := srv.AddAccount(mockserver.AccountConfig{})
	require.NoError(t, err)
	for _, kind := range []mockserver.FaultKind{mockserver.FaultError, mockserver.FaultTransferFailure} {
		require.NoError(t, srv.AddFault(mockserver.Fault{Kind: kind, AccountID: other.ID(), Times: 1}))
	}
	assert.Equal(t, "202", outcome(t, srv, "POST", "/v1/payments/"+paidOn(t, srv)+"/refunds", partRefund))

	_, err = other.Client().Payments.Create(t.Context(), councilTax)
	assert.ErrorIs(t, err, govukpay.ErrUnavailable)
	ids, err := other.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess})
	require.NoError(t, err)
	_, err = other.Client().Refunds.Create(t.Context(), ids[0], govukpay.CreateRefundRequest{Amount: 1})
	assert.ErrorIs(t, err, govukpay.ErrOutcomeUnknown)
}
