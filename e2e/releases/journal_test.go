package releases

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

const (
	day                = 24 * time.Hour
	fee govukpay.Pence = 4500
	ten govukpay.Pence = 1000
)

func TestTwoReleasesShareAStore(t *testing.T) {
	built := buildDrivers(t)
	built.bothWays(t, "an order is paid once", anOrderIsPaidOnce)
	built.bothWays(t, "a lost answer refunds once", aLostAnswerRefundsOnce)
	built.bothWays(t, "a waiting refund is sent once", aWaitingRefundIsSentOnce)
	built.bothWays(t, "a review of an order holds still", aReviewOfAnOrderHoldsStill)
	for cause, stage := range reviews {
		built.bothWays(t, "a review of "+cause+" holds still", func(d *deploy) { aReviewHoldsStill(d, stage(d)) })
		for _, finding := range []journal.Finding{journal.Made, journal.NotMade, journal.Dropped} {
			built.bothWays(t, string(finding)+" stands after "+cause, func(d *deploy) { aFindingStands(d, stage(d), finding) })
		}
	}
	for name, test := range map[string]func(*deploy){
		"a review that only this release would ask for stands": aNewKindOfReviewStands,
		"a spare keeps its guard":                              aSpareKeepsItsGuard,
		"the earlier release refuses a closed order":           theEarlierReleaseRefusesAClosedOrder,
	} {
		t.Run(name, func(t *testing.T) { test(built.deploy(t)) })
	}
}

func (d *deploy) paid() string {
	ids, err := d.srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: fee})
	require.NoError(d, err)
	return ids[0]
}

func (d *deploy) refunded(paymentID string) govukpay.Pence {
	card, err := d.srv.CardRecord(paymentID)
	require.NoError(d, err)
	return card.Refunded
}

func (d *deploy) refundAsStaff(paymentID string, amount govukpay.Pence) {
	_, err := d.srv.Client().Refunds.Create(d.Context(), paymentID, govukpay.CreateRefundRequest{Amount: amount})
	require.NoError(d, err)
}

func (d *deploy) spoilNextRefund(kind mockserver.FaultKind) {
	require.NoError(d, d.srv.AddFault(mockserver.Fault{Kind: kind, Operation: mockserver.OpCreateRefund, Times: 1}))
}

// turns has each release go twice after the other.
func (d *deploy) turns() []release {
	return []release{d.earlier, d.current, d.earlier, d.current, d.earlier}
}

func anOrderIsPaidOnce(d *deploy) {
	started := d.first.pay(fee)
	resumed := d.second.pay(fee)
	assert.Equal(d, started.Payment.ID, resumed.Payment.ID)
	assert.NotEmpty(d, resumed.NextURL)

	dearer := d.second.pay(fee + 100).Payment.ID
	require.Error(d, d.srv.Pay(started.Payment.ID, mockserver.CardVisa), "it was cancelled")
	assert.Equal(d, dearer, d.first.pay(fee+100).Payment.ID)
	assert.Equal(d, []string{"17 open"}, d.first.sweep(0))
	require.NoError(d, d.srv.Pay(dearer, mockserver.CardVisa))
	assert.Equal(d, []string{"17 paid"}, d.second.sweep(time.Minute))

	paid := d.second.order()
	for _, r := range d.turns() {
		assert.Empty(d, r.sweep(2*day))
		again := r.pay(fee)
		assert.Equal(d, []string{dearer}, again.PaidBy)
		assert.Equal(d, paid.Revision, again.Revision)
	}
	assert.Len(d, d.srv.Account().Payments(), 2)
}

func aLostAnswerRefundsOnce(d *deploy) {
	id := d.paid()
	d.spoilNextRefund(mockserver.FaultDropAfter)
	assert.Equal(d, journal.RefundPending, d.first.refund(id, ten).State)
	assert.Equal(d, []string{"a done"}, d.second.sweep(time.Minute))
	d.staysAt(d.second.refund(id, ten))
	assert.Equal(d, ten, d.refunded(id))
}

func aWaitingRefundIsSentOnce(d *deploy) {
	require.NoError(d, d.srv.Account().Update(func(c *mockserver.AccountConfig) { c.AwaitProvider = true }))
	id := d.first.pay(fee).Payment.ID
	require.NoError(d, d.srv.Pay(id, mockserver.CardVisa))
	assert.Equal(d, journal.RefundPending, d.first.refund(id, ten).State)
	assert.Equal(d, []string{"17 paid"}, d.second.sweep(time.Minute))
	assert.Empty(d, d.first.sweep(time.Hour))

	require.NoError(d, d.srv.ConfirmCapture(id))
	assert.Empty(d, d.second.sweep(time.Hour))
	require.Len(d, d.srv.Account().Refunds(), 1)
	require.NoError(d, d.srv.ConfirmRefund(d.srv.Account().Refunds()[0].ID))
	assert.Equal(d, []string{"a done"}, d.first.sweep(time.Hour))
	d.staysAt(d.first.refund(id, ten))
	assert.Len(d, d.srv.Account().Refunds(), 1)
}

// staysAt checks that the releases, taking turns, neither change a refund nor report it again.
func (d *deploy) staysAt(want journal.Refund) {
	d.Helper()
	for _, r := range d.turns() {
		got := r.refund(want.PaymentID, want.Amount)
		assert.Equal(d, want.State, got.State, got.Reason)
		assert.Equal(d, want.Revision, got.Revision, got.Reason)
		assert.Empty(d, r.sweep(2*day))
	}
}

// reviews holds ways for the first release to send refund "a" to review. Each returns the payment's ID.
var reviews = map[string]func(*deploy) string{
	"a refund that never appeared": func(d *deploy) string {
		id := d.paid()
		d.spoilNextRefund(mockserver.FaultDropBefore)
		d.first.refund(id, ten)
		return id
	},
	"a refund in error": func(d *deploy) string {
		id := d.paid()
		require.NoError(d, d.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultRefundFailure, Times: 1}))
		d.first.refund(id, ten)
		return id
	},
	"an equal refund": func(d *deploy) string {
		id := d.paid()
		d.settings.DuplicateReview = true
		d.refundAsStaff(id, ten)
		d.first.refund(id, ten)
		return id
	},
}

func (d *deploy) inReview(paymentID string) journal.Refund {
	d.Helper()
	require.Equal(d, []string{"a review"}, d.first.sweep(2*time.Hour))
	return d.first.refund(paymentID, ten)
}

func aReviewHoldsStill(d *deploy, paymentID string) {
	review, before := d.inReview(paymentID), d.refunded(paymentID)
	d.staysAt(review)
	assert.Equal(d, before, d.refunded(paymentID))
	assert.Equal(d, []string{"review a"}, d.problems())
}

func (d *deploy) problems() (found []string) {
	for problem, err := range d.journal().Problems(d.Context()) {
		require.NoError(d, err)
		found = append(found, string(problem.Kind)+" "+problem.OrderKey+problem.RefundKey)
	}
	return found
}

// aFindingStands has a person see a review through one release, and settle it through the other.
func aFindingStands(d *deploy, paymentID string, finding journal.Finding) {
	review, want := d.inReview(paymentID), d.refunded(paymentID)
	d.second.resolve(review, finding)
	state := journal.RefundDone
	switch finding {
	case journal.NotMade:
		want += ten
		// Each release saves the refund again before it can be sent.
		require.NoError(d, d.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultError, Operation: mockserver.OpGetPayment}))
		for _, r := range d.turns() {
			assert.NotEmpty(d, r.try(call{Method: "Refund", PaymentID: paymentID, Key: "a", Amount: ten}).Error)
		}
		d.srv.ClearFaults()
	case journal.Dropped:
		state = journal.RefundRefused
	case journal.Made:
	}
	assert.Equal(d, []string{"a " + string(state)}, d.first.sweep(time.Hour))
	settled := d.first.resolve(review, journal.NotMade) // a stale form
	assert.Equal(d, state, settled.State)
	d.staysAt(settled)
	assert.Equal(d, want, d.refunded(paymentID))
	assert.Empty(d, d.problems())
}

// paidTwice has a provider capture an order's failed payment after its second was paid.
func (d *deploy) paidTwice(by release) (spare, kept string) {
	spare = by.pay(fee).Payment.ID
	require.NoError(d, d.srv.Pay(spare, mockserver.CardProviderError))
	kept = by.pay(fee).Payment.ID
	require.NoError(d, d.srv.Pay(kept, mockserver.CardVisa))
	require.Equal(d, []string{"17 paid"}, by.sweep(time.Minute))
	require.NoError(d, d.srv.ConfirmCapture(spare))
	require.Equal(d, []string{"17 review"}, by.sweep(time.Hour))
	return spare, kept
}

func aReviewOfAnOrderHoldsStill(d *deploy) {
	spare, kept := d.paidTwice(d.first)
	review := d.first.order()
	for _, r := range d.turns() {
		assert.Empty(d, r.sweep(2*day))
		got := r.order()
		assert.Equal(d, review.Revision, got.Revision)
		require.NotNil(d, got.Spare)
		assert.Equal(d, spare, got.Spare.ID)
	}
	assert.Equal(d, []string{"review 17"}, d.problems())

	// The recipe that the earlier release came with.
	d.second.refund(spare, fee)
	d.second.do(call{Method: "ResolveOrder", Key: "17", PaymentID: spare})
	assert.ElementsMatch(d, []string{"17 paid", "a done"}, d.first.sweep(time.Minute))
	for _, r := range d.turns() {
		assert.Empty(d, r.sweep(2*day))
		assert.Equal(d, []string{kept}, r.order().PaidBy)
	}
	assert.Equal(d, []govukpay.Pence{fee, 0}, []govukpay.Pence{d.refunded(spare), d.refunded(kept)})
}

// wait has this release record refund "a" while GOV.UK Pay turns the request away.
func (d *deploy) wait(paymentID string, amount govukpay.Pence) {
	require.NoError(d, d.srv.AddFault(mockserver.Fault{
		Kind: mockserver.FaultError, Operation: mockserver.OpCreateRefund, Code: govukpay.CodeTooManyRequests,
	}))
	defer d.srv.ClearFaults()
	require.NotEmpty(d, d.current.try(call{Method: "Refund", PaymentID: paymentID, Key: "a", Amount: amount}).Error)
}

func aNewKindOfReviewStands(d *deploy) {
	id := d.paid()
	d.wait(id, ten)
	d.srv.Advance(time.Hour)
	d.refundAsStaff(id, ten)
	require.Equal(d, []string{"a review"}, d.current.sweep(time.Minute))
	review := d.current.refund(id, ten)
	d.staysAt(review)
	assert.Equal(d, ten, d.refunded(id))

	d.earlier.resolve(review, journal.NotMade)
	assert.Equal(d, []string{"a done"}, d.current.sweep(time.Minute))
	assert.Equal(d, 2*ten, d.refunded(id))
}

// The earlier release would send a spare's refund without looking at the order's other payment.
func aSpareKeepsItsGuard(d *deploy) {
	spare, kept := d.paidTwice(d.current)
	d.wait(spare, fee)
	d.refundAsStaff(kept, fee)
	require.Contains(d, d.current.sweep(time.Hour), "a review")
	review := d.current.refund(spare, fee)
	require.Equal(d, journal.ReasonOrderLeftShort, review.Code)

	for _, r := range d.turns() {
		d.srv.Advance(2 * day)
		r.try(call{Method: "Sweep"})
		r.try(call{Method: "Refund", PaymentID: spare, Key: "a", Amount: fee})
	}
	assert.Equal(d, review, d.current.refund(spare, fee))
	assert.Zero(d, d.refunded(spare))
}

func theEarlierReleaseRefusesAClosedOrder(d *deploy) {
	id := d.earlier.pay(fee).Payment.ID
	for _, key := range []string{"17", "never-started"} {
		closed, err := d.journal().CloseOrder(d.Context(), key)
		require.NoError(d, err)
		require.Equal(d, journal.OrderClosed, closed.State)
		before, err := d.store.Load(d.Context(), "default", "order/"+key)
		require.NoError(d, err)

		for _, method := range []string{"Pay", "Order", "ResolveOrder", "Sweep"} {
			got := d.earlier.try(call{Method: method, Key: key, Amount: fee, PaymentID: id})
			assert.True(d, got.Unreadable, "%s: %s", method, got.Error)
			assert.Empty(d, got.Order.NextURL)
		}
		after, err := d.store.Load(d.Context(), "default", "order/"+key)
		require.NoError(d, err)
		assert.Equal(d, before, after)
	}
	assert.Len(d, d.srv.Account().Payments(), 1)

	// Its sweep goes on to the other records.
	other := d.paid()
	d.current.refund(other, ten)
	assert.Len(d, d.earlier.try(call{Method: "Sweep"}).Changes, 1)
	assert.ElementsMatch(d, []string{"17 closed", "never-started closed"}, d.current.sweep(time.Minute))
}
