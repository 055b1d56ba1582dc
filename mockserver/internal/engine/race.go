package engine

// The service checks a request and then writes, with no lock between the two.
// These are the two halves, for a caller that stages a race in the gap.

// CheckRefund says why [Engine.CreateRefund] would refuse, and refunds nothing.
func (e *Engine) CheckRefund(accountID int64, paymentID string, amount int64, available *int64) error {
	e.lock()
	defer e.unlock()
	_, err := e.checkRefund(accountID, paymentID, amount, available)
	return err
}

// ForceRefund makes a refund that has passed [Engine.CheckRefund], whatever has happened since.
func (e *Engine) ForceRefund(accountID int64, paymentID string, amount int64) (Refund, error) {
	e.lock()
	defer e.unlock()
	p, err := e.findPayment(accountID, paymentID)
	if err != nil {
		return Refund{}, err
	}
	return e.submitRefund(p, amount)
}

// KnowsIdempotencyKey reports whether a payment is held under the key.
func (e *Engine) KnowsIdempotencyKey(accountID int64, key string) bool {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(accountID)
	return err == nil && a.byIdempotencyKey[key].payment != nil
}

// KnowsProviderID reports whether [Engine.Notify] would return an earlier record.
func (e *Engine) KnowsProviderID(accountID int64, providerID string) bool {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(accountID)
	return err == nil && e.notified(a, providerID) != nil
}

// ForceNotify is [Engine.Notify] without the look for an earlier record.
func (e *Engine) ForceNotify(accountID int64, t Telephone) (Notification, error) {
	return e.notify(accountID, t, true)
}
