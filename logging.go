package govukpay

import "log/slog"

// Each method here names what package slog may show of a type, so a field that
// is added later stays out of logs.

var hiddenValue = slog.StringValue("[hidden]")

// LogValue keeps a payer's details and tokens out of package slog.
func (r CreatePaymentRequest) LogValue() slog.Value {
	return slog.GroupValue(slog.Int64("amount", int64(r.Amount)), slog.String("mode", string(r.AuthorisationMode)))
}

// LogValue hides the details from package slog.
func (CardholderDetails) LogValue() slog.Value { return hiddenValue }

// LogValue hides the address from package slog.
func (Address) LogValue() slog.Value { return hiddenValue }

// LogValue shows package slog only the card's brand and type.
func (c CardDetails) LogValue() slog.Value {
	return slog.GroupValue(slog.String("brand", c.CardBrand), slog.String("type", string(c.CardType)))
}

// LogValue keeps the user's identifier and card out of package slog.
func (a Agreement) LogValue() slog.Value {
	return slog.GroupValue(slog.String("id", a.ID), slog.String("status", string(a.Status)))
}

// LogValue hides the request, which identifies a user, from package slog.
func (CreateAgreementRequest) LogValue() slog.Value { return hiddenValue }

// LogValue keeps the cardholder's details out of package slog.
func (p PaymentInstrument) LogValue() slog.Value {
	return slog.GroupValue(slog.String("type", p.Type), slog.Any("card", p.CardDetails))
}

// LogValue keeps the agreement's token out of package slog.
func (a DirectDebitAgreement) LogValue() slog.Value {
	return slog.GroupValue(slog.String("id", a.ID), slog.String("status", string(a.Status)))
}

// LogValue keeps the payer's details out of package slog.
func (r NotificationRequest) LogValue() slog.Value {
	return slog.GroupValue(slog.String("provider_id", r.ProviderID), slog.Int64("amount", int64(r.Amount)),
		slog.String("status", string(r.Outcome.Status)))
}

// LogValue keeps the payer's details out of package slog.
func (n Notification) LogValue() slog.Value {
	return slog.GroupValue(
		slog.String("payment_id", n.PaymentID),
		slog.String("status", string(n.State.Status)),
		slog.Bool("new", n.New),
	)
}

// LogValue keeps the text that is searched for out of package slog.
func (f PaymentFilter) LogValue() slog.Value {
	return slog.GroupValue(
		slog.String("state", string(f.State)),
		slog.Time("from", f.From),
		slog.Time("to", f.To),
		slog.Int("page", f.Page),
	)
}

// LogValue shows package slog the page's figures, and not its results or links.
func (p Page[T]) LogValue() slog.Value {
	return slog.GroupValue(slog.Int("page", p.Page), slog.Int("count", p.Count), slog.Int("total", p.Total))
}

// LogValue hides the links, which repeat the search, from package slog.
func (PageLinks) LogValue() slog.Value { return hiddenValue }

// LogValue hides the links, which can hold tokens, from package slog.
func (Links) LogValue() slog.Value { return hiddenValue }

// LogValue hides the link, which can hold a token or a search, from package slog.
func (Link) LogValue() slog.Value { return hiddenValue }

// LogValue hides the tokens from package slog.
func (LinkParams) LogValue() slog.Value { return hiddenValue }

// LogValue shows package slog only the method and the size of the body.
func (r RawRequest) LogValue() slog.Value {
	return slog.GroupValue(slog.String("method", r.Method), slog.Int("bytes", len(r.Body)))
}

// LogValue shows package slog only the status and the size of the body.
func (r Response) LogValue() slog.Value {
	return slog.GroupValue(slog.Int("status", r.StatusCode), slog.Int("bytes", len(r.Body)))
}
