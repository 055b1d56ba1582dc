package publicapi

import (
	"encoding/json"
	"slices"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// parsePayment reads the fields in the service's order, which decides which of
// several faults is reported.
func parsePayment(o *object, directDebit bool) engine.PaymentRequest {
	r := engine.PaymentRequest{
		Amount:      o.amount(),
		Reference:   o.requiredPlainText("reference"),
		Description: o.requiredPlainText("description"),
		ReturnURL:   o.text("return_url", "Must be a valid URL format"),
		MOTO:        o.flag("moto"),
	}
	_ = json.Unmarshal(o.fields["set_up_agreement"], &r.SetUpAgreement) // anything but a string is ignored

	const modes = "Must be one of web, moto_api, agreement"
	r.Mode = engine.Mode(o.choice("authorisation_mode", modes))
	o.check(slices.Contains([]engine.Mode{"", engine.ModeWeb, engine.ModeMOTOAPI, engine.ModeAgreement}, r.Mode),
		"authorisation_mode", modes)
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
		o.check(slices.Contains([]string{"instalment", "recurring", "unscheduled"}, r.AgreementPaymentType),
			"agreement_payment_type", types)
	}

	const languages = `Must be "en" or "cy"`
	r.Language = o.choice("language", languages)
	o.check(r.Language == "" || r.Language == "en" || r.Language == "cy", "language", languages)
	r.DelayedCapture = o.flag("delayed_capture")
	r.Email = o.text("email", notAString)

	r.Card, r.Blank = parsePrefilled(o.child("prefilled_cardholder_details"))

	if o.has("metadata") {
		var err error
		if r.Metadata, err = engine.ParseMetadata(o.fields["metadata"]); err != nil {
			o.check(false, "metadata", err.Error())
		}
	}
	checkSource(o.child("internal"))
	return r
}

func parsePrefilled(o *object) (card engine.CardDetails, blank []string) {
	read := func(from *object, name string) string {
		if from.empty(name) {
			blank = append(blank, name)
		}
		return from.text(name, notAString)
	}
	card.Name = read(o, "cardholder_name")
	a := o.child("billing_address")
	card.Address = engine.Address{
		Line1:    read(a, "line1"),
		Line2:    read(a, "line2"),
		City:     read(a, "city"),
		Postcode: read(a, "postcode"),
		Country:  read(a, "country"),
	}
	return card, blank
}

// checkSource judges an undocumented field, with which the service's own payment links mark their payments.
func checkSource(internal *object) {
	const reason = "Accepted values are only CARD_PAYMENT_LINK, CARD_AGENT_INITIATED_MOTO"
	switch source := internal.text("source", reason); {
	case !internal.has("source"), source == "CARD_PAYMENT_LINK", source == "CARD_AGENT_INITIATED_MOTO":
	case internal.absent("source"):
		internal.fail(crash("internal.source is null"))
	case source == "CARD_API", source == "CARD_EXTERNAL_TELEPHONE":
		internal.malformed("source", reason)
	default:
		internal.check(false, "source", reason)
	}
}

func checkPayment(o *object, r engine.PaymentRequest) {
	o.checkAmount(r.Amount, 0) // whether 0 will do is the account's business
	o.checkLength("reference", r.Reference, engine.MaxTextLength)
	o.checkLength("description", r.Description, engine.MaxTextLength)
	o.checkLength("email", r.Email, engine.MaxEmailLength)
	o.checkLength("return_url", r.ReturnURL, engine.MaxURLLength)
	o.checkLength("cardholder_name", r.Card.Name, engine.MaxTextLength)
	o.checkLength("line1", r.Card.Address.Line1, engine.MaxTextLength)
	o.checkLength("line2", r.Card.Address.Line2, engine.MaxTextLength)
	o.checkLength("city", r.Card.Address.City, engine.MaxTextLength)
	o.checkLength("postcode", r.Card.Address.Postcode, engine.MaxPostcodeLength)
	o.check((r.SetUpAgreement == "" && !o.empty("set_up_agreement")) || engine.Length(r.SetUpAgreement) == engine.IDLength,
		"set_up_agreement", "Field [set_up_agreement] length must be 26")
	o.check(o.absent("agreement_id") || engine.Length(r.AgreementID) == engine.IDLength,
		"agreement_id", "Field [agreement_id] length must be 26")
}
