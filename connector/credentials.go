package connector

import (
	"context"
	"fmt"
	"io"

	"github.com/govukpay/govukpay/internal/validate"
)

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

const hiddenCredentials = "connector.Credentials{hidden}"

// Format hides the credentials from every verb of package fmt.
func (Credentials) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, hiddenCredentials) }

// MarshalText hides the credentials from encoders.
func (Credentials) MarshalText() ([]byte, error) { return []byte(hiddenCredentials), nil }
