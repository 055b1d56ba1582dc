package connector

import (
	"context"
	"encoding/json"
)

// EmailSettings govern the email that confirms a payment to its payer.
type EmailSettings struct {
	// Text is the account's own paragraph in the email.
	Text string `json:"template_body"`
	// Enabled is nil if the connector does not say. Package gob reads false back
	// as nil, so store the settings as JSON.
	Enabled *bool `json:"enabled,omitempty"`
}

// EmailSettings returns an account's settings for confirmation emails.
func (s *AccountsService) EmailSettings(ctx context.Context, accountID int64) (*EmailSettings, error) {
	type answer struct {
		ID      json.RawMessage `json:"id"`
		Text    *string         `json:"template_body"`
		Enabled *bool           `json:"enabled"`
	}
	a, err := fetch(ctx, s.client, inAccount(getEmailSettings, accountID), func(a *answer) bool {
		return a.ID != nil || a.Text != nil || a.Enabled != nil
	})
	if err != nil {
		return nil, err
	}
	settings := &EmailSettings{Enabled: a.Enabled}
	if a.Text != nil {
		settings.Text = *a.Text
	}
	return settings, nil
}

// SetEmailText replaces the account's own paragraph in confirmation emails.
// Empty text removes it.
func (s *AccountsService) SetEmailText(ctx context.Context, accountID int64, text string) error {
	call := inAccount(setEmailText, accountID)
	call.BrokenRules.UTF8("custom-email-text", text)
	call.JSON(struct {
		Text string `json:"custom-email-text"`
	}{text})
	return s.client.pipeline.Send(ctx, call, saved)
}

// SetEmailEnabled turns confirmation emails on or off.
func (s *AccountsService) SetEmailEnabled(ctx context.Context, accountID int64, enabled bool) error {
	call := inAccount(setEmailEnabled, accountID).JSON(struct {
		Op    string `json:"op"`
		Path  string `json:"path"`
		Value bool   `json:"value"`
	}{"replace", "enabled", enabled})
	return s.client.pipeline.Send(ctx, call, saved)
}
