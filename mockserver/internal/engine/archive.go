package engine

import "time"

// ArchiveAge is how long after its creation a finished payment leaves the connector.
const ArchiveAge = 48 * time.Hour

// archivedAt reports whether only the ledger holds the payment at t.
func (p *payment) archivedAt(t time.Time) bool {
	return p.account.Archive && t.Sub(p.Created) >= ArchiveAge && p.doneAt(t)
}

// doneAt reports whether the connector expects to hear no more of the payment.
func (p *payment) doneAt(t time.Time) bool {
	status := p.history.statusAt(t)
	return status.final() || (status == CaptureSubmitted && p.Amount == 0)
}

// archived is archivedAt now, except that the connector keeps a payment until
// the ledger has caught up with it.
func (e *Engine) archived(p *payment) bool {
	return p.archivedAt(e.now) && p.doneAt(e.horizon(Lagging))
}

// Archived reports whether only the ledger holds a payment.
func (e *Engine) Archived(id string) bool {
	e.lock()
	defer e.unlock()
	p := e.paymentByID[id]
	return p != nil && e.archived(p)
}

// knowsDisputeAt reports whether a dispute would stop a refund at t. The
// connector learns of one only from the ledger, so not before archiving.
func (p *payment) knowsDisputeAt(t time.Time) bool { return !p.account.Archive || p.archivedAt(t) }

// changeUnarchived is change for the actions that only the connector can take.
func (e *Engine) changeUnarchived(accountID int64, id string, action func(*payment) error) (Payment, error) {
	return e.change(accountID, id, func(p *payment) error {
		if e.archived(p) {
			return refuse(NotFound, "payment %s has been archived", id)
		}
		return action(p)
	})
}
