package journal_test

import (
	"context"
	"net/http"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func TestASweepWorksWhenOnlySearchesDoNot(t *testing.T) {
	for _, fault := range []mockserver.Fault{
		{Kind: mockserver.FaultLatency, Latency: time.Hour},
		{Kind: mockserver.FaultBadGateway},
		{Kind: mockserver.FaultDropBefore},
	} {
		for _, deadline := range []time.Duration{2 * time.Second, time.Hour} {
			synctest.Test(t, func(t *testing.T) {
				r := newRig(t, mockserver.WithoutListener())
				id := r.pay(request).Payment.ID
				r.sweep(0)
				r.complete(id)
				r.srv.Advance(time.Hour)
				fault.Operation = mockserver.OpSearchPayments
				require.NoError(t, r.srv.AddFault(fault))

				ctx, cancel := context.WithTimeout(t.Context(), deadline)
				defer cancel()
				var reports []string
				require.NoError(t, r.Sweep(ctx, func(_ context.Context, change journal.Change) error {
					reports = append(reports, describe(change))
					return nil
				}))
				assert.Equal(t, []string{"17 paid"}, reports)
			})
		}
	}
}

func TestOneWrongDateDoesNotParkAnOrder(t *testing.T) {
	for _, years := range []int{-1, 1, 7900} {
		for _, status := range []int{http.StatusOK, http.StatusBadGateway} {
			for wrong := range int64(5) {
				r := newRig(t)
				var answers atomic.Int64
				r.onAnswer = func(resp *http.Response) {
					if answers.Add(1) != wrong+1 {
						return
					}
					resp.Header.Set("Date", r.srv.Now().AddDate(years, 0, 0).Format(http.TimeFormat))
					if resp.Request.Method == http.MethodGet {
						resp.StatusCode = max(resp.StatusCode, status)
					}
				}
				id := r.pay(request).Payment.ID
				for range 3 {
					_ = r.Sweep(t.Context(), ignore)
					r.srv.Advance(time.Minute)
				}
				r.onAnswer = nil
				r.complete(id)
				assert.Equal(t, []string{"17 paid"}, r.sweep(time.Minute),
					"answer %d was a %d, %d years out", wrong, status, years)
			}
		}
	}
}

func TestAProxysDateIsNeverTheTime(t *testing.T) {
	r := newRig(t)
	id := r.pay(request).Payment.ID
	r.fail(mockserver.FaultBadGateway, "")
	r.onAnswer = func(resp *http.Response) {
		resp.Header.Set("Date", r.srv.Now().AddDate(1, 0, 0).Format(http.TimeFormat))
	}
	require.Error(t, r.Sweep(t.Context(), ignore))
	r.onAnswer = nil
	r.srv.ClearFaults()
	r.complete(id)
	assert.Equal(t, []string{"17 paid"}, r.sweep(time.Minute))
}

func TestAStubThatSendsNoDateRunsOnThisMachinesClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, mockserver.WithoutListener(), mockserver.WithFrozenClock(time.Now()))
		r.onAnswer = func(resp *http.Response) { resp.Header.Del("Date") }
		r.fault(mockserver.FaultDropBefore, mockserver.OpCreateRefund)
		r.refund(r.paid(day), "a", ten)
		assert.Empty(t, r.sweep(0))
		time.Sleep(2 * time.Hour)
		assert.Equal(t, []string{"a review"}, r.sweep(0))
	})
}
