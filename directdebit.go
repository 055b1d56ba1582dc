package govukpay

import (
	"context"
	"time"

	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/validate"
	"github.com/govukpay/govukpay/internal/wire"
)

// DirectDebitType says how often a Direct Debit agreement may be collected.
type DirectDebitType string

// The types of Direct Debit agreement.
const (
	DirectDebitOnDemand DirectDebitType = "ON_DEMAND"
	DirectDebitOneOff   DirectDebitType = "ONE_OFF"
)

// CreateDirectDebitRequest describes a new Direct Debit agreement.
type CreateDirectDebitRequest struct {
	// Type is required.
	Type DirectDebitType `json:"agreement_type"`
	// ReturnURL is required, and must be https even for a test account.
	ReturnURL string `json:"return_url"`
	// Reference takes up to 255 characters.
	Reference string `json:"reference,omitempty"`
}

// Validate returns a [*ValidationError] if r breaks a documented rule.
func (r CreateDirectDebitRequest) Validate() error { return newValidationError(r.problems()) }

func (r CreateDirectDebitRequest) problems() validate.Problems {
	var p validate.Problems
	p.Required("agreement_type", string(r.Type))
	validate.OneOf(&p, "agreement_type", r.Type, DirectDebitOnDemand, DirectDebitOneOff)
	p.Required("return_url", r.ReturnURL)
	checkReturnURL(&p, r.ReturnURL, true)
	p.Text("reference", r.Reference, maxText)
	return p
}

// DirectDebitAgreement is a user's permission to collect from their bank account.
type DirectDebitAgreement struct {
	ID        string          `json:"agreement_id"`
	Type      DirectDebitType `json:"agreement_type"`
	Reference string          `json:"reference,omitempty"`
	// ProviderID is the Direct Debit bureau's own identifier.
	ProviderID  string          `json:"provider_id,omitempty"`
	ReturnURL   string          `json:"return_url"`
	Status      AgreementStatus `json:"state"`
	CreatedDate time.Time       `json:"created_date,omitzero"`
	Links       Links           `json:"_links,omitzero"`
}

// NextURL returns where to send the user to give their bank details.
func (a *DirectDebitAgreement) NextURL() string { return a.Links.NextURL.Href }

// CreateDirectDebit makes a Direct Debit agreement. A lost answer is
// [ErrOutcomeUnknown].
//
// GOV.UK Pay has retired Direct Debit. This works only with the mock, or with a
// copy of the platform that still serves the 2018 API.
func (s *AgreementsService) CreateDirectDebit(ctx context.Context, request CreateDirectDebitRequest) (*DirectDebitAgreement, error) {
	k := call{endpoint: createAgreement, problems: request.problems(), body: pipeline.JSON(request)}
	return fetch[DirectDebitAgreement, directDebitWire](ctx, s.client, k)
}

// UnmarshalJSON reads an agreement, putting its status in lower case.
func (a *DirectDebitAgreement) UnmarshalJSON(data []byte) error {
	return unmarshal[DirectDebitAgreement, directDebitWire](data, a)
}

type plainDirectDebit DirectDebitAgreement

type directDebitWire struct {
	plainDirectDebit
	CreatedDate wire.Time `json:"created_date"`
}

func (w *directDebitWire) missing() string { return nameUnless(w.ID != "", "agreement_id") }

func (w *directDebitWire) value() DirectDebitAgreement {
	a := DirectDebitAgreement(w.plainDirectDebit)
	a.Status, a.CreatedDate = lower(a.Status), time.Time(w.CreatedDate)
	return a
}
