package engine

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/govukpay/govukpay/internal/returnurl"
)

func (r *PaymentRequest) checkLimits() error {
	switch {
	case r.Amount < 0 || r.Amount > MaxAmount:
		return BadField("amount", "Field [amount] can be between 0 and %d", MaxAmount)
	case Length(r.Reference) > MaxTextLength:
		return BadField("reference", "Field [reference] can have a size between 0 and %d", MaxTextLength)
	case Length(r.Description) > MaxTextLength:
		return BadField("description", "Field [description] can have a size between 0 and %d", MaxTextLength)
	case Length(r.Email) > MaxEmailLength:
		return BadField("email", "Field [email] can have a size between 0 and %d", MaxEmailLength)
	}
	return nil
}

func (r *PaymentRequest) checkReturnURL() error {
	switch {
	case r.Mode != ModeWeb && r.ReturnURL != "":
		return unexpected("return_url")
	case r.Mode == ModeWeb && r.ReturnURL == "":
		return missing("return_url")
	case r.Mode == ModeWeb && returnurl.Check(r.ReturnURL) != nil:
		return invalid("return_url", "Must be a valid URL format")
	}
	return nil
}

func (r *PaymentRequest) checkAccount(a *account) error {
	cards := a.Provider != DirectDebit
	switch {
	case a.Live && r.ReturnURL != "" && !strings.HasPrefix(r.ReturnURL, "https://"):
		return refuse(ReturnURLNotHTTPS, "The return_url must begin with https:// for a live gateway account")
	case a.NotLinked:
		return accountNotLinked()
	case a.Disabled:
		return accountDisabled()
	case r.Mode == ModeMOTOAPI && (a.NoMOTOAPI || !cards):
		return refuse(MOTOAPINotAllowed, "Using authorisation_mode of moto_api is not allowed for this account")
	case r.Mode != ModeMOTOAPI && r.MOTO && (a.NoMOTO || !cards):
		return refuse(MOTONotAllowed, "MOTO payments are not enabled for this gateway account")
	case r.Mode == ModeAgreement && a.NoRecurring, r.Mode == ModeWeb && r.SetUpAgreement != "" && (a.NoRecurring || !cards):
		return recurringNotAllowed()
	}
	return nil
}

func (r *PaymentRequest) checkAgreementFields() error {
	recurring := r.Mode == ModeAgreement
	switch {
	case recurring && r.AgreementID == "" && r.SetUpAgreement == "":
		return missing("agreement_id")
	case r.SetUpAgreement != "" && r.Mode == ModeMOTOAPI:
		return unexpected("agreement_id") // the connector's name for set_up_agreement
	case r.SetUpAgreement != "" && recurring:
		return refuse(SetUpOutsideWeb, "An agreement can be set up only by a web payment")
	case recurring && r.MOTO:
		return unexpected("moto")
	case recurring && r.Email != "":
		return unexpected("email")
	case recurring && (r.Card != CardDetails{} || r.Blank != nil):
		return unexpected("prefilled_cardholder_details")
	case !recurring && r.SetUpAgreement == "" && r.AgreementPaymentType != "":
		return unexpected("agreement_payment_type")
	}
	return nil
}

func (r *PaymentRequest) checkTexts() error {
	a := &r.Card.Address
	return checkStorable(r.Metadata, r.Reference, r.Description, r.Email, r.Card.Name, a.Line1, a.Line2, a.Postcode, a.City)
}

func checkAmount(a *account, amount int64) error {
	if t := tariffs[a.Provider]; amount < t.minimum {
		message := fmt.Sprintf("Payments under %d pence are not allowed for %s accounts", t.minimum, t.name)
		return &Refusal{Identifier: AmountBelowMinimum, Message: message, Minimum: t.minimum}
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
		return refuse(AgreementNotActive, "agreement %s cannot be charged", g.ID)
	}
	return nil
}
