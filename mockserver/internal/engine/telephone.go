package engine

import (
	"cmp"
	"unicode/utf8"
)

// Telephone is the record of a payment taken by phone elsewhere. The caller has
// checked its formats. Its Card is the one that was used.
type Telephone struct {
	PaymentRequest
	ProviderID string
	// Code is empty for a success, or else P0010, P0030 or P0050. The last two both end in error.
	Code string
}

// Notify stores a telephone payment. If the provider id belongs to a payment that
// has not been archived, it returns that one and true. gap is as for [Engine.RaceRefund].
func (e *Engine) Notify(accountID int64, t Telephone, gap func()) (_ Payment, repeat bool, _ error) {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(accountID)
	if err != nil {
		return Payment{}, false, err
	}
	if a.NoTelephone || a.Provider == DirectDebit {
		return Payment{}, false, refuse(TelephoneNotAllowed,
			"Telephone payment notifications are not enabled for this gateway account")
	}
	if p := a.byProviderID[t.ProviderID]; p != nil && !e.archived(p) {
		return p.viewAt(e.now), true, nil
	}
	e.pause(gap)
	if a, err = e.findAccount(accountID); err != nil {
		return Payment{}, false, err
	}
	if err := t.check(a); err != nil {
		return Payment{}, false, err
	}

	t.Language, t.Mode = "en", ModeExternal
	p := e.addPayment(a, e.newID(), t.PaymentRequest)
	p.ProviderID = t.ProviderID
	e.present(p, nil, t.Card, "")
	switch t.Code {
	case "":
		e.captureTelephone(p)
	case stateDeclined.Code:
		e.move(p, AuthorisationDeclined)
	default:
		e.move(p, AuthorisationFailed)
	}
	return p.viewAt(e.now), false, nil
}

func (t *Telephone) check(a *account) error {
	if a.NotLinked { // a disabled account still takes notifications
		return accountNotLinked()
	}
	var tooLong error // only the database limits these two
	if utf8.RuneCountInString(t.Card.Name) > MaxTextLength || utf8.RuneCountInString(t.Email) > MaxEmailLength {
		tooLong = refuse(Invalid, "the name on the card or the email address is too long to store")
	}
	return cmp.Or(checkNotZero(a, t.Amount), tooLong, t.checkTexts(), checkStorable("", t.ProviderID))
}

// captureTelephone leaves the capture for the provider to report. The sandbox
// has no provider to do so, and stands in for one.
func (e *Engine) captureTelephone(p *payment) {
	p.CaptureSubmitted = e.now
	if p.Provider == Sandbox {
		e.beginCapture(p, CaptureSubmitted)
		return
	}
	e.move(p, CaptureSubmitted)
}
