package connector

import (
	"context"
	"encoding/json"

	"github.com/govukpay/govukpay/internal/pipeline"
)

// EmailSettings govern the email that confirms a payment to its payer.
type EmailSettings struct {
	// Text is the service's own paragraph in the email.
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
	a, err := fetch(ctx, s.client, getEmailSettings.in(accountID), func(a *answer) bool {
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

// SetEmailText replaces the service's own paragraph in confirmation emails.
// Empty text removes it.
func (s *AccountsService) SetEmailText(ctx context.Context, accountID int64, text string) error {
	req := setEmailText.in(accountID)
	req.problems.UTF8("custom-email-text", text)
	req.body = pipeline.JSON(struct {
		Text string `json:"custom-email-text"`
	}{text})
	return s.client.send(ctx, req, saved)
}

// SetEmailEnabled turns confirmation emails on or off.
func (s *AccountsService) SetEmailEnabled(ctx context.Context, accountID int64, enabled bool) error {
	req := setEmailEnabled.in(accountID)
	req.body = pipeline.JSON(struct {
		Op    string `json:"op"`
		Path  string `json:"path"`
		Value bool   `json:"value"`
	}{"replace", "enabled", enabled})
	return s.client.send(ctx, req, saved)
}
