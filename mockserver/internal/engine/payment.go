package engine

import (
	"cmp"
	"time"
)

// Mode is how a payment is authorised.
type Mode string

// The authorisation modes. ModeExternal marks a telephone notification.
const (
	ModeWeb       Mode = "web"
	ModeMOTOAPI   Mode = "moto_api"
	ModeAgreement Mode = "agreement"
	ModeExternal  Mode = "external"
)

// Payment is a copy of a payment at one moment. It shares nothing with the engine.
type Payment struct {
	ID        string
	AccountID int64
	// Provider is the one that the account had when the payment was created.
	Provider Provider
	// ProviderID is the provider's own id, set at authorisation.
	ProviderID string
	Status     Status

	// PaymentRequest has its defaults filled in, and its Card becomes the one that was used.
	PaymentRequest

	ThreeDSecure bool
	Disputed     bool
	retriable    bool

	Surcharge int64
	Fee       int64
	// AutoPaid says that the account's AutoPay card stood in for a payer.
	AutoPaid bool

	// Refunded sums the refunds that are submitted, have succeeded or were reversed.
	Refunded      int64
	Refundability Refundability

	// A time is zero until that step has happened.
	Created, Updated, Authorised, CaptureSubmitted, Captured, Settled time.Time

	// Token is a fresh one-time token, set only by CreatePayment and
	// ReadPayment and only while the payment can use one.
	Token string
}

// Total is the amount with any surcharge.
func (p *Payment) Total() int64 { return p.Amount + p.Surcharge }

// Net is what the service is left with after the provider's fee.
func (p *Payment) Net() int64 {
	if p.Status == Captured {
		return p.Total() - p.Fee
	}
	return -p.Fee
}

// RefundAvailable is what has not been refunded, whatever the payment's status.
func (p *Payment) RefundAvailable() int64 {
	if p.Status == Correction {
		return 0
	}
	return p.Total() - p.Refunded
}

// CanRetry is set only for a declined recurring payment.
func (p *Payment) CanRetry() *bool {
	if p.Mode == ModeAgreement && p.Status == AuthorisationDeclined {
		retriable := p.retriable
		return &retriable
	}
	return nil
}

type payment struct {
	Payment // the fields that viewAt derives are left unset here
	index   uint32
	unswept bool // it has expired since the last SweepCharges
	account *account
	history history[Status]
	refunds []*refund
	dispute *dispute
	card    *Card
	// prefilled is what the payer's details replaced, for a lagging read to show. It is nil for nothing.
	prefilled *payerDetails
	// feeShown is when the provider reports the fee. It is zero until that is known.
	feeShown time.Time
	// archivedRefunds is set by a capture that came after archiving, to the refund summary's status before it.
	archivedRefunds Refundability
}

// settings are those of the payment's account, with the payment's own provider.
func (p *payment) settings() *Settings {
	s := p.account.Settings
	s.Provider = p.Provider
	return &s
}

type payerDetails struct {
	card  CardDetails
	email string
}

// viewAt returns the payment as it was at t, which is how searches lag.
func (p *payment) viewAt(t time.Time) Payment {
	v := p.Payment
	if v.Updated.After(t) {
		v.Status, v.Fee = p.history.statusAt(t), 0
		if v.Authorised.After(t) {
			old := cmp.Or(p.prefilled, new(payerDetails))
			v.Card, v.Email = old.card, old.email
			v.ProviderID, v.Surcharge, v.ThreeDSecure = "", 0, false
		}
	}
	v.Authorised, v.CaptureSubmitted = reached(v.Authorised, t), reached(v.CaptureSubmitted, t)
	v.Captured, v.Settled = reached(v.Captured, t), reached(v.Settled, t)
	if reached(p.feeShown, t).IsZero() {
		v.Fee = 0
	}

	for _, r := range p.refunds {
		if r.countsAt(t) {
			v.Refunded += r.Amount
		}
	}
	v.Disputed = p.dispute != nil && !p.dispute.Created.After(t) && p.dispute.history.statusAt(t) != DisputeWon
	v.Refundability = cmp.Or(p.archivedRefunds, statuses[v.Status].refunds)
	switch {
	case v.Disputed && p.knowsDisputeAt(t):
		v.Refundability = RefundsUnavailable
	case v.Refundability == RefundsAvailable && v.RefundAvailable() <= 0:
		v.Refundability = RefundsFull
	}
	return v
}

// ledgerViewAt is viewAt less the one status that the ledger is never told of.
func (p *payment) ledgerViewAt(t time.Time, f Freshness) Payment {
	v := p.viewAt(t)
	if v.Status == AuthorisationQueued && f != Current {
		v.Status = Created
	}
	return v
}

// reached returns when, or the zero time if it is still to come at now.
func reached(when, now time.Time) time.Time {
	if when.After(now) {
		return time.Time{}
	}
	return when
}

func (e *Engine) findPayment(accountID int64, id string) (*payment, error) {
	p := e.paymentByID[id]
	if p == nil || !p.account.visibleTo(accountID) {
		return nil, refuse(NotFound, "no payment has the id %q", id)
	}
	return p, nil
}

// findPaymentAt does not find a payment that was created after t.
func (e *Engine) findPaymentAt(accountID int64, id string, t time.Time) (*payment, error) {
	p, err := e.findPayment(accountID, id)
	if err == nil && p.Created.After(t) {
		return nil, refuse(NotFound, "the ledger has not yet heard of payment %s", id)
	}
	return p, err
}

// LedgerPayment returns a payment as the ledger holds it, or for [Current] as the
// connector does. Only the connector mints a token.
func (e *Engine) LedgerPayment(accountID int64, id string, freshness Freshness) (Payment, error) {
	e.lock()
	defer e.unlock()
	t := e.horizon(freshness)
	p, err := e.findPaymentAt(accountID, id, t)
	if err != nil {
		return Payment{}, err
	}
	if freshness == Current {
		return e.viewWithToken(p), nil
	}
	return p.ledgerViewAt(t, freshness), nil
}

// Payment returns a payment's current state. It mints no token.
func (e *Engine) Payment(accountID int64, id string) (Payment, error) {
	return e.change(accountID, id, func(*payment) error { return nil })
}

// ReadPayment is [Engine.Payment] with a fresh token, as the APIs give on every read.
func (e *Engine) ReadPayment(accountID int64, id string) (Payment, error) {
	return e.LedgerPayment(accountID, id, Current)
}

func (e *Engine) viewWithToken(p *payment) Payment {
	v := p.viewAt(e.now)
	// Tokens last exactly as long as the payer could still walk away.
	if v.Mode != ModeAgreement && (v.Status.leadsTo(UserCancelled) || v.Status == DebitStarted) {
		v.Token = e.mintToken(paymentToken, p.index)
	}
	return v
}

// PaymentByProviderID finds a payment by its provider's id, as a notification
// must. With AnyAccount it looks in each account, oldest first.
func (e *Engine) PaymentByProviderID(accountID int64, provider Provider, providerID string) (Payment, error) {
	e.lock()
	defer e.unlock()
	for _, a := range e.accounts {
		if p := a.byProviderID[providerID]; p != nil && p.Provider == provider && a.visibleTo(accountID) {
			return p.viewAt(e.now), nil
		}
	}
	return Payment{}, refuse(NotFound, "no %s payment has the provider id %q", provider, providerID)
}
