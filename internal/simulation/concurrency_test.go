package simulation

import (
	"errors"
	"net/http"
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

var webPayment = govukpay.CreatePaymentRequest{Amount: 1000, Reference: "R", Description: "A licence", ReturnURL: returnURL}

func TestConcurrentRefundsNeverOverdraw(t *testing.T) {
	srv := mockserver.Start(t)
	client := srv.Client()
	ids, err := srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: 1000})
	require.NoError(t, err)

	var given atomic.Int64
	var wg sync.WaitGroup
	for range 100 {
		wg.Go(func() {
			// Each insists until it has its refund or the money is gone.
			var err error = govukpay.CodeRefundAmountMismatch
			for errors.Is(err, govukpay.CodeRefundAmountMismatch) {
				_, err = client.Refunds.Create(t.Context(), ids[0], govukpay.CreateRefundRequest{Amount: 70})
			}
			if err == nil {
				given.Add(70)
			} else {
				assert.ErrorIs(t, err, govukpay.CodeRefundNotAvailable)
			}
		})
	}
	wg.Wait()

	payment, err := srv.Payment(ids[0])
	require.NoError(t, err)
	assert.EqualValues(t, 980, given.Load())
	assert.EqualValues(t, 980, payment.RefundSummary.AmountSubmitted)
	assert.Len(t, srv.Account().Refunds(), 14)
}

func TestAllSurvivesCancellingEachPaymentWhileOthersArrive(t *testing.T) {
	for _, gap := range []time.Duration{0, 3 * time.Millisecond, time.Second} {
		start := time.Date(2027, 6, 1, 0, 0, 0, 0, time.UTC)
		srv := mockserver.Start(t, mockserver.WithFrozenClock(start))
		client := srv.Client()
		seeds := make([]mockserver.SeedPayment, 620)
		for i := range seeds {
			seeds[i].CreatedDate = start.Add(-time.Duration(i) * gap)
		}
		ids, err := srv.Seed(seeds...)
		require.NoError(t, err)

		yielded := map[string]int{}
		for payment, err := range client.Payments.All(t.Context(), govukpay.PaymentFilter{
			State: govukpay.StatusCreated, PageSize: 100,
		}) {
			require.NoError(t, err)
			require.NoError(t, client.Payments.Cancel(t.Context(), payment.ID))
			if yielded[payment.ID]++; len(yielded)%3 == 0 {
				_, err = srv.Seed(mockserver.SeedPayment{})
				require.NoError(t, err)
			}
		}
		for _, id := range ids {
			require.Equal(t, 1, yielded[id], "payments %s apart", gap)
		}
	}
}

func TestAPaymentAtMidnightBelongsToOneDay(t *testing.T) {
	midnight := time.Date(2027, 6, 2, 0, 0, 0, 0, time.FixedZone("BST", 3600))
	clock := mockserver.WithFrozenClock(midnight.Add(time.Hour))
	for _, srv := range []*mockserver.Server{
		mockserver.Start(t, clock), mockserver.Start(t, clock, mockserver.WithInclusiveFromDate()),
	} {
		_, err := srv.Seed(
			mockserver.SeedPayment{Reference: "before", CreatedDate: midnight.Add(-time.Millisecond)},
			mockserver.SeedPayment{Reference: "at", CreatedDate: midnight},
		)
		require.NoError(t, err)
		for want, from := range map[string]time.Time{"before": midnight.AddDate(0, 0, -1), "at": midnight} {
			page, err := srv.Client().Payments.Search(t.Context(), govukpay.PaymentFilter{From: from, To: from.AddDate(0, 0, 1)})
			require.NoError(t, err)
			require.Len(t, page.Results, 1)
			assert.Equal(t, want, page.Results[0].Reference)
		}
	}
}

// burst makes 200 creates from 50 goroutines, and returns how many requests were answered 429.
func burst(tb testing.TB, srv *mockserver.Server, options ...govukpay.Option) (limited int) {
	tb.Helper()
	srv.ClearRequests()
	client := srv.Client(options...)
	var wg sync.WaitGroup
	for range 50 {
		wg.Go(func() {
			for range 4 {
				_, err := client.Payments.Create(tb.Context(), webPayment)
				assert.NoError(tb, err)
			}
		})
	}
	wg.Wait()
	for _, r := range srv.Requests() {
		if r.StatusCode == http.StatusTooManyRequests {
			limited++
		}
	}
	return limited
}

func TestDefaultLimiterKeepsWithinTheMocksLimits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := mockserver.Start(t, mockserver.WithoutListener(), mockserver.Realistic())
		assert.Zero(t, burst(t, srv))
		assert.Positive(t, burst(t, srv, govukpay.WithoutRateLimit(), govukpay.WithRetry(govukpay.Retry{Attempts: 50})))
		assert.Len(t, srv.Account().Payments(), 400)
	})
}

func BenchmarkCreatesUnderTheRateLimit(b *testing.B) {
	limited := 0
	for b.Loop() {
		limited += burst(b, mockserver.Start(b, mockserver.Realistic()))
	}
	b.ReportMetric(float64(200*b.N)/b.Elapsed().Seconds(), "creates/s")
	b.ReportMetric(float64(limited), "429s")
}
