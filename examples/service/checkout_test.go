package main

import (
	"context"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

const session = "session"

func (f *fixture) startPaying() string {
	o, err := f.a.pay(f.t.Context(), session)
	require.NoError(f.t, err)
	return o.paymentID
}

// visit returns the page that the second replica shows the user.
func (f *fixture) visit(method, path string) string {
	req, resp := httptest.NewRequest(method, path, nil), httptest.NewRecorder()
	req.AddCookie(&http.Cookie{Name: sessionCookie, Value: session})
	f.b.handler().ServeHTTP(resp, req)
	return resp.Body.String()
}

func TestDoubleClickOnTwoReplicasGivesOutOnePayment(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		f.addFault(mockserver.Fault{Kind: mockserver.FaultLatency, Operation: mockserver.OpCreatePayment, Latency: 100 * time.Millisecond})
		given := make(chan string, 2)
		require.NoError(t, f.atOnce(func(s *service, ctx context.Context) error {
			o, err := s.pay(ctx, session)
			assert.NotEmpty(t, o.nextURL)
			given <- o.paymentID
			return err
		}))
		first, second := <-given, <-given
		assert.Equal(t, first, second)
	})
}

func TestMopUpFindsASilentPayerThenAFailedCapture(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		id := f.startPaying()
		require.NoError(t, f.mock.Pay(id, mockserver.CardVisa))
		f.a.schedule = usualSchedule
		require.NoError(t, f.a.mopUp(t.Context()))
		assert.Equal(t, []string{"paying"}, f.column(`SELECT state FROM orders`), "a young payment is left alone")
		require.NoError(t, f.b.mopUp(t.Context()))
		assert.Equal(t, []string{"paid"}, f.column(`SELECT state FROM orders`))

		require.NoError(t, f.mock.FailCapture(id))
		require.NoError(t, f.b.mopUp(t.Context()))
		assert.Equal(t, []string{"unpaid"}, f.column(`SELECT state FROM orders`))
		assert.NotEqual(t, id, f.startPaying())
	}, mockserver.WithAccount(mockserver.AccountConfig{AwaitProvider: true}))
}

func TestLaggingLedgerNeitherInvitesASecondPaymentNorUndoesTheFirst(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		id := f.startPaying()
		f.mock.Advance(2 * time.Minute)
		require.NoError(t, f.mock.Pay(id, mockserver.CardVisa))
		for _, want := range []string{pageUnknown, pagePaid} {
			for _, lag := range []time.Duration{time.Minute, time.Hour} { // an old state, then "not found"
				f.addFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: lag})
				assert.Contains(t, f.visit(http.MethodPost, "/pay"), want)
				f.mock.ClearFaults()
			}
			assert.Contains(t, f.visit(http.MethodGet, "/return"), pagePaid)
		}
		assert.Len(t, f.mock.Account().Payments(), 1)
	}, mockserver.WithCaptureDelay(time.Hour))
}

func TestPaymentThatIsNotFoundIsReplacedOnceItCannotTakeMoney(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		f.startPaying()
		assert.Contains(t, f.visit(http.MethodGet, "/return"), pagePaying)
		f.mock.Reset()
		assert.Contains(t, f.visit(http.MethodGet, "/return"), pageUnpaid)

		unheardOf := f.startPaying()
		f.addFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: time.Hour, Times: 1})
		assert.NotEqual(t, unheardOf, f.startPaying())
		assert.Equal(t, govukpay.StatusCancelled, f.mock.Account().Payments()[0].State.Status)
	})
}
