package publicapi

import (
	"net/http"
	"slices"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

const idempotencyHeader = "Idempotency-Key"

func createPayment(c *call) (answer, error) {
	r := parsePayment(c.body, c.account.Provider == engine.DirectDebit)
	checkPayment(c.body, r)
	if c.body.err != nil {
		return answer{}, c.body.err
	}
	key, err := idempotencyKey(c.request.Header)
	if err != nil {
		return answer{}, err
	}
	p, replay, err := c.engine.CreatePayment(c.account.ID, r, key)
	if err != nil {
		return answer{}, createError(err, r.SetUpAgreement != "")
	}
	c.paymentID = p.ID
	if replay {
		return answer{Status: http.StatusOK, Body: c.payment(&p)}, nil
	}
	return answer{Status: http.StatusCreated, Body: c.payment(&p), Location: c.paymentURL(p.ID)}, nil
}

// parsePayment reads the fields in the service's order, which decides which of
// several faults is reported.
func parsePayment(o *object, directDebit bool) engine.PaymentRequest {
	r := engine.PaymentRequest{
		Amount:      o.amount(),
		Reference:   o.label("reference"),
		Description: o.label("description"),
		ReturnURL:   o.text("return_url", "Must be a valid URL format"),
		MOTO:        o.flag("moto"),
	}
	r.SetUpAgreement = o.text("set_up_agreement", notValidText)

	const modes = "Must be one of web, moto_api, agreement"
	r.Mode = engine.Mode(o.choice("authorisation_mode", modes))
	o.check(slices.Contains([]engine.Mode{"", engine.ModeWeb, engine.ModeMOTOAPI, engine.ModeAgreement}, r.Mode), "authorisation_mode", modes)
	if o.has("agreement_id") {
		if r.Mode != engine.ModeAgreement && !directDebit {
			o.fail(apierror.Unexpected("agreement_id"))
		}
		r.AgreementID = o.requiredText("agreement_id")
	}

	const types = "Must be one of instalment, recurring, unscheduled"
	if r.AgreementPaymentType = o.choice("agreement_payment_type", types); r.AgreementPaymentType != "" {
		if r.Mode != engine.ModeAgreement && !o.has("set_up_agreement") {
			o.fail(apierror.Unexpected("agreement_payment_type"))
		}
		o.check(slices.Contains([]string{"instalment", "recurring", "unscheduled"}, r.AgreementPaymentType), "agreement_payment_type", types)
	}

	const languages = `Must be "en" or "cy"`
	r.Language = o.choice("language", languages)
	o.check(r.Language == "" || r.Language == "en" || r.Language == "cy", "language", languages)
	r.DelayedCapture = o.flag("delayed_capture")
	r.Email = o.text("email", notAString)

	prefilled := o.child("prefilled_cardholder_details")
	r.CardholderName = prefilled.text("cardholder_name", notAString)
	address := prefilled.child("billing_address")
	r.Address = engine.Address{
		Line1: address.text("line1", notAString), Line2: address.text("line2", notAString),
		City: address.text("city", notAString), Postcode: address.text("postcode", notAString),
		Country: address.text("country", notAString),
	}

	if o.has("metadata") {
		var err error
		if r.Metadata, err = engine.ParseMetadata(o.fields["metadata"]); err != nil {
			o.check(false, "metadata", err.Error())
		}
	}
	return r
}

func checkPayment(o *object, r engine.PaymentRequest) {
	o.checkAmount(r.Amount, 0) // whether 0 will do is the account's business
	o.checkLength("reference", r.Reference, engine.MaxTextLength)
	o.checkLength("description", r.Description, engine.MaxTextLength)
	o.checkLength("email", r.Email, engine.MaxEmailLength)
	o.checkLength("return_url", r.ReturnURL, engine.MaxURLLength)
	o.checkLength("cardholder_name", r.CardholderName, engine.MaxTextLength)
	o.checkLength("line1", r.Address.Line1, engine.MaxTextLength)
	o.checkLength("line2", r.Address.Line2, engine.MaxTextLength)
	o.checkLength("city", r.Address.City, engine.MaxTextLength)
	o.checkLength("postcode", r.Address.Postcode, engine.MaxPostcodeLength)
	o.check(o.absent("set_up_agreement") || engine.Length(r.SetUpAgreement) == engine.IDLength,
		"set_up_agreement", "Field [set_up_agreement] length must be 26")
	o.check(o.absent("agreement_id") || engine.Length(r.AgreementID) == engine.IDLength,
		"agreement_id", "Field [agreement_id] length must be 26")
}

func idempotencyKey(h http.Header) (string, error) {
	const allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-"
	var fault string
	switch key := h.Get(idempotencyHeader); {
	case h.Values(idempotencyHeader) == nil:
		return "", nil
	case key == "" || len(key) > engine.MaxTextLength:
		fault = "can have a size between 1 and 255"
	case strings.Trim(key, allowed) != "":
		fault = "can only contain alphanumeric characters and hyphens"
	default:
		return key, nil
	}
	e := apierror.New("P0102").Saying("Header [" + idempotencyHeader + "] " + fault)
	e.Header = idempotencyHeader
	return "", e
}
