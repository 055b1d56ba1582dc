package publicapi

import (
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// codes translates the refusals that an endpoint expects and that need no more
// than a code.
type codes map[engine.Identifier]string

// translate leaves alone nil, and a refusal that it has no code for.
func (c codes) translate(err error) error {
	if err == nil {
		return nil
	}
	if code, ok := c[engine.AsRefusal(err).Identifier]; ok {
		return apierror.New(code)
	}
	return err
}

// createError translates a refusal to create a payment, by API or by notification.
func createError(err error) error {
	const seeAmounts = ". Refer to https://docs.payments.service.gov.uk/making_payments/#amount"
	switch r := engine.AsRefusal(err); r.Identifier {
	case engine.MissingAttribute:
		return apierror.New("P0101").Saying(r.Message)
	case engine.UnexpectedAttribute:
		return apierror.New("P0104").Saying(r.Message)
	case engine.InvalidAttribute:
		return apierror.New("P0102").Saying(r.Message)
	case engine.SetUpOutsideWeb:
		return apierror.Unexpected("set_up_agreement")
	case engine.ReturnURLNotHTTPS:
		return apierror.New("P0920").WithStatus(http.StatusUnprocessableEntity).
			Invalid("return_url", "Must begin with https:// for a live gateway account")
	case engine.ZeroAmount:
		return apierror.New("P0102").Invalid("amount", "Must be greater than or equal to 1"+seeAmounts)
	case engine.AmountBelowMinimum:
		return apierror.New("P0102").Invalid("amount", "Must be greater than or equal to 30"+seeAmounts)
	case engine.AgreementNotActive:
		return apierror.New("P0102").WithStatus(http.StatusBadRequest).Invalid("agreement_id", "Agreement must be active")
	case engine.AgreementNotFound:
		// The connector calls set_up_agreement agreement_id too.
		return apierror.New("P0102").WithStatus(http.StatusBadRequest).Invalid("agreement_id", "Agreement does not exist")
	}
	return codes{
		engine.IdempotencyKeyUsed: "P0191", engine.MOTOAPINotAllowed: "P0195", engine.MOTONotAllowed: "P0196",
		engine.TelephoneNotAllowed: "P0930", engine.AccountNotLinked: "P0940", engine.AccountDisabled: "P0941",
		engine.RecurringNotAllowed: "P0942",
	}.translate(err)
}

func refundError(err error) error {
	switch r := engine.AsRefusal(err); r.Identifier {
	case engine.RefundNotAvailable:
		return apierror.New("P0603").Saying("The payment is not available for refund. Payment refund status: " + r.Reason)
	case engine.RefundDisputed:
		return apierror.New("P0603").Saying(r.Message)
	}
	return codes{engine.NotFound: "P0600", engine.RefundAmountMismatch: "P0604", engine.AccountDisabled: "P0941"}.translate(err)
}

func authoriseError(err error) error {
	switch r := engine.AsRefusal(err); r.Identifier {
	case engine.InvalidAttribute:
		return apierror.New("P0102").Saying(r.Message)
	case engine.TokenInvalid:
		return apierror.New("P1211").Saying(r.Message)
	case engine.CardRejected:
		return apierror.New("P0010").Saying(r.Message)
	}
	return codes{engine.TokenUsed: "P1212", engine.AuthorisationRejected: "P0010", engine.AuthorisationError: "P0050"}.translate(err)
}
