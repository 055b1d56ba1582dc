package engine

import "cmp"

// PaymentRequest asks for a payment. An empty field is an absent one. Requests
// are comparable, which is how a repeated idempotency key is judged.
type PaymentRequest struct {
	Amount      int64
	Reference   string
	Description string
	ReturnURL   string
	Email       string
	Language    string // en when empty
	Metadata    Metadata
	Mode        Mode // ModeWeb when empty

	DelayedCapture bool
	MOTO           bool

	// Card holds the name and address to prefill.
	Card CardDetails

	// AgreementID is the agreement to charge. On a [Payment] it is also the one being set up.
	AgreementID          string
	SetUpAgreement       string
	AgreementPaymentType string

	// Spelling tells apart two requests that ask for the same payment in different words.
	Spelling string
}

type keyedRequest struct {
	request PaymentRequest
	payment *payment
}

// CreatePayment makes the connector's checks in its order, then the payment.
// When an idempotency key repeats an earlier request it returns that payment
// and true. The key counts only in agreement mode.
func (e *Engine) CreatePayment(accountID int64, r PaymentRequest, idempotencyKey string) (_ Payment, replay bool, _ error) {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(accountID)
	if err != nil {
		return Payment{}, false, err
	}
	r.Mode, r.Language = cmp.Or(r.Mode, ModeWeb), cmp.Or(r.Language, "en")
	if a.Provider == DirectDebit && r.AgreementID != "" {
		r.Mode = ModeAgreement // Direct Debit is older than authorisation modes
	}
	if err := cmp.Or(r.checkLimits(), r.checkReturnURL()); err != nil {
		return Payment{}, false, err
	}

	keyed := idempotencyKey != "" && r.Mode == ModeAgreement
	if first, ok := a.byIdempotencyKey[idempotencyKey]; ok && keyed {
		if first.request != r {
			return Payment{}, false, refuse(IdempotencyKeyUsed, "The Idempotency-Key has already been used to create a payment")
		}
		return first.payment.viewAt(e.now), true, nil
	}

	if err := cmp.Or(r.checkAccount(a), r.checkAgreementFields(), checkAmount(a, r.Amount), e.checkAgreement(a, r), r.checkTexts()); err != nil {
		return Payment{}, false, err
	}
	p := e.addPayment(a, r)
	created := e.viewWithToken(p) // an agreement payment answers "created", though it is queued at once
	if r.Mode == ModeAgreement {
		e.chargeAgreement(p)
	} else {
		e.runAfter(a.ID, ExpiryWindow, func() { e.expireWhenDue(p, p.Created) })
	}
	if keyed {
		a.byIdempotencyKey[idempotencyKey] = keyedRequest{r, p}
		e.runAfter(a.ID, idempotencyWindow, func() { delete(a.byIdempotencyKey, idempotencyKey) })
	}
	return created, false, nil
}

// addPayment stores a new payment, created at e.now, in every index.
func (e *Engine) addPayment(a *account, r PaymentRequest) *payment {
	r.Card, r.MOTO = r.Card.prefilled(), r.MOTO || r.Mode == ModeMOTOAPI
	r.AgreementID = cmp.Or(r.AgreementID, r.SetUpAgreement)
	p := &payment{index: e.nextIndex(), account: a, Payment: Payment{
		ID: e.newID(), AccountID: a.ID, Provider: a.Provider, Status: Created, PaymentRequest: r, Created: e.now, Updated: e.now,
	}}
	if a.Provider == DirectDebit {
		e.beginDebit(p)
	} else if p.AgreementID != "" {
		p.AgreementPaymentType = cmp.Or(r.AgreementPaymentType, "recurring")
	}
	p.history.add(e.now, p.Status)

	e.payments = append(e.payments, p)
	e.paymentByID[p.ID] = p
	a.index(p)
	return p
}
