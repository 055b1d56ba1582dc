package connector

import (
	"fmt"
	"log/slog"
)

// LogValue keeps the charge's token and its payer's details out of package slog.
func (c Charge) LogValue() slog.Value {
	return slog.GroupValue(
		slog.String("charge_id", c.ID),
		slog.Int64("amount", int64(c.Amount)),
		slog.String("state", string(c.State.Status)),
	)
}

// LogValue keeps the payer's details out of package slog.
func (r CreateChargeRequest) LogValue() slog.Value {
	return slog.GroupValue(slog.Int64("amount", int64(r.Amount)))
}

// LogValue keeps the text that is searched for out of package slog.
func (f ChargeFilter) LogValue() slog.Value {
	return slog.GroupValue(slog.String("state", string(f.State)), slog.Time("from", f.From), slog.Time("to", f.To))
}

// LogValue hides the request from package slog.
func (AuthoriseRequest) LogValue() slog.Value { return slog.StringValue(hiddenCard) }

// LogValue hides the credentials from package slog.
func (Credentials) LogValue() slog.Value { return slog.StringValue(hiddenCredentials) }

// LogValue logs what [Link.Format] prints.
func (l Link) LogValue() slog.Value { return slog.StringValue(fmt.Sprint(l)) }

// LogValue logs what [Link.Format] prints of each link.
func (l Links) LogValue() slog.Value { return slog.StringValue(fmt.Sprint(l)) }
