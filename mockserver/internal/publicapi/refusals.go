package publicapi

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
)

// codes gives refusals their P-codes. A handler names those that differ from one
// endpoint to the next, and leaves the rest to [apiError].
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

// These refusals have the same code at every endpoint. Those in quoted also keep their own words.
var (
	coded = codes{
		engine.IdempotencyKeyUsed: "P0191", engine.MOTOAPINotAllowed: "P0195", engine.MOTONotAllowed: "P0196",
		engine.TelephoneNotAllowed: "P0930", engine.AccountNotLinked: "P0940", engine.AccountDisabled: "P0941",
		engine.RecurringNotAllowed: "P0942", engine.RefundAmountMismatch: "P0604",
		engine.TokenUsed: "P1212", engine.AuthorisationRejected: "P0010", engine.AuthorisationError: "P0050",
	}
	quoted = codes{
		engine.MissingAttribute: "P0101", engine.UnexpectedAttribute: "P0104", engine.InvalidAttribute: "P0102",
		engine.RefundDisputed: "P0603", engine.TokenInvalid: "P1211", engine.CardRejected: "P0010",
	}
)

// apiError words a handler's error. Like the service, it gives the endpoint's 500
// for a refusal that has no translation.
func apiError(err error, op faults.Operation) *apierror.Error {
	if e := (*apierror.Error)(nil); errors.As(err, &e) {
		return e
	}
	const seeAmounts = ". Refer to https://docs.payments.service.gov.uk/making_payments/#amount"
	r := engine.AsRefusal(err)
	if code, ok := quoted[r.Identifier]; ok {
		return apierror.New(code).Saying(r.Message)
	}
	switch r.Identifier {
	case engine.SetUpOutsideWeb:
		return apierror.Unexpected("set_up_agreement")
	case engine.ReturnURLNotHTTPS:
		return apierror.New("P0920").WithStatus(http.StatusUnprocessableEntity).
			Invalid("return_url", "Must begin with https:// for a live gateway account")
	case engine.ZeroAmount:
		return apierror.New("P0102").Invalid("amount", "Must be greater than or equal to 1"+seeAmounts)
	case engine.AmountBelowMinimum:
		return apierror.New("P0102").Invalid("amount", fmt.Sprintf("Must be greater than or equal to %d", r.Minimum)+seeAmounts)
	case engine.AgreementNotActive:
		return apierror.New("P0102").WithStatus(http.StatusBadRequest).Invalid("agreement_id", "Agreement must be active")
	case engine.AgreementNotFound:
		// The connector calls set_up_agreement agreement_id too.
		return apierror.New("P0102").WithStatus(http.StatusBadRequest).Invalid("agreement_id", "Agreement does not exist")
	case engine.RefundNotAvailable:
		return apierror.New("P0603").Saying("The payment is not available for refund. Payment refund status: " + r.Reason)
	}
	return apierror.New(cmp.Or(coded[r.Identifier], op.Downstream()))
}
