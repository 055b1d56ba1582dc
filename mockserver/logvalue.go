package mockserver

import "log/slog"

// A mock can be given real details and secrets, so package slog is shown only
// what each method here names.

var hiddenValue = slog.StringValue("[hidden]")

// LogValue keeps the API key out of package slog.
func (c AccountConfig) LogValue() slog.Value {
	return slog.GroupValue(
		slog.String("service_name", c.ServiceName),
		slog.String("provider", string(c.Provider)),
		slog.Bool("live", c.Live),
	)
}

// LogValue keeps the recipient out of package slog.
func (e Email) LogValue() slog.Value {
	return slog.GroupValue(slog.String("payment_id", e.PaymentID), slog.Int64("amount", int64(e.Amount)))
}

// LogValue hides the payer from package slog.
func (Payer) LogValue() slog.Value { return hiddenValue }

// LogValue keeps the query, which can hold a name, out of package slog.
func (r Request) LogValue() slog.Value {
	return slog.GroupValue(slog.String("method", r.Method), slog.String("path", r.Path),
		slog.Int("status", r.StatusCode), slog.String("code", string(r.Code)), slog.String("fault", string(r.Fault)))
}

// LogValue keeps the payer's details out of package slog.
func (p SeedPayment) LogValue() slog.Value {
	return slog.GroupValue(slog.Int64("amount", int64(p.Amount)), slog.String("status", string(p.Status)))
}

// LogValue keeps the user's identifier and card out of package slog.
func (a SeedAgreement) LogValue() slog.Value {
	return slog.GroupValue(slog.String("status", string(a.Status)))
}

// LogValue keeps the secret, and any in the URL, out of package slog.
func (w Webhook) LogValue() slog.Value { return slog.GroupValue(slog.Any("events", w.Events)) }

// LogValue keeps the body, which holds the payer's details, out of package slog.
func (m WebhookMessage) LogValue() slog.Value {
	return slog.GroupValue(slog.String("id", m.ID), slog.String("type", string(m.Type)), slog.String("payment_id", m.PaymentID),
		slog.String("status", string(m.Status)), slog.Int("attempts", len(m.Attempts)))
}
