package engine

// CardRecord is the money that has really moved for one payment.
type CardRecord struct {
	Charged, Refunded int64
	RefundIDs         []string
}

// CardRecord returns what the provider has done, whatever the service believes.
func (e *Engine) CardRecord(paymentID string) (record CardRecord, err error) {
	_, err = e.change(AnyAccount, paymentID, func(p *payment) error {
		if p.Status == Captured || p.Status == DebitSuccess {
			record.Charged = p.Total()
		}
		for _, r := range p.refunds {
			if r.reachedCard {
				record.Refunded += r.Amount
				record.RefundIDs = append(record.RefundIDs, r.ID)
			}
		}
		return nil
	})
	return record, err
}
