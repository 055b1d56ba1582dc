package engine

import "strings"

// checkAutoPay takes only a test card, so that no real number is ever stored.
func (s *Settings) checkAutoPay() error {
	if s.AutoPay = strings.ReplaceAll(s.AutoPay, " ", ""); s.AutoPay == "" {
		return nil
	}
	if s.Provider == DirectDebit {
		return BadField("auto_pay", "a Direct Debit account cannot pay automatically, as it takes no cards")
	}
	if card := s.card(s.AutoPay); card == nil || card.Number == "" {
		return BadField("auto_pay", "the card to pay with automatically must be one of the test cards")
	}
	if _, err := s.acceptedCard(s.AutoPay); err != nil {
		return BadField("auto_pay", "the account refuses the card to pay with automatically: %v", err)
	}
	return nil
}

// autoPay plays the payer of a new web payment, if its account asks for that.
func (e *Engine) autoPay(p *payment) {
	if p.AutoPaid = p.Mode == ModeWeb && p.account.AutoPay != ""; p.AutoPaid {
		_ = e.pay(p, Payer{CardNumber: p.account.AutoPay, FillBlanks: true}) // checkAutoPay has accepted the card
	}
}
