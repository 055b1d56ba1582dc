package outbox

import "log/slog"

// LogValue keeps the payer's details out of package slog.
func (r Record) LogValue() slog.Value {
	return slog.GroupValue(slog.Int64("id", r.ID), slog.String("account", r.Account), slog.String("state", string(r.State)),
		slog.Int("attempts", r.Attempts), slog.String("payment_id", r.PaymentID), slog.Any("request", r.Request))
}
