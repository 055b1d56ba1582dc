package redislimit

import (
	"net/http"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// BenchmarkFourClients has four clients create payments flat out on one account of a mock that allows 15 a second.
// Run it with -benchtime 450x, which takes about half a minute a case.
func BenchmarkFourClients(b *testing.B) {
	b.Run("shared", func(b *testing.B) {
		addr, account := redisAddr(b), freshAccount()
		createFlatOut(b, func() govukpay.Limiter { return newLimiter(b, addr, account) })
	})
	b.Run("separate", func(b *testing.B) {
		createFlatOut(b, func() govukpay.Limiter { return govukpay.NewLimiter(govukpay.DefaultRates()) })
	})
}

func createFlatOut(b *testing.B, limiter func() govukpay.Limiter) {
	b.Helper()
	const clients, callersEach = 4, 4
	srv := mockserver.Start(b, mockserver.WithRateLimits(govukpay.DefaultRates()))
	request := govukpay.CreatePaymentRequest{
		Amount: 100, Reference: "ref", Description: "Fee", ReturnURL: "https://service.example.org/paid",
	}
	counter := &statusCounter{next: srv.HTTPClient().Transport}

	var started, created atomic.Int64
	var wg sync.WaitGroup
	b.ResetTimer()
	for range clients {
		client := srv.Client(govukpay.WithLimiter(limiter()), govukpay.WithHTTPClient(&http.Client{Transport: counter}))
		for range callersEach {
			wg.Go(func() {
				for started.Add(1) <= int64(b.N) {
					if _, err := client.Payments.Create(b.Context(), request); err == nil {
						created.Add(1)
					} else {
						assert.ErrorIs(b, err, govukpay.ErrRateLimited)
					}
				}
			})
		}
	}
	wg.Wait()
	b.ReportMetric(float64(created.Load())/b.Elapsed().Seconds(), "creates/s")
	b.ReportMetric(100*float64(counter.limited.Load())/float64(counter.answers.Load()), "%429")
	b.ReportMetric(float64(int64(b.N)-created.Load()), "failed")
}

// statusCounter sees every attempt, including those that the client goes on to retry.
type statusCounter struct {
	next             http.RoundTripper
	answers, limited atomic.Int64
}

func (c *statusCounter) RoundTrip(r *http.Request) (*http.Response, error) {
	response, err := c.next.RoundTrip(r)
	if err != nil {
		return nil, err
	}
	c.answers.Add(1)
	if response.StatusCode == http.StatusTooManyRequests {
		c.limited.Add(1)
	}
	return response, nil
}
