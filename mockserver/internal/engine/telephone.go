package engine

import (
	"cmp"
	"maps"
	"unicode/utf8"
)

// Telephone is the record of a payment taken by phone elsewhere. The caller has
// checked its formats. A text is nil if it was not given, and may be given empty.
type Telephone struct {
	Amount                      int64
	Reference, Description      string
	ProcessorID, ProviderID     string
	CreatedDate, AuthorisedDate *string
	AuthCode                    *string

	// Code is empty for a success, or else P0010, P0030 or P0050.
	Code                    string
	ErrorCode, ErrorMessage *string

	Card            CardDetails
	Email           *string
	TelephoneNumber *string
}

const maxTelephoneText = 50

// State is the outcome as the answer to the notification shows it. Later reads
// show P0030 and P0050 alike as an error.
func (t *Telephone) State() State {
	switch t.Code {
	case "":
		return stateSuccess
	case stateDeclined.Code:
		return stateDeclined
	case stateUserCancelled.Code:
		return stateUserCancelled
	}
	failed := stateError
	failed.Status = "failed"
	return failed
}

// Notification is a stored telephone record and the payment made from it.
type Notification struct {
	Telephone
	PaymentID string
	// New is false when the provider id was known, and the record is the earlier one.
	New bool
}

// Notify stores a telephone payment, once per provider id.
func (e *Engine) Notify(accountID int64, t Telephone) (Notification, error) {
	return e.notify(accountID, t, false)
}

// notified returns the payment with a provider id, unless it has been archived.
func (e *Engine) notified(a *account, providerID string) *payment {
	if p := a.byProviderID[providerID]; p != nil && !e.archived(p) {
		return p
	}
	return nil
}

func (e *Engine) notify(accountID int64, t Telephone, force bool) (Notification, error) {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(accountID)
	if err != nil {
		return Notification{}, err
	}
	if a.NoTelephone || a.Provider == DirectDebit {
		return Notification{}, refuse(TelephoneNotAllowed, "Telephone payment notifications are not enabled for this gateway account")
	}
	if p := e.notified(a, t.ProviderID); p != nil && !force {
		return p.notification(), nil
	}
	if a.NotLinked { // a disabled account still takes notifications
		return Notification{}, accountNotLinked()
	}
	t.shorten()
	r := PaymentRequest{
		Amount: t.Amount, Reference: t.Reference, Description: t.Description,
		Language: "en", Mode: ModeExternal, Metadata: t.metadata(),
	}
	if t.Email != nil {
		r.Email = *t.Email
	}
	if err := cmp.Or(checkNotZero(a, t.Amount), t.checkFits(r)); err != nil {
		return Notification{}, err
	}

	p := e.addPayment(a, r)
	p.EmptyEmail = t.Email != nil && r.Email == ""
	p.telephone, p.ProviderID = &t, t.ProviderID
	e.present(p, nil, t.Card, "")
	switch t.Code {
	case "":
		e.captureTelephone(p)
	case stateDeclined.Code:
		e.move(p, AuthorisationDeclined)
	default:
		e.move(p, AuthorisationFailed)
	}
	return Notification{Telephone: t, PaymentID: p.ID, New: true}, nil
}

// shorten cuts the texts that are kept as metadata.
func (t *Telephone) shorten() {
	t.ProcessorID = cut(t.ProcessorID, maxTelephoneText)
	for _, text := range []**string{&t.AuthCode, &t.TelephoneNumber, &t.ErrorCode, &t.ErrorMessage} {
		if *text != nil {
			short := cut(**text, maxTelephoneText)
			*text = &short
		}
	}
}

// checkFits stands for the database, which alone limits a notification's name and email.
func (t *Telephone) checkFits(r PaymentRequest) error {
	if utf8.RuneCountInString(t.Card.Name) > MaxTextLength || utf8.RuneCountInString(r.Email) > MaxEmailLength {
		return refuse(Invalid, "the name on the card or the email address is too long to store")
	}
	return checkStorable(r.Metadata, r.Reference, r.Description, r.Email, t.Card.Name, t.ProviderID)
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

// notification also describes an online payment whose provider id was repeated.
func (p *payment) notification() Notification {
	if p.telephone != nil {
		return Notification{Telephone: *p.telephone, PaymentID: p.ID}
	}
	n := Notification{PaymentID: p.ID, Telephone: Telephone{
		Amount: p.Amount, Reference: p.Reference, Description: p.Description,
		ProviderID: p.ProviderID, Code: p.Status.State().Code, Card: p.Card,
	}}
	if email := p.Email; email != "" {
		n.Email = &email
	}
	return n
}

func (t *Telephone) metadata() Metadata {
	status := t.State().Status
	pairs := map[string]*string{
		"processor_id": &t.ProcessorID, "status": &status,
		"created_date": t.CreatedDate, "authorised_date": t.AuthorisedDate, "auth_code": t.AuthCode,
		"telephone_number": t.TelephoneNumber, "error_code": t.ErrorCode, "error_message": t.ErrorMessage,
	}
	if t.Code != "" {
		pairs["code"] = &t.Code
	}
	maps.DeleteFunc(pairs, func(_ string, value *string) bool { return value == nil })
	return Metadata(encodeJSON(pairs))
}
