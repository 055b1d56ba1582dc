package engine

import "cmp"

// PaymentRequest asks for a payment. An empty field is an absent one.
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
	// Blank names the payer's details that were given with nothing in them. The
	// names are the caller's own: they are kept only so that it can show them again.
	Blank []string

	// AgreementID is the agreement to charge. On a [Payment] it is also the one being set up.
	AgreementID          string
	SetUpAgreement       string
	AgreementPaymentType string
}

// Idempotency makes a request safe to repeat. The zero value does not.
type Idempotency struct {
	Key string
	// Fingerprint must be the same whenever the key is repeated.
	Fingerprint string
}

type keyedRequest struct {
	fingerprint string
	payment     *payment
}

// CreatePayment makes the connector's checks in its order, then the payment.
// When an idempotency key repeats an earlier request it returns that payment
// and true. The key counts only in agreement mode.
func (e *Engine) CreatePayment(accountID int64, r PaymentRequest, once Idempotency) (_ Payment, replay bool, _ error) {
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

	keyed := once.Key != "" && r.Mode == ModeAgreement
	if first, ok := a.byIdempotencyKey[once.Key]; ok && keyed {
		if first.fingerprint != once.Fingerprint {
			return Payment{}, false, refuse(IdempotencyKeyUsed, "The Idempotency-Key has already been used to create a payment")
		}
		return first.payment.viewAt(e.now), true, nil
	}

	if err := cmp.Or(
		r.checkAccount(a),
		r.checkAgreementFields(),
		checkAmount(a, r.Amount),
		e.checkAgreement(a, r),
		r.checkTexts(),
	); err != nil {
		return Payment{}, false, err
	}
	p := e.addPayment(a, e.newID(), r)
	created := e.viewWithToken(p) // an agreement payment answers "created", though it is queued at once
	if r.Mode == ModeAgreement {
		e.chargeAgreement(p)
	} else {
		e.runAfter(a.ID, ExpiryWindow, func() { e.expireWhenDue(p, p.Created) })
		e.autoPay(p)
	}
	if keyed {
		a.byIdempotencyKey[once.Key] = keyedRequest{once.Fingerprint, p}
		e.runAfter(a.ID, idempotencyWindow, func() { delete(a.byIdempotencyKey, once.Key) })
	}
	return created, false, nil
}

// addPayment stores a new payment, created at e.now, in every index.
func (e *Engine) addPayment(a *account, id string, r PaymentRequest) *payment {
	r.Card, r.MOTO = r.Card.prefilled(), r.MOTO || r.Mode == ModeMOTOAPI
	r.AgreementID = cmp.Or(r.AgreementID, r.SetUpAgreement)
	p := &payment{account: a, Payment: Payment{
		ID: id, AccountID: a.ID, Provider: a.Provider, Status: Created, PaymentRequest: r, Created: e.now, Updated: e.now,
	}}
	p.index = e.register(tokenOwner{account: a, payment: p})
	if a.Provider == DirectDebit {
		e.beginDebit(p)
	} else if p.AgreementID != "" {
		p.AgreementPaymentType = cmp.Or(r.AgreementPaymentType, "recurring")
	}
	p.history.add(e.now, p.Status)

	e.paymentByID[p.ID] = p
	a.index(p)
	return p
}

// KnowsIdempotencyKey reports whether a payment is held under the key.
func (e *Engine) KnowsIdempotencyKey(accountID int64, key string) bool {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(accountID)
	return err == nil && a.byIdempotencyKey[key].payment != nil
}
