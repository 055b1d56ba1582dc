package engine

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// DisputeStatus is how far a dispute has got.
type DisputeStatus string

// The statuses of a dispute.
const (
	DisputeNeedsResponse DisputeStatus = "needs_response"
	DisputeUnderReview   DisputeStatus = "under_review"
	DisputeWon           DisputeStatus = "won"
	DisputeLost          DisputeStatus = "lost"
)

const evidenceWindow = 7 * 24 * time.Hour

var disputeReasons = [...]string{
	"credit_not_processed", "duplicate", "fraudulent", "general", "product_not_received",
	"product_unacceptable", "subscription_canceled", "unrecognised", "other",
}

// Dispute is a copy of a dispute at one moment.
type Dispute struct {
	ID, PaymentID string
	Amount        int64
	Reason        string
	Status        DisputeStatus
	Created       time.Time
	EvidenceDue   time.Time
	// The rest are set only once the dispute has cost the service something. Net is that cost, and negative.
	Fee, Net int64
	Settled  time.Time
}

type dispute struct {
	Dispute
	history history[DisputeStatus]
	payment *payment
}

func (d *dispute) decided() bool { return d.Status == DisputeWon || d.Status == DisputeLost }

func (d *dispute) viewAt(t time.Time) Dispute {
	v := d.Dispute
	v.Status, v.Settled = d.history.statusAt(t), reached(v.Settled, t)
	if v.Status != d.Status {
		v.Fee, v.Net = 0, 0
	}
	return v
}

// OpenDispute is the payer's bank disputing a captured payment, in full. The
// reason is "fraudulent" when empty.
func (e *Engine) OpenDispute(paymentID, reason string) (Dispute, error) {
	e.lock()
	defer e.unlock()
	reason = cmp.Or(reason, "fraudulent")
	p, err := e.findPayment(AnyAccount, paymentID)
	switch {
	case err != nil:
		return Dispute{}, err
	case !slices.Contains(disputeReasons[:], reason):
		return Dispute{}, BadField("reason", "unknown dispute reason %q: use one of %s",
			reason, strings.Join(disputeReasons[:], ", "))
	case p.Status != Captured:
		return Dispute{}, wrongState(p, "dispute a payment that is not captured")
	case p.dispute != nil:
		return Dispute{}, refuse(WrongState, "payment %s already has dispute %s, which is %s",
			p.ID, p.dispute.ID, p.dispute.Status)
	}
	return e.openDispute(p, reason).viewAt(e.now), nil
}

func (e *Engine) openDispute(p *payment, reason string) *dispute {
	lastDay := e.now.Add(evidenceWindow).Truncate(24 * time.Hour)
	d := &dispute{payment: p, Dispute: Dispute{
		ID: e.newID(), PaymentID: p.ID, Amount: p.Total(), Reason: reason,
		Created: e.now, EvidenceDue: lastDay.Add(24*time.Hour - time.Second),
	}}
	e.moveDispute(d, DisputeNeedsResponse)
	p.dispute = d
	e.disputeByID[d.ID] = d
	p.account.disputes.add(e.now, d)
	return d
}

// disputeTestCard opens the dispute that a test card promises, and decides it
// when its evidence falls due.
func (e *Engine) disputeTestCard(p *payment) {
	reason := "fraudulent"
	if p.card.Dispute == DisputeWon {
		reason = "product_not_received"
	}
	d := e.openDispute(p, reason)
	e.runAt(p.AccountID, d.EvidenceDue, func() {
		if !d.decided() {
			e.moveDispute(d, p.card.Dispute)
		}
	})
}

// UpdateDispute moves an open dispute to under_review, won or lost.
func (e *Engine) UpdateDispute(id string, status DisputeStatus) (Dispute, error) {
	e.lock()
	defer e.unlock()
	d := e.disputeByID[id]
	switch {
	case d == nil:
		return Dispute{}, refuse(NotFound, "no dispute has the id %q", id)
	case status != DisputeUnderReview && status != DisputeWon && status != DisputeLost:
		return Dispute{}, BadField("status", "a dispute can become under_review, won or lost, not %q", status)
	case d.decided() || d.Status == status:
		return Dispute{}, refuse(WrongState, "dispute %s is already %s", id, d.Status)
	}
	e.moveDispute(d, status)
	return d.viewAt(e.now), nil
}

func (e *Engine) moveDispute(d *dispute, to DisputeStatus) {
	d.Status = to
	d.history.add(e.now, to)
	t, paysOut := tariffs[d.payment.Provider]
	switch to {
	case DisputeLost:
		d.Fee, d.Net = lostDisputeFee, -d.Amount-lostDisputeFee-d.payment.account.DisputeAdjustment
	case DisputeWon:
		d.Fee, d.Net = t.wonDispute, -t.wonDispute
	}
	switch {
	case d.Net == 0:
	case paysOut:
		e.awaitPayout(d.payment, d.Net, &d.Settled)
	default:
		d.Settled = payoutDay(e.now) // the mock keeps no balance for other providers
	}
}

// DisputeOf returns a payment's dispute, if it has one.
func (e *Engine) DisputeOf(paymentID string) (Dispute, bool) {
	e.lock()
	defer e.unlock()
	p := e.paymentByID[paymentID]
	if p == nil || p.dispute == nil {
		return Dispute{}, false
	}
	return p.dispute.viewAt(e.now), true
}
