package webhook

import "log/slog"

// LogValue keeps the payer's details out of package slog.
func (e Event) LogValue() slog.Value {
	return slog.GroupValue(slog.String("id", e.ID), slog.String("type", string(e.Type)), slog.Any("payment", e.Payment))
}
