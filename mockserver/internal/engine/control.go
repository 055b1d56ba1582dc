package engine

// The test cards to use when only the outcome matters.
const (
	PayingCard    = defaultCard
	DecliningCard = declinedCard
)

// CheckSeed says why [Engine.Seed] would refuse a seed, and stores nothing.
func (e *Engine) CheckSeed(accountID int64, s Seed) error {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(accountID)
	if err != nil {
		return err
	}
	_, err = e.checkSeed(a, s)
	return err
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
