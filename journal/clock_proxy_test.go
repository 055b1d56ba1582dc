package journal_test

import (
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// behindWrongProxy has every request get an HTML page that is dated ahead, until the result is called.
func (r *rig) behindWrongProxy(status int, ahead time.Duration) (end func()) {
	r.fail(mockserver.FaultBadGateway, "")
	r.onAnswer = func(resp *http.Response) {
		resp.StatusCode = status
		resp.Header.Set("Date", r.srv.Now().Add(ahead).Format(http.TimeFormat))
	}
	return func() {
		r.onAnswer = nil
		r.srv.ClearFaults()
	}
}

func TestErrorPagesThatAgreeOnAWrongDateDoNotParkAnOrder(t *testing.T) {
	for _, status := range []int{http.StatusForbidden, http.StatusNotFound, http.StatusInternalServerError} {
		r := newRig(t)
		id := r.pay(request).Payment.ID
		end := r.behindWrongProxy(status, 700*day)
		require.Error(t, r.Sweep(t.Context(), ignore))
		end()
		r.complete(id)
		assert.Equal(t, []string{"17 paid"}, r.sweep(time.Minute), status)
	}
}

func TestAnOutageThatOutlastsAProxysWrongDateDoesNotHideStaffsRefund(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	r.sweep(0)
	end := r.behindWrongProxy(http.StatusBadGateway, time.Hour)
	_, err := r.Refund(t.Context(), id, "a", ten)
	require.Error(t, err)
	end()
	r.srv.Advance(30 * time.Minute)
	r.staffRefund(id, ten)

	assert.Equal(t, []string{"a review"}, r.sweep(time.Hour))
	assert.Equal(t, ten, r.refunded(id))
}

func TestARefundThatStaffMakeDuringASlowCallIsNotTakenToBeEarlier(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, mockserver.WithoutListener(), mockserver.WithSearchLag(time.Minute))
		id := r.paid(day)
		r.onRequest = func(*http.Request) error {
			r.onRequest = nil
			time.Sleep(20 * time.Second)
			r.srv.Advance(20 * time.Second)
			r.staffRefund(id, ten)
			return nil
		}
		assert.Equal(t, journal.ReasonUnlistedRefund, r.refund(id, "a", ten).Code)
		assert.Equal(t, []string{"a review"}, r.sweep(time.Hour))
		assert.Equal(t, ten, r.refunded(id))
	})
}
