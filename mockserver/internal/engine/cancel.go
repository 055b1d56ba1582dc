package engine

// Cancellable reports whether [Engine.Cancel] would accept a payment with this status.
func (s Status) Cancellable() bool { return s.leadsTo(SystemCancelled) || s.leadsTo(DebitCancelled) }

// Cancel is the service cancelling an unfinished payment.
func (e *Engine) Cancel(accountID int64, id string) (Payment, error) {
	return e.changeUnarchived(accountID, id, func(p *payment) error {
		switch {
		case p.Status.leadsTo(SystemCancelled):
			e.move(p, SystemCancelled)
		case p.Status.leadsTo(DebitCancelled):
			e.endDebit(p, DebitCancelled)
		default:
			return wrongState(p, "cancel")
		}
		return nil
	})
}
