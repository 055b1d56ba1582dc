package pages

import (
	"slices"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// stage is how far the user has got, which decides the page that they may see.
type stage int

const (
	atCreated stage = iota + 1
	atCard
	atChallenge
	atConfirm
	atDebit

	endedPaid
	endedDebitAgreed
	endedDeclined
	endedInError
	endedUncaptured
	endedExpired
	endedByUser
	endedByService
)

// paymentStages leaves out the statuses that a web payment never rests in.
var paymentStages = [...]stage{
	engine.Created:                  atCreated,
	engine.EnteringCardDetails:      atCard,
	engine.Authorisation3DSRequired: atChallenge,
	engine.AuthorisationSuccess:     atConfirm,
	engine.AwaitingCaptureRequest:   endedPaid,
	engine.CaptureApproved:          endedPaid,
	engine.CaptureSubmitted:         endedPaid,
	engine.Captured:                 endedPaid,
	engine.AuthorisationDeclined:    endedDeclined,
	engine.AuthorisationFailed:      endedInError,
	engine.CaptureError:             endedUncaptured,
	engine.Expired:                  endedExpired,
	engine.UserCancelled:            endedByUser,
	engine.SystemCancelled:          endedByService,

	engine.DebitStarted:       atDebit,
	engine.DebitPending:       endedDebitAgreed,
	engine.DebitSuccess:       endedPaid,
	engine.DebitFailed:        endedUncaptured,
	engine.DebitExpired:       endedExpired,
	engine.DebitUserCancelled: endedByUser,
	engine.DebitCancelled:     endedByService,
}

// journey is one user's way through a payment or a Direct Debit agreement, as
// it stood when the request arrived. Templates read its exported fields.
type journey struct {
	ID      string
	CSRF    string
	Account engine.Account
	// Payment is nil when the journey is for a Direct Debit agreement.
	Payment *engine.Payment
	// Agreement is that agreement, or the one that a card is being saved to.
	Agreement *engine.Agreement

	stage     stage
	returnURL string
}

func (s *site) find(id string) (*journey, bool) {
	if p, err := s.engine.Payment(engine.AnyAccount, id); err == nil {
		return s.journeyOf(engine.TokenTarget{Payment: &p}), true
	}
	if g, err := s.engine.Agreement(engine.AnyAccount, id); err == nil {
		return s.journeyOf(engine.TokenTarget{Agreement: &g}), true
	}
	return nil, false
}

func (s *site) journeyOf(target engine.TokenTarget) *journey {
	j := &journey{Payment: target.Payment, Agreement: target.Agreement}
	var accountID int64
	if p := j.Payment; p != nil {
		j.ID, j.returnURL, j.stage, accountID = p.ID, p.ReturnURL, paymentStages[p.Status], p.AccountID
		if p.AgreementID != "" && p.Provider != engine.DirectDebit {
			if g, err := s.engine.Agreement(accountID, p.AgreementID); err == nil {
				j.Agreement = &g
			}
		}
	} else {
		g := j.Agreement
		j.ID, j.returnURL, j.stage, accountID = g.ID, g.ReturnURL, agreementStage(g), g.AccountID
	}
	j.Account, _ = s.engine.Account(accountID) // if it has just been deleted, the next step is refused
	if j.Payment != nil {
		j.Account.Provider = j.Payment.Provider // the account may have switched since
	}
	j.CSRF = s.signer.csrfToken(j.ID)
	return j
}

func agreementStage(g *engine.Agreement) stage {
	switch {
	case g.Status == engine.AgreementCreated:
		return atDebit
	case g.Status == engine.AgreementActive:
		return endedDebitAgreed
	case g.SetUp.IsZero():
		return endedByUser
	}
	return endedByService
}

// T is the wording in the payment's language, or else in English.
func (j *journey) T() wording {
	english, welsh := wordings()
	if j.Payment != nil && j.Payment.Language == "cy" {
		return welsh
	}
	return english
}

func (j *journey) at(stages ...stage) bool { return slices.Contains(stages, j.stage) }

func (j *journey) autoPaid() bool { return j.Payment != nil && j.Payment.AutoPaid }

// BeforeCard reports whether a card has yet to be entered.
func (j *journey) BeforeCard() bool { return j.at(atCreated, atCard) }

// AsksForAddress reports whether the card page has the billing address.
func (j *journey) AsksForAddress() bool { return j.Account.AsksForAddress(j.Payment) }

// AsksForEmail reports whether the card page has the contact details.
func (j *journey) AsksForEmail() bool { return j.Account.EmailCollection != engine.EmailOff }

// WalletsOn reports whether the card page has the title and hidden headings that go with wallets.
func (j *journey) WalletsOn() bool { return j.Account.Wallets && j.Agreement == nil }

type wallet struct{ Key, Name string }

// Wallets lists those whose hidden buttons it has as well. A Stripe or Adyen account starts with both.
func (j *journey) Wallets() []wallet {
	switch both := []wallet{{"apple-pay", "Apple Pay"}, {"google-pay", "Google Pay"}}; {
	case !j.WalletsOn() || j.Payment.MOTO:
		return nil
	case j.Account.Provider == engine.Stripe, j.Account.Provider == engine.Adyen:
		return both
	default:
		return both[:1]
	}
}

// NextPath is the page on which the user carries on, or "" if the journey is over.
func (j *journey) NextPath() string {
	switch j.stage {
	case atCreated, atCard, atDebit:
		return j.BasePath()
	case atChallenge:
		return j.BasePath() + "/3ds_required"
	case atConfirm:
		return j.BasePath() + "/confirm"
	}
	return ""
}

// BasePath is the journey's first page, which the others lie under.
func (j *journey) BasePath() string {
	if j.Account.Provider == engine.DirectDebit {
		return "/direct_debit/" + j.ID
	}
	return "/card_details/" + j.ID
}

// ReturnPath leads back to the service.
func (j *journey) ReturnPath() string { return "/return/" + j.ID }
