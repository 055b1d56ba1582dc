package journal_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func TestALaggingReadDoesNotReleaseASpareOnceTheOtherPaymentWasSeenRefunded(t *testing.T) {
	for name, see := range map[string]func(r *rig, spare string){
		"by the refund": func(r *rig, spare string) { r.refund(spare, "paid-twice", fee) },
		"by the order":  func(r *rig, _ string) { r.order() },
	} {
		for _, byStaff := range []govukpay.Pence{ten, fee} {
			r := newRig(t)
			spare, kept := r.payTwice()
			require.Equal(t, spare, r.order().Spare.ID)
			r.srv.Advance(time.Hour)
			r.staffRefund(kept, byStaff)
			see(r, spare)

			require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: time.Minute}))
			review := r.refund(spare, "paid-twice", fee)
			assert.Equal(t, journal.ReasonOrderLeftShort, review.Code, name)
			assert.Zero(t, r.refunded(spare), name)
			assert.Contains(t, r.record("refunds/"+spare).Data, `"format":2`, "the first release would drop the guard")
		}
	}
}
