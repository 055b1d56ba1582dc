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

// markAsMade has a person say that a waiting refund of £10 is being made some other way.
func (r *rig) markAsMade(paymentID string) {
	r.Helper()
	r.askDuring(mockserver.FaultBadGateway, paymentID)()
	r.resolve(r.stored(paymentID, "a"), journal.Made)
	r.srv.Advance(time.Hour)
}

func TestARefundThatWasMadeAnotherWayCountsOnce(t *testing.T) {
	for name, c := range map[string]struct{ before, after, want govukpay.Pence }{
		"by cheque":                        {want: 3500},
		"by hand":                          {after: 1000, want: fee},
		"by cheque, after an equal one":    {before: 1000, want: 3500},
		"by hand, after an equal one":      {before: 1000, after: 1000, want: fee},
		"by cheque, after a different one": {before: 300, want: 3500},
	} {
		r := newRig(t)
		id := r.paidOrder()
		if c.before > 0 {
			r.staffRefund(id, c.before)
		}
		r.srv.Advance(time.Hour)
		r.markAsMade(id)
		if c.after > 0 {
			r.staffRefund(id, c.after)
		}
		assert.Empty(t, r.refundOrder().PaidBy, name)
		r.settle()
		assert.Equal(t, c.want, r.refunded(id), name)
		assert.Empty(t, r.problems(), name)
	}
}

func TestAFailedRefundThatStaffMadeAgainByHandCountsOnce(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	id := r.paidOrder()
	r.fault(mockserver.FaultRefundFailure, "")
	r.refund(id, "item", 1000)
	r.sweep(time.Hour)
	r.staffRefund(id, 1000)
	r.resolve(r.stored(id, "item"), journal.Made)
	r.refundOrder()
	r.settle()

	// The journal cannot know that the one in error did not reach the card too.
	assert.Equal(t, []string{restKey + " review may_exceed"}, r.problems())
	r.resolve(r.stored(id, restKey), journal.NotMade)
	r.settle()
	assert.Equal(t, fee, r.refunded(id))
}

func TestAPersonMustSayWhatIsLeftIfARefundMayBeWithinAnother(t *testing.T) {
	r := newRig(t)
	id := r.paidOrder()
	r.markAsMade(id)
	r.staffRefund(id, 1500)
	assert.Equal(t, journal.ReasonNotGivenBack, r.refundOrder().Code)
	r.settle()
	assert.EqualValues(t, 1500, r.refunded(id))

	r.staffRefund(id, 3000)
	assert.Equal(t, journal.OrderClosed, r.order().State)
}

func TestTheRestAllowsForARefundThatIsNotListedYet(t *testing.T) {
	r := newRig(t, mockserver.WithSearchLag(10*time.Minute))
	id := r.paidOrder()
	r.staffRefund(id, 1000)
	r.refundOrder()
	assert.EqualValues(t, 3500, r.stored(id, restKey).Amount)
	r.settle()
	assert.Zero(t, r.kept())
}

func TestTheRestIsHeldIfARefundInErrorMayHaveReachedTheCard(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	id := r.paidOrder()
	r.fault(mockserver.FaultTransferFailure, "")
	_, err := r.srv.Client().Refunds.Create(t.Context(), id, govukpay.CreateRefundRequest{Amount: 1000})
	require.Error(t, err)
	onCard := r.refunded(id)
	require.Positive(t, onCard)
	r.refundOrder()
	r.settle()
	assert.Equal(t, onCard, r.refunded(id))
	assert.Equal(t, []string{restKey + " review may_exceed"}, r.problems())
}

func TestAStaleReadDoesNotAskForWhatHasGoneBack(t *testing.T) {
	r := newRig(t)
	id := r.paidOrder()
	r.staffRefund(id, fee)
	require.Empty(t, r.refundOrder().PaidBy)
	require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: time.Minute}))
	assert.Empty(t, r.order().PaidBy)
	refunds, err := r.Refunds(t.Context(), id)
	require.NoError(t, err)
	assert.Empty(t, refunds)
}
