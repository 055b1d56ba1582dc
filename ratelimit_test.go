package govukpay_test

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func createMany(t *testing.T, client *govukpay.Client, n int) *sync.WaitGroup {
	t.Helper()
	var wg sync.WaitGroup
	for range n {
		wg.Go(func() { assert.NoError(t, errOf(client.Payments.Create(t.Context(), webPayment()))) })
	}
	return &wg
}

func TestNoSecondHoldsMoreThanTheRate(t *testing.T) {
	for rate, options := range map[int][]govukpay.Option{
		15: nil,
		4:  {govukpay.WithLimiter(govukpay.NewLimiter(govukpay.Rates{Create: 4}))},
	} {
		synctest.Test(t, func(t *testing.T) {
			s := answering(answer(201, createdJSON))
			createMany(t, s.client(t, options...), 60).Wait()
			for i := rate; i < len(s.requests); i++ {
				span := s.requests[i].at.Sub(s.requests[i-rate].at)
				assert.Greater(t, span, time.Second)
				assert.Less(t, span, 1050*time.Millisecond)
			}
		})
	}
}

func TestRateLimitCanBeTurnedOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		createMany(t, answering(answer(201, createdJSON)).client(t, govukpay.WithoutRateLimit()), 60).Wait()
		assert.Zero(t, time.Since(start))
	})
}

func TestQueueOfCreatesDelaysNothingElse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		created := answer(201, createdJSON)
		client := answering(created, noContent, noContent, created).client(t)
		defer createMany(t, client, 100).Wait()
		synctest.Wait()

		start := time.Now()
		require.NoError(t, client.Payments.Capture(t.Context(), "p1"))
		require.NoError(t, client.Payments.Cancel(t.Context(), "p1"))
		require.NoError(t, errOf(client.Payments.Get(t.Context(), "p1")))

		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err := client.Payments.Create(ctx, webPayment())
		assert.ErrorIs(t, err, context.DeadlineExceeded, "its turn is after its deadline")
		assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
		assert.Zero(t, time.Since(start))
	})
}

func TestAbandonedQueueGivesUpItsTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		limiter := govukpay.NewLimiter(govukpay.DefaultRates())
		batch, abandon := context.WithCancel(t.Context())
		for range 1000 {
			go func() { _ = limiter.Wait(batch, govukpay.BucketCreate) }()
		}
		synctest.Wait()
		abandon()
		synctest.Wait()

		start := time.Now()
		require.NoError(t, limiter.Wait(t.Context(), govukpay.BucketCreate))
		assert.Less(t, time.Since(start), 70*time.Millisecond)
	})
}

type limiterFunc func(govukpay.Bucket) error

func (f limiterFunc) Wait(_ context.Context, bucket govukpay.Bucket) error { return f(bucket) }

func TestRetriesPassTheLimiterToo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		closed := errors.New("closed")
		var buckets []govukpay.Bucket
		limiter := limiterFunc(func(b govukpay.Bucket) error {
			if buckets = append(buckets, b); len(buckets) == 3 {
				return closed
			}
			return nil
		})
		s := answering(lost)
		err := s.client(t, govukpay.WithLimiter(limiter)).Payments.Capture(t.Context(), "p1")
		assert.ErrorIs(t, err, closed)
		assert.ErrorIs(t, err, govukpay.ErrOutcomeUnknown)
		assert.Equal(t, []govukpay.Bucket{"capture", "capture", "capture"}, buckets)
		assert.Len(t, s.requests, 2)
	})
}

func TestAuthoriseWaitsOutTheLimitThatAllAccountsShare(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := mockserver.Start(t, mockserver.WithoutListener(), mockserver.Realistic())
		request := webPayment()
		request.ReturnURL, request.AuthorisationMode = "", govukpay.ModeMOTOAPI
		var ids []string
		var calls []func()
		for range 20 { // one call each, so no account is near a limit of its own
			account, err := srv.AddAccount(mockserver.AccountConfig{})
			require.NoError(t, err)
			client := account.Client(govukpay.WithRetry(govukpay.Retry{}))
			payment, err := client.Payments.Create(t.Context(), request)
			require.NoError(t, err)
			ids = append(ids, payment.ID)
			calls = append(calls, func() {
				assert.NoError(t, client.Payments.Authorise(t.Context(), card(payment.OneTimeToken())))
			})
		}
		var wg sync.WaitGroup
		for _, call := range calls {
			wg.Go(call)
		}
		wg.Wait()

		assert.True(t, slices.ContainsFunc(srv.Requests(), func(r mockserver.Request) bool {
			return r.StatusCode == http.StatusTooManyRequests
		}))
		for _, id := range ids {
			payment, err := srv.Payment(id)
			require.NoError(t, err)
			assert.Equal(t, govukpay.StatusSuccess, payment.State.Status)
		}
	})
}
