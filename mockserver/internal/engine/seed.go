package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Seed describes a payment to be stored ready-made. Every field is optional.
// Its whole history is dated at its creation, but if it is unfinished then its
// time to expiry runs from now, so that it stays as seeded however old it is.
type Seed struct {
	Origin
	// State is the public API's word for it, "created" by default. Code picks
	// the kind of "failed": P0010 (the default), P0020 or P0030.
	State, Code string
	// Provider is the account's by default. Another stands for one that the account has left.
	Provider Provider

	Amount                            int64
	Reference, Description, ReturnURL string
	Email, CardholderName, Language   string
	Metadata                          Metadata
	DelayedCapture                    bool
	// CardNumber must be a test card that leads to State.
	CardNumber string
	// Refunds are the amounts of refunds that have succeeded.
	Refunds []int64
}

// The status in which a seed ends is the first of these to show its state and code.
var (
	cardSeeds = [...]Status{
		Created, EnteringCardDetails, AuthorisationSuccess, AwaitingCaptureRequest, Captured,
		AuthorisationDeclined, Expired, UserCancelled, SystemCancelled, AuthorisationFailed,
	}
	debitSeeds = [...]Status{
		DebitStarted, DebitPending, DebitSuccess, DebitFailed, DebitExpired, DebitUserCancelled, DebitCancelled,
	}
)

func (s Seed) store(e *Engine, a *account, now time.Time) string {
	target, _ := seedTarget(a, s) // it has passed check
	p := e.addPayment(a, cmp.Or(s.ID, e.newID()), s.request())
	p.Provider = cmp.Or(s.Provider, a.Provider)
	e.replay(p, s, target)
	e.expireWhenDue(p, now)
	return p.ID
}

func (s Seed) origin() (Origin, string) { return s.Origin, "payment_id" }

func (s Seed) request() PaymentRequest {
	return PaymentRequest{
		Mode: ModeWeb, Amount: cmp.Or(s.Amount, 1000), Language: cmp.Or(s.Language, "en"),
		Reference: cmp.Or(s.Reference, "seeded"), Description: cmp.Or(s.Description, "A seeded payment"),
		ReturnURL: cmp.Or(s.ReturnURL, "https://service.example.org/return"),
		Email:     s.Email, Card: CardDetails{Name: s.CardholderName}, Metadata: s.Metadata,
		DelayedCapture: s.DelayedCapture || s.State == stateCapturable.Status,
	}
}

// cardFor returns the seed's card number and the outcome it must have. The
// outcome is empty when the payer never gets as far as a card.
func (s Seed) cardFor(a *account, target Status) (number string, outcome Outcome) {
	number = strings.ReplaceAll(s.CardNumber, " ", "")
	switch target {
	case AuthorisationSuccess, AwaitingCaptureRequest, Captured:
		outcome = OutcomeSuccess
	case AuthorisationDeclined:
		outcome = OutcomeDeclined
	case AuthorisationFailed:
		outcome = OutcomeError
	case Expired, UserCancelled, SystemCancelled:
		if number != "" {
			outcome = OutcomeSuccess
		}
	}
	if number == "" && outcome != "" {
		number = a.chooseCard(outcome)
	}
	return number, outcome
}

func (s Seed) check(e *Engine, a *account) error {
	r := s.request()
	target, err := seedTarget(a, s)
	if err = cmp.Or(err, r.checkLimits()); err != nil {
		return err
	}
	if err := r.checkReturnURL(); err != nil {
		return BadField("return_url", "%v", err)
	}
	if e.paymentByID[s.ID] != nil {
		return BadField("payment_id", "a payment already has the id %q", s.ID)
	}
	if r.Language != "en" && r.Language != "cy" {
		return BadField("language", "the language must be en or cy, not %q", r.Language)
	}

	settings := a.Settings
	if s.Provider != "" && s.Provider != a.Provider {
		if a.Provider == DirectDebit || !slices.Contains(CardProviders(), s.Provider) {
			return BadField("payment_provider", "a %s account cannot have a payment with the provider %q", a.Provider, s.Provider)
		}
		settings.Provider = s.Provider
	}

	left := r.Amount
	if number, outcome := s.cardFor(a, target); number != "" {
		field := "code" // with no number, the state chose the card
		if s.CardNumber != "" {
			field = "card_number"
		} else if s.State != "" {
			field = "status"
		}
		card, err := settings.acceptedCard(number)
		if err != nil {
			return BadField(field, "%v", err)
		}
		if card.OutcomeFor(s.CardholderName) != outcome {
			return BadField(field, "that card cannot leave a payment %s", target.State().Status)
		}
		left += a.SurchargeFor(card)
	}
	for i, amount := range s.Refunds {
		field := fmt.Sprintf("refunds[%d]", i)
		if target != Captured {
			return BadField(field, "only a successful card payment can have refunds")
		}
		if amount < 1 || amount > left {
			return BadField(field, "a refund of %d pence is not from 1 to the %d left", amount, left)
		}
		left -= amount
	}
	return nil
}

func seedTarget(a *account, s Seed) (Status, error) {
	candidates := cardSeeds[:]
	if a.Provider == DirectDebit {
		candidates = debitSeeds[:]
	}
	for _, status := range candidates {
		if state := status.State(); blankOr(s.State, state.Status) && blankOr(s.Code, state.Code) {
			return status, nil
		}
	}
	if s.Code != "" {
		return 0, BadField("code", "no payment of a %s account has the state %q with the code %q", a.Provider, s.State, s.Code)
	}
	return 0, BadField("status", "no payment of a %s account has the state %q", a.Provider, s.State)
}

// replay walks a new payment to its target by the steps that a real one takes.
func (e *Engine) replay(p *payment, s Seed, target Status) {
	payer := Payer{FillBlanks: true}
	if number, outcome := s.cardFor(p.account, target); outcome != "" {
		_ = e.enterCard(p, Payer{CardNumber: number, FillBlanks: true}) // check has accepted the card
	}
	switch target {
	case p.Status:
	case AwaitingCaptureRequest:
		e.confirm(p)
	case Captured:
		if e.confirm(p); p.DelayedCapture {
			e.beginCapture(p, CaptureApproved)
		}
		e.finishCapture(p)
		for _, amount := range s.Refunds {
			e.finishRefund(e.addRefund(p, amount), RefundSuccess)
		}
	case DebitPending:
		e.confirmDebit(p, payer)
	case DebitSuccess, DebitFailed:
		e.confirmDebit(p, payer)
		e.move(p, target)
	case DebitExpired, DebitUserCancelled, DebitCancelled:
		e.endDebit(p, target)
	default:
		e.move(p, target)
	}
}
