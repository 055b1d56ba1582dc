package connector

import (
	"cmp"
	"context"
	"encoding/json"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/validate"
)

// AccountsService sets up gateway accounts. Reach it as [Client.Accounts].
type AccountsService struct{ client *Client }

// AccountType says whether an account moves real money.
type AccountType string

// The types of account.
const (
	AccountTest AccountType = "test"
	AccountLive AccountType = "live"
)

// Account is a gateway account: one service's link to one provider.
type Account struct {
	ID          int64             `json:"gateway_account_id"`
	Provider    govukpay.Provider `json:"payment_provider,omitempty"`
	Type        AccountType       `json:"type,omitempty"`
	Description string            `json:"description,omitempty"`
	AnalyticsID string            `json:"analytics_id,omitempty"`
	ServiceName string            `json:"service_name,omitempty"`
	// Credentials is set by [AccountsService.GetWithCredentials].
	Credentials CredentialsSummary `json:"credentials,omitzero"`
}

// UnmarshalJSON reads an account whose ID is a number or a string.
func (a *Account) UnmarshalJSON(data []byte) error {
	type plain Account
	w := struct {
		*plain
		ID *looseInt `json:"gateway_account_id"`
	}{(*plain)(a), (*looseInt)(&a.ID)}
	return json.Unmarshal(data, &w)
}

func (a *Account) complete() bool { return a.ID != 0 }

// CreateAccountRequest describes an account.
type CreateAccountRequest struct {
	// Provider is required.
	Provider govukpay.Provider `json:"payment_provider"`
	// Type is [AccountTest] when empty.
	Type        AccountType `json:"type,omitempty"`
	Description string      `json:"description,omitempty"`
	AnalyticsID string      `json:"analytics_id,omitempty"`
}

// Validate returns a [*govukpay.ValidationError] if r breaks a documented rule.
func (r CreateAccountRequest) Validate() error { return newValidationError(r.problems()) }

func (r CreateAccountRequest) problems() validate.Problems {
	var p validate.Problems
	p.Required("payment_provider", string(r.Provider))
	validate.OneOf(&p, "payment_provider", r.Provider,
		govukpay.ProviderSandbox, govukpay.ProviderWorldpay, govukpay.ProviderSmartpay,
		govukpay.ProviderStripe, govukpay.ProviderAdyen)
	validate.OneOf(&p, "type", r.Type, AccountTest, AccountLive)
	checkText(&p, "description", r.Description, maxText)
	checkText(&p, "analytics_id", r.AnalyticsID, maxText)
	return p
}

// Create makes an account. A lost answer is not retried: look for the account
// in [AccountsService.List] before making another.
func (s *AccountsService) Create(ctx context.Context, request CreateAccountRequest) (*Account, error) {
	call := createAccount.With().Checked(request.problems()).JSON(request)
	account, err := fetch(ctx, s.client, call, (*Account).complete)
	if err == nil {
		account.Provider = cmp.Or(account.Provider, request.Provider) // the answer leaves it out
	}
	return account, err
}

// Get returns an account without its credentials.
func (s *AccountsService) Get(ctx context.Context, accountID int64) (*Account, error) {
	return fetch(ctx, s.client, inAccount(getAccount, accountID), (*Account).complete)
}

// List returns every account.
func (s *AccountsService) List(ctx context.Context) ([]Account, error) {
	type list struct {
		Accounts []Account `json:"accounts"`
	}
	answer, err := fetch(ctx, s.client, listAccounts.With(), func(l *list) bool { return l.Accounts != nil })
	if err != nil {
		return nil, err
	}
	return answer.Accounts, nil
}

// UpdateAccountRequest changes either field, or both. A nil field is left as
// it is, and an empty one is cleared.
type UpdateAccountRequest struct {
	Description *string `json:"description,omitempty"`
	AnalyticsID *string `json:"analytics_id,omitempty"`
}

// Validate returns a [*govukpay.ValidationError] if r breaks a documented rule.
func (r UpdateAccountRequest) Validate() error { return newValidationError(r.problems()) }

func (r UpdateAccountRequest) problems() validate.Problems {
	var p validate.Problems
	p.Check(r.Description != nil || r.AnalyticsID != nil, "description", "or analytics_id is required")
	if r.Description != nil {
		checkText(&p, "description", *r.Description, maxText)
	}
	if r.AnalyticsID != nil {
		checkText(&p, "analytics_id", *r.AnalyticsID, maxText)
	}
	return p
}

// Update changes an account's description or analytics ID.
func (s *AccountsService) Update(ctx context.Context, accountID int64, request UpdateAccountRequest) error {
	call := inAccount(updateAccount, accountID).Checked(request.problems()).JSON(request)
	return s.client.pipeline.Send(ctx, call, saved)
}

// Credentials are an account's login with its provider. Printing, logging or
// marshalling them shows no field, with the exception that
// [github.com/govukpay/govukpay.AuthoriseRequest] describes.
type Credentials struct {
	// Username and Password are required.
	Username string
	Password string
	// MerchantID is required by Worldpay.
	MerchantID string
}

// CredentialsSummary is what can be read back of [Credentials].
type CredentialsSummary struct {
	Username   string `json:"username,omitempty"`
	MerchantID string `json:"merchant_id,omitempty"`
}

// Validate returns a [*govukpay.ValidationError] if c lacks what every provider needs.
func (c Credentials) Validate() error { return newValidationError(c.problems()) }

func (c Credentials) problems() validate.Problems {
	var p validate.Problems
	requireText(&p, "username", c.Username, maxText)
	p.Required("password", c.Password)
	p.UTF8("password", c.Password)
	checkText(&p, "merchant_id", c.MerchantID, maxText)
	return p
}

// GetWithCredentials returns an account with [Account.Credentials] set. The
// password cannot be read back.
func (s *AccountsService) GetWithCredentials(ctx context.Context, accountID int64) (*Account, error) {
	return fetch(ctx, s.client, inAccount(getCredentials, accountID), (*Account).complete)
}

// SetCredentials replaces an account's login with its provider.
func (s *AccountsService) SetCredentials(ctx context.Context, accountID int64, credentials Credentials) error {
	call := inAccount(setCredentials, accountID).Checked(credentials.problems())
	call.Secrets = secrets{credentials.Password}
	call.JSON(struct {
		Username   string `json:"username"`
		Password   string `json:"password"`
		MerchantID string `json:"merchant_id,omitempty"`
	}(credentials))
	return s.client.pipeline.Send(ctx, call, saved)
}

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
