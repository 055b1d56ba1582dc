package engine

import (
	"cmp"
	"strings"
)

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

	CardholderName string
	Address        Address

	AgreementID          string
	SetUpAgreement       string
	AgreementPaymentType string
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

	if err := cmp.Or(r.checkAccount(a), r.checkAgreementFields(), checkAmount(a, r.Amount), e.checkAgreement(a, r)); err != nil {
		return Payment{}, false, err
	}
	p := e.addPayment(a, r)
	created := e.viewWithToken(p) // an agreement payment answers "created", though it is queued at once
	if r.Mode == ModeAgreement {
		e.chargeAgreement(p)
	} else {
		e.after(ExpiryWindow, func() { e.expireWhenDue(p, p.Created) })
	}
	if keyed {
		a.byIdempotencyKey[idempotencyKey] = keyedRequest{r, p}
		e.after(idempotencyWindow, func() { delete(a.byIdempotencyKey, idempotencyKey) })
	}
	return created, false, nil
}

func (r *PaymentRequest) checkLimits() error {
	switch {
	case r.Amount < 0 || r.Amount > MaxAmount:
		return refuse(Invalid, "Field [amount] can be between 0 and %d", MaxAmount)
	case Length(r.Reference) > MaxTextLength:
		return refuse(Invalid, "Field [reference] can have a size between 0 and %d", MaxTextLength)
	case Length(r.Description) > MaxTextLength:
		return refuse(Invalid, "Field [description] can have a size between 0 and %d", MaxTextLength)
	case Length(r.Email) > MaxEmailLength:
		return refuse(Invalid, "Field [email] can have a size between 0 and %d", MaxEmailLength)
	case r.Mode != ModeWeb && r.Mode != ModeMOTOAPI && r.Mode != ModeAgreement:
		return invalid("authorisation_mode", "Must be one of web, moto_api, agreement")
	}
	return nil
}

func (r *PaymentRequest) checkReturnURL() error {
	switch {
	case r.Mode != ModeWeb && r.ReturnURL != "":
		return unexpected("return_url")
	case r.Mode == ModeWeb && r.ReturnURL == "":
		return missing("return_url")
	case r.Mode == ModeWeb && !ValidURL(r.ReturnURL):
		return invalid("return_url", "Must be a valid URL format")
	}
	return nil
}

func (r *PaymentRequest) checkAccount(a *account) error {
	cards := a.Provider != DirectDebit
	switch {
	case a.Live && r.ReturnURL != "" && !strings.HasPrefix(r.ReturnURL, "https://"):
		return refuse(ReturnURLNotHTTPS, "The return_url must begin with https:// for a live gateway account")
	case a.Disabled:
		return refuse(AccountDisabled, "This gateway account is disabled")
	case r.Mode == ModeMOTOAPI && (a.NoMOTOAPI || !cards):
		return refuse(MOTOAPINotAllowed, "Using authorisation_mode of moto_api is not allowed for this account")
	case r.Mode != ModeMOTOAPI && r.MOTO && (a.NoMOTO || !cards):
		return refuse(MOTONotAllowed, "MOTO payments are not enabled for this gateway account")
	case r.Mode == ModeAgreement && a.NoRecurring, r.SetUpAgreement != "" && (a.NoRecurring || !cards):
		return refuse(RecurringNotAllowed, "Recurring payment agreements are not enabled on this account")
	case a.NotLinked:
		return refuse(AccountNotLinked, "Payment provider details are not configured on this account")
	}
	return nil
}

func (r *PaymentRequest) checkAgreementFields() error {
	recurring := r.Mode == ModeAgreement
	switch {
	case recurring && r.AgreementID == "":
		return missing("agreement_id")
	case r.SetUpAgreement != "" && r.Mode == ModeMOTOAPI:
		return unexpected("agreement_id") // the connector's name for set_up_agreement
	case r.SetUpAgreement != "" && recurring:
		return refuse(SetUpOutsideWeb, "An agreement can be set up only by a web payment")
	case recurring && r.MOTO:
		return unexpected("moto")
	case recurring && r.Email != "":
		return unexpected("email")
	case recurring && (r.CardholderName != "" || r.Address != Address{}):
		return unexpected("prefilled_cardholder_details")
	case !recurring && r.AgreementID != "":
		return unexpected("agreement_id")
	case !recurring && r.SetUpAgreement == "" && r.AgreementPaymentType != "":
		return unexpected("agreement_payment_type")
	}
	return nil
}

func checkAmount(a *account, amount int64) error {
	if a.Provider == Stripe && amount < MinStripeAmount {
		return refuse(AmountBelowMinimum, "Payments under %d pence are not allowed for Stripe accounts", MinStripeAmount)
	}
	return checkNotZero(a, amount)
}

func checkNotZero(a *account, amount int64) error {
	if amount == 0 && !a.AllowZeroAmount {
		return refuse(ZeroAmount, "Zero amount charges are not enabled for this gateway account")
	}
	return nil
}

func (e *Engine) checkAgreement(a *account, r PaymentRequest) error {
	id := cmp.Or(r.AgreementID, r.SetUpAgreement)
	if id == "" {
		return nil
	}
	g, err := e.findAgreement(a.ID, id)
	if err != nil {
		return err
	}
	if r.Mode == ModeAgreement && (g.Status != AgreementActive || g.Type == OneOff) {
		return refuse(AgreementNotActive, "agreement %s is %s and cannot be charged", g.ID, g.describe())
	}
	return nil
}

// addPayment stores a new payment, created at e.now, in every index.
func (e *Engine) addPayment(a *account, r PaymentRequest) *payment {
	p := &payment{index: len(e.payments), account: a, Payment: Payment{
		ID: e.newID(), AccountID: a.ID, Provider: a.Provider, Status: Created, Mode: r.Mode,
		Amount: r.Amount, Reference: r.Reference, Description: r.Description, ReturnURL: r.ReturnURL,
		Email: r.Email, Language: r.Language, Metadata: r.Metadata,
		Card:           CardDetails{Name: r.CardholderName, Address: r.Address},
		DelayedCapture: r.DelayedCapture, MOTO: r.MOTO || r.Mode == ModeMOTOAPI,
		AgreementID: cmp.Or(r.AgreementID, r.SetUpAgreement),
		Created:     e.now, Updated: e.now,
	}}
	if len(p.Card.Address.Country) != 2 {
		p.Card.Address.Country = "" // a bad country is dropped, not refused
	}
	if a.Provider == DirectDebit {
		e.beginDebit(p)
	} else if p.AgreementID != "" {
		p.AgreementPaymentType = cmp.Or(r.AgreementPaymentType, "recurring")
	}
	p.history = []step{{at: e.now.UnixMilli(), status: p.Status}}

	e.payments = append(e.payments, p)
	e.paymentByID[p.ID] = p
	a.index(p)
	return p
}
