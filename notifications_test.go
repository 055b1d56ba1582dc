package govukpay_test

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

const pastArchiving = 72 * time.Hour

// archivingMock forgets a provider ID two days after its payment finishes.
func archivingMock(t *testing.T, opts ...mockserver.Option) *mockserver.Server {
	t.Helper()
	return mockserver.Start(t, append(opts, mockserver.WithAccount(mockserver.AccountConfig{Archive: true}))...)
}

// loseNotification stores req and loses the answer.
func loseNotification(t *testing.T, srv *mockserver.Server, req govukpay.NotificationRequest) govukpay.SendOptions {
	t.Helper()
	opts := govukpay.SendOptions{InDoubtSince: time.Now()}
	require.NoError(t, srv.AddFault(mockserver.Fault{
		Kind: mockserver.FaultDropAfter, Operation: mockserver.OpSendNotification, Times: 1,
	}))
	require.ErrorIs(t, errOf(srv.Client().Notifications.Send(t.Context(), req)), govukpay.ErrOutcomeUnknown)
	return opts
}

func notificationsReceived(srv *mockserver.Server) int {
	return len(slices.DeleteFunc(srv.Requests(), func(r mockserver.Request) bool {
		return r.Operation != mockserver.OpSendNotification
	}))
}

func TestOneClientNeverRacesItselfOnAProviderID(t *testing.T) {
	payments := func(client func(*mockserver.Server) *govukpay.Client) int {
		srv := mockserver.Start(t)
		require.NoError(t, srv.AddFault(mockserver.Fault{
			Kind: mockserver.FaultRace, Operation: mockserver.OpSendNotification, Latency: 500 * time.Millisecond, Times: 2,
		}))
		var wg sync.WaitGroup
		for range 4 {
			c := client(srv)
			wg.Go(func() { assert.NoError(t, errOf(c.Notifications.Send(t.Context(), telephonePayment()))) })
		}
		wg.Wait()
		page, err := srv.Client().Payments.Search(t.Context(), govukpay.PaymentFilter{})
		require.NoError(t, err)
		return page.Total
	}
	var shared *govukpay.Client
	assert.Equal(t, 1, payments(func(srv *mockserver.Server) *govukpay.Client {
		if shared == nil {
			shared = srv.Client()
		}
		return shared
	}))
	assert.Greater(t, payments(func(srv *mockserver.Server) *govukpay.Client { return srv.Client() }), 1,
		"separate clients do race")
}

func TestNotificationsWaitingBehindOneLeftInDoubtAreNotSent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := answering(func(req *http.Request) (*http.Response, error) {
			<-req.Context().Done()
			return nil, req.Context().Err()
		}, answer(201, `{"payment_id":"p2"}`))
		notifications := s.client(t).Notifications
		var wg sync.WaitGroup
		for range 3 {
			wg.Go(func() {
				assert.ErrorIs(t, errOf(notifications.Send(t.Context(), telephonePayment())), govukpay.ErrOutcomeUnknown)
			})
		}
		synctest.Wait()

		impatient, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err := notifications.Send(impatient, telephonePayment())
		assert.ErrorIs(t, err, context.DeadlineExceeded)
		assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)

		other := telephonePayment()
		other.ProviderID = "order-2"
		assert.NoError(t, errOf(notifications.Send(t.Context(), other)), "another provider ID does not wait")
		wg.Wait()
		assert.Len(t, s.requests, 2)
	})
}

func TestARecordInDoubtIsFoundAfterArchivingWhateverItsReference(t *testing.T) {
	for _, reference := range []string{"REF-1", "", " ", "a+b ", "{ref}", "100%41", "Tŷ Gwyn", "line\nbreak"} {
		// The service's clock is years behind the caller's.
		srv := archivingMock(t, mockserver.WithFrozenClock(utc("2020-01-01T00:00:00Z")))
		req := telephonePayment()
		req.Reference = reference
		opts := loseNotification(t, srv, req)
		sibling := req
		sibling.ProviderID = "ORDER-1"
		require.NoError(t, errOf(srv.Client().Notifications.Send(t.Context(), sibling)))
		srv.Advance(pastArchiving)

		found, err := srv.Client().Notifications.SendWith(t.Context(), req, opts)
		require.NoError(t, err, "%q", reference)
		assert.Equal(t, req, found.Request)
		assert.False(t, found.New)
		assert.Equal(t, 2, notificationsReceived(srv), "%q", reference)

		again, err := srv.Client().Notifications.Send(t.Context(), req)
		require.NoError(t, err)
		assert.True(t, again.New, "without the search, a second payment is recorded")
	}
}

func TestAFoundRecordReadsAsItsAnswerDid(t *testing.T) {
	srv := mockserver.Start(t)
	for _, brand := range []govukpay.CardBrand{"", "visa", "master-card", "maestro", "american-express", "diners-club", "jcb"} {
		req := govukpay.NotificationRequest{
			Amount: 500, Reference: "REF-1", Description: "A licence",
			ProviderID: "order-" + string(brand), ProcessorID: "call-1",
			Outcome: govukpay.PaymentOutcome{
				Status: govukpay.StatusFailed, Code: govukpay.CodeCancelledByUser,
				Supplemental: govukpay.Supplemental{ErrorCode: "5", ErrorMessage: "Hung up"},
			},
			CardBrand: brand, AuthCode: "77", CreatedDate: utc("2026-05-06T09:00:00Z"),
			AuthorisedDate: utc("2026-05-06T09:01:00.5Z"),
			CardholderName: "A Payer", Email: "payer@example.com", TelephoneNumber: "07700900000",
			ExpiryDate: "01/30", FirstDigits: "444433", LastDigits: "1111",
		}
		want, err := srv.Client().Notifications.Send(t.Context(), req)
		require.NoError(t, err)
		want.New, want.State.Message = false, ""
		found, err := srv.Client().Notifications.SendWith(t.Context(), req, govukpay.SendOptions{InDoubtSince: time.Now()})
		require.NoError(t, err)
		assert.Equal(t, want, found)
	}
}

func TestTheSearchForARecordReachesBackToTheDoubtAndNoFurther(t *testing.T) {
	srv := archivingMock(t, mockserver.WithFrozenClock(time.Now()))
	seed := func(created time.Time, count int) {
		_, err := srv.Seed(slices.Repeat([]mockserver.SeedPayment{{Reference: "REF-1", CreatedDate: created}}, count)...)
		require.NoError(t, err)
	}
	for day := range 4 {
		seed(srv.Now().AddDate(0, 0, -2-day), 400)
	}
	opts := loseNotification(t, srv, telephonePayment())
	srv.Advance(pastArchiving)
	seed(srv.Now(), 300)
	seed(srv.Now().Add(-time.Hour), 300)

	found, err := srv.Client().Notifications.SendWith(t.Context(), telephonePayment(), opts)
	require.NoError(t, err)
	assert.False(t, found.New)

	srv.ClearRequests()
	absent := telephonePayment()
	absent.ProviderID = "order-2"
	stored, err := srv.Client().Notifications.SendWith(t.Context(), absent, opts)
	require.NoError(t, err)
	assert.True(t, stored.New)
	require.Len(t, srv.Requests(), 3, "two pages and the notification")
	query, err := url.ParseQuery(srv.Requests()[0].Query)
	require.NoError(t, err)
	assert.Equal(t, "REF-1", query.Get("reference"))
}

func TestAFailedSearchSendsNothing(t *testing.T) {
	srv := archivingMock(t)
	opts := loseNotification(t, srv, telephonePayment())
	srv.Advance(pastArchiving)
	require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultError, Operation: mockserver.OpSearchPayments}))
	_, err := srv.Client(noRetries).Notifications.SendWith(t.Context(), telephonePayment(), opts)
	assert.ErrorIs(t, err, govukpay.ErrOutcomeUnknown)
	assert.ErrorContains(t, err, "the search for an earlier attempt failed")
	assert.Equal(t, 1, notificationsReceived(srv))
}

func TestALaggingSearchRecordsNoSecondPayment(t *testing.T) {
	for _, lag := range []time.Duration{2 * time.Hour, 100 * time.Hour} {
		srv := archivingMock(t, mockserver.WithSearchLag(lag))
		opts := loseNotification(t, srv, telephonePayment())
		srv.Advance(lag - time.Hour)
		n, err := srv.Client().Notifications.SendWith(t.Context(), telephonePayment(), opts)
		require.NoError(t, err)
		assert.False(t, n.New, lag)
		assert.Equal(t, 2, notificationsReceived(srv))
	}
}

func TestBeforeSendRunsAfterTheLimiterAndCanStopTheRequest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := answering(answer(201, `{"payment_id":"p1"}`))
		notifications := s.client(t, govukpay.WithLimiter(govukpay.NewLimiter(govukpay.Rates{Other: 1}))).Notifications
		require.NoError(t, errOf(notifications.Send(t.Context(), telephonePayment())))

		start, full := time.Now(), errors.New("the disk is full")
		_, err := notifications.SendWith(t.Context(), telephonePayment(), govukpay.SendOptions{
			BeforeSend: func(context.Context) error {
				assert.Greater(t, time.Since(start), time.Second)
				return full
			},
		})
		assert.ErrorIs(t, err, full)
		assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
		assert.Len(t, s.requests, 1)
	})
}

func TestSlowBeforeSendDoesNotBunchRequestsIntoA429(t *testing.T) {
	for name, write := range map[string]func(start time.Time){
		"one stall":     func(start time.Time) { time.Sleep(time.Until(start.Add(2 * time.Second))) },
		"a slow patch":  func(start time.Time) { time.Sleep(max(time.Second-time.Since(start)/2, 0)) },
		"steady delays": func(time.Time) { time.Sleep(50 * time.Millisecond) },
	} {
		inShop(t, func(s shop) {
			var workers sync.WaitGroup
			var stored atomic.Int64
			start, slots := time.Now(), make(chan struct{}, 8)
			for i := range 60 {
				slots <- struct{}{}
				workers.Go(func() {
					defer func() { <-slots }()
					request := telephonePayment()
					request.ProviderID = strconv.Itoa(i)
					opts := govukpay.SendOptions{BeforeSend: func(context.Context) error {
						time.Sleep(time.Millisecond) // in which the last request leaves
						assert.Len(s, s.srv.Requests(), int(stored.Add(1))-1,
							"%s: a crash costs at most one unsent request its hour", name)
						write(start)
						return nil
					}}
					assert.NoError(s, errOf(s.client.Notifications.SendWith(s.Context(), request, opts)), name)
				})
			}
			workers.Wait()
		}, mockserver.Realistic())
	}
}

func TestNotificationSaysWhetherItIsNew(t *testing.T) {
	for status, isNew := range map[int]bool{201: true, 200: false} {
		got, err := answering(answer(status, `{"payment_id":"p1","state":{"status":"success","finished":true},"amount":9,
			"provider_id":"order-1","created_date":"2027-01-02T03:04Z","payment_outcome":{"status":"success"}}`)).
			client(t).Notifications.Send(t.Context(), telephonePayment())
		assertRead(t, &govukpay.Notification{
			PaymentID: "p1", State: govukpay.State{Status: govukpay.StatusSuccess, Finished: true}, New: isNew,
			Request: govukpay.NotificationRequest{
				Amount: 9, ProviderID: "order-1", CreatedDate: utc("2027-01-02T03:04:00Z"),
				Outcome: govukpay.PaymentOutcome{Status: govukpay.StatusSuccess},
			},
		}, got, err)
	}
}
