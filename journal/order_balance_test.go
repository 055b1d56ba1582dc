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

func TestARefundThatWasRepaidOutsideGOVUKPayIsAllowedFor(t *testing.T) {
	r := newRig(t)
	id := r.paidOrder()
	r.staffRefund(id, 300)
	r.srv.Advance(time.Hour)
	r.markAsMade(id)
	assert.Empty(t, r.refundOrder().PaidBy)
	r.settle()
	assert.True(t, r.stored(id, "a").Unconfirmed)
	assert.False(t, r.stored(id, restKey).Unconfirmed)
	assert.Equal(t, fee-ten, r.refunded(id))
	assert.Empty(t, r.problems())
}

func TestAPersonMustSayWhatIsLeftIfARefundMayBeCountedTwice(t *testing.T) {
	for name, begin := range map[string]func(r *rig, id string){
		"an equal refund since":  func(r *rig, id string) { r.markAsMade(id); r.staffRefund(id, ten) },
		"a larger refund since":  func(r *rig, id string) { r.markAsMade(id); r.staffRefund(id, 1500) },
		"an equal refund before": func(r *rig, id string) { r.staffRefund(id, ten); r.srv.Advance(time.Hour); r.markAsMade(id) },
		"the rest by hand":       func(r *rig, id string) { r.markAsMade(id); r.staffRefund(id, fee-ten) },
		"a refund before that leaves too little": func(r *rig, id string) {
			r.staffRefund(id, 4000)
			r.srv.Advance(time.Hour)
			r.markAsMade(id)
		},
		"an equal refund that another key has adopted": func(r *rig, id string) {
			r.markAsMade(id)
			r.adoptRefund(id, "b", r.staffRefund(id, ten).ID)
		},
		"a refund since that failed": func(r *rig, id string) {
			r.markAsMade(id)
			r.fault(mockserver.FaultRefundFailure, "")
			_, _ = r.srv.Client().Refunds.Create(r.Context(), id, govukpay.CreateRefundRequest{Amount: 1500})
			r.srv.Advance(time.Hour)
		},
		"a failed refund made again by hand": func(r *rig, id string) {
			r.fault(mockserver.FaultRefundFailure, "")
			r.refund(id, "item", ten)
			r.sweep(time.Hour)
			r.staffRefund(id, ten)
			r.resolve(r.stored(id, "item"), journal.Made)
		},
	} {
		for _, provider := range []govukpay.Provider{govukpay.ProviderWorldpay, govukpay.ProviderStripe} {
			r := newRig(t, account(provider))
			id := r.paidOrder()
			begin(r, id)
			before := r.refunded(id)
			assert.Equal(t, journal.ReasonNotGivenBack, r.refundOrder().Code, name)
			r.settle()
			assert.Equal(t, before, r.refunded(id), name)
			assert.Equal(t, []string{"17 review not_given_back"}, r.problems(), name)

			r.staffRefund(id, fee-before)
			assert.Equal(t, journal.OrderClosed, r.order().State, name)
		}
	}
}

func TestTheRestIsNotSentIfLessIsLeftByThenThanGOVUKPayKnows(t *testing.T) {
	r := newRig(t)
	id := r.paidOrder()
	r.markAsMade(id)
	r.fail(mockserver.FaultBadGateway, mockserver.OpSearchDisputes)
	_, err := r.RefundOrder(t.Context(), "17")
	require.Error(t, err)
	r.srv.ClearFaults()
	r.staffRefund(id, 700)
	r.settle()
	assert.EqualValues(t, 700, r.refunded(id))
	assert.Equal(t, []string{"17 review not_given_back"}, r.problems())
}

func TestARefundIsHeldIfRepaymentsOfEveryKindLeaveTooLittle(t *testing.T) {
	r := newRig(t)
	id := r.paidOrder()
	r.markAsMade(id)
	r.staffRefund(id, 700)
	r.srv.Advance(time.Hour)
	assert.Equal(t, journal.ReasonMayExceed, r.refund(id, "b", 2801).Code)
	r.resolve(r.stored(id, "b"), journal.Dropped)
	assert.Equal(t, journal.RefundDone, r.refund(id, "c", 2800).State)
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

func TestNoRestIsSentAfterOneRequestRefundedTwice(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	id := r.paidOrder()
	r.fault(mockserver.FaultTransferFailure, "")
	r.fault(mockserver.FaultRepeat, mockserver.OpCreateRefund)
	r.refund(id, "a", ten)
	r.sweep(time.Minute)
	r.resolve(r.stored(id, "a"), journal.Made)
	r.refundOrder()
	r.settle()
	assert.Equal(t, 2*ten, r.refunded(id))
	assert.Equal(t, []string{"17 review not_given_back"}, r.problems())
}

func TestNoRestIsSentIfARefundThatIsNotListedYetMayBeCountedTwice(t *testing.T) {
	r := newRig(t, mockserver.WithSearchLag(10*time.Minute))
	id := r.paidOrder()
	r.markAsMade(id)
	r.staffRefund(id, ten)
	assert.Equal(t, journal.ReasonNotGivenBack, r.refundOrder().Code)
	r.settle()
	assert.Equal(t, ten, r.refunded(id))
}

func TestAdoptingTheRefundInQuestionClearsTheOrdersReview(t *testing.T) {
	r := newRig(t)
	id := r.paidOrder()
	r.markAsMade(id)
	theirs := r.staffRefund(id, ten)
	require.Equal(t, journal.ReasonNotGivenBack, r.refundOrder().Code)
	r.adoptRefund(id, "a", theirs.ID)
	assert.Equal(t, journal.OrderClosed, r.order().State, "or staff would be told to refund what is about to be sent")
	r.settle()
	assert.Equal(t, fee, r.refunded(id))
}

func TestARefundByHandCanPutAFinishedOrderInDoubt(t *testing.T) {
	r := newRig(t)
	id := r.paidOrder()
	r.markAsMade(id)
	require.Empty(t, r.refundOrder().PaidBy)
	r.staffRefund(id, 700)
	r.settle()
	assert.EqualValues(t, 300, r.kept())
	assert.Equal(t, []string{"17 review not_given_back"}, r.problems())
}

func TestTheRestIsNotSentIfWhatIsLeftComesIntoDoubtWhileItWaits(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	id := r.paidOrder()
	r.markAsMade(id)
	r.askForTheRest()
	r.fault(mockserver.FaultRefundFailure, "")
	r.staffRefund(id, 1500)
	r.settle()
	assert.Zero(t, r.refunded(id))
	assert.Equal(t, []string{"17 review not_given_back"}, r.problems())
}

func TestARestThatCameFromAStaleReadIsWorkedOutAgain(t *testing.T) {
	r := newRig(t)
	id := r.paidOrder()
	r.staffRefund(id, 300)
	r.srv.Advance(time.Hour)
	r.markAsMade(id)
	for _, op := range []mockserver.Operation{mockserver.OpGetPayment, mockserver.OpListRefunds} {
		require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Operation: op, Lag: 150 * time.Minute}))
	}
	r.askForTheRest()
	require.Equal(t, fee-ten, r.stored(id, restKey).Amount)
	r.settle()
	assert.Equal(t, fee-ten, r.refunded(id))
	assert.Empty(t, r.problems())
}

func TestTheRestIsHeldByAnEqualRefundInErrorThatHasJustBeenMade(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	id := r.paidOrder()
	r.staffRefundInError(id, fee)
	r.refundOrder()
	r.settle()
	assert.Equal(t, fee, r.refunded(id))
	assert.Equal(t, []string{restKey + " review equal_refund"}, r.problems())
}

func TestARestThatGOVUKPayHasNoRoomForIsAskedForOnce(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	id := r.paidOrder()
	require.NoError(t, r.srv.FailRefund(r.staffRefund(id, ten).ID)) // the figures go on counting it
	r.refundOrder()
	r.settle()
	refunds, err := r.Refunds(t.Context(), id)
	require.NoError(t, err)
	assert.Len(t, refunds, 1)
	assert.Equal(t, fee, r.kept())
	assert.Equal(t, []string{"17 review not_given_back"}, r.problems())
}

func TestAStaleListDoesNotHideThatTheRestFailedAndWasDropped(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	id := r.paidOrder()
	r.fault(mockserver.FaultRefundFailure, "")
	require.Empty(t, r.refundOrder().PaidBy)
	r.srv.Advance(10 * time.Minute)
	r.resolve(r.refund(id, restKey, fee), journal.Dropped)
	stale := mockserver.Fault{Kind: mockserver.FaultStaleRead, Operation: mockserver.OpListRefunds, Lag: time.Hour}
	require.NoError(t, r.srv.AddFault(stale))
	assert.Equal(t, journal.ReasonNotGivenBack, r.order().Code)
	assert.Equal(t, fee, r.kept())
}

func TestAPersonMustSayWhatIsLeftIfARefundWasMadeInTwoWays(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderAdyen), mockserver.WithRefundDelay(time.Hour))
	id := r.paidOrder()
	failed := r.refund(id, "a", ten).ID
	require.NoError(t, r.srv.FailRefund(failed))
	r.sweep(time.Minute)
	r.resolve(r.resolve(r.stored(id, "a"), journal.NotMade), journal.Made) // by cheque
	require.NoError(t, r.srv.ConfirmRefund(failed))
	r.sweep(2 * day)
	r.resolve(r.stored(id, "a"), journal.Made)

	assert.Equal(t, journal.ReasonNotGivenBack, r.refundOrder().Code)
	r.settle()
	assert.Equal(t, ten, r.refunded(id))
}
