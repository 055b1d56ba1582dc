package govukpay

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"time"

	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/validate"
	"github.com/govukpay/govukpay/internal/wire"
)

// AgreementsService manages agreements for recurring payments. Reach it as
// [Client.Agreements].
type AgreementsService struct{ client *Client }

// AgreementStatus says whether an agreement can be charged.
type AgreementStatus string

// The statuses of an agreement. A new set-up payment makes any of them active.
const (
	AgreementCreated   AgreementStatus = "created"   // it has no card yet, or Adyen is still saving it
	AgreementActive    AgreementStatus = "active"    // it can be charged
	AgreementInactive  AgreementStatus = "inactive"  // its card was declined for good, or disabled by Adyen
	AgreementCancelled AgreementStatus = "cancelled" // your service cancelled it
)

// Agreement is a user's permission to charge their card again.
type Agreement struct {
	ID             string          `json:"agreement_id"`
	Reference      string          `json:"reference"`
	Description    string          `json:"description"`
	UserIdentifier string          `json:"user_identifier,omitempty"`
	Status         AgreementStatus `json:"status"`
	CreatedDate    time.Time       `json:"created_date,omitzero"`
	CancelledDate  time.Time       `json:"cancelled_date,omitzero"`
	// PaymentInstrument is zero until the agreement is first active.
	PaymentInstrument PaymentInstrument `json:"payment_instrument,omitzero"`
}

// PaymentInstrument is the card saved on an agreement.
type PaymentInstrument struct {
	// Type is "card".
	Type string `json:"type"`
	// CardDetails spells the brand as "visa", where a payment has "Visa".
	CardDetails CardDetails `json:"card_details,omitzero"`
	CreatedDate time.Time   `json:"created_date,omitzero"`
}

// CreateAgreementRequest describes a new agreement. Each field takes up to 255 characters.
type CreateAgreementRequest struct {
	// Reference is required.
	Reference string `json:"reference"`
	// Description is required and shown to the user.
	Description string `json:"description"`
	// UserIdentifier is your own key for the user. It should not be a personal detail.
	UserIdentifier string `json:"user_identifier,omitempty"`
}

// Validate returns a [*ValidationError] if r breaks a documented rule.
func (r CreateAgreementRequest) Validate() error { return newValidationError(r.problems()) }

func (r CreateAgreementRequest) problems() validate.Problems {
	var p validate.Problems
	p.RequiredText("reference", r.Reference, maxText)
	p.RequiredText("description", r.Description, maxText)
	p.Text("user_identifier", r.UserIdentifier, maxText)
	return p
}

// Create makes an agreement. It becomes active when the user confirms a payment
// that names it as [CreatePaymentRequest.SetUpAgreement], or with Adyen some minutes
// later: see [AgreementsService.Wait]. After [ErrOutcomeUnknown] it is safe to create
// another, since an agreement with no card does no harm.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/create_an_agreement_reference/
func (s *AgreementsService) Create(ctx context.Context, request CreateAgreementRequest) (*Agreement, error) {
	call := createAgreement.With().Checked(request.problems()).JSON(request)
	return fetch[agreementWire](ctx, s.client, call)
}

// Get returns an agreement. It comes from GOV.UK Pay's ledger, which can lag.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/single_agreement_reference/
func (s *AgreementsService) Get(ctx context.Context, id string) (*Agreement, error) {
	return fetch[agreementWire](ctx, s.client, callTo(getAgreement, id))
}

// Cancel ends an active agreement. It retries lost answers as [PaymentsService.Cancel]
// does. [CodeAgreementNotCancellable] proves that the agreement is not active, and
// can mean that this very call cancelled it.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/cancel_agreement_reference/
func (s *AgreementsService) Cancel(ctx context.Context, id string) error {
	call := callTo(cancelAgreement, id)
	call.Settle = func(ctx context.Context, refusal error) (done, final bool) {
		agreement, err := s.Get(ctx, id)
		if err != nil {
			return false, errors.Is(err, CodeGetAgreementNotFound) && errors.Is(refusal, CodeCancelAgreementNotFound)
		}
		// Agreements are read from the ledger, where one just set up can still be created.
		return agreement.Status == AgreementCancelled, agreement.Status != AgreementActive && agreement.Status != AgreementCreated
	}
	return s.client.pipeline.Send(ctx, call, pipeline.NoContent)
}

// Search returns one page of the agreements that match filter, newest first.
// GOV.UK Pay puts at most 20 on a page.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/search_agreements_reference/
func (s *AgreementsService) Search(ctx context.Context, filter AgreementFilter) (*Page[Agreement], error) {
	return s.search(filter).page(ctx)
}

// All yields the agreements that match filter, as [PaymentsService.All] does for
// payments. It keeps the ID of each in memory until the loop ends.
func (s *AgreementsService) All(ctx context.Context, filter AgreementFilter) iter.Seq2[Agreement, error] {
	return s.search(filter).all(ctx)
}

func (s *AgreementsService) search(f AgreementFilter) search[Agreement] {
	return newSearch[agreementWire](s.client, searchAgreements, f, maxAgreementPageSize,
		func(a *Agreement) (string, time.Time) { return a.ID, time.Time{} })
}

// UnmarshalJSON reads an agreement in any shape that GOV.UK Pay has used.
func (a *Agreement) UnmarshalJSON(data []byte) error { return unmarshal[agreementWire](data, a) }

type plainAgreement Agreement

type agreementWire struct {
	plainAgreement
	CreatedDate       wire.Time `json:"created_date"`
	CancelledDate     wire.Time `json:"cancelled_date"`
	PaymentInstrument struct {
		PaymentInstrument
		CreatedDate wire.Time   `json:"created_date"`
		OpenAPICard CardDetails `json:"CardDetails"` // the OpenAPI file's spelling
	} `json:"payment_instrument"`
	State AgreementStatus `json:"state"` // Direct Debit's spelling
}

func (w agreementWire) missing() string { return nameUnless(w.ID != "", "agreement_id") }

func (w agreementWire) value() Agreement {
	a, instrument := Agreement(w.plainAgreement), w.PaymentInstrument
	a.Status = lower(cmp.Or(a.Status, w.State))
	a.CreatedDate, a.CancelledDate = time.Time(w.CreatedDate), time.Time(w.CancelledDate)
	a.PaymentInstrument = PaymentInstrument{
		Type:        lower(instrument.Type),
		CardDetails: cmp.Or(instrument.CardDetails, instrument.OpenAPICard),
		CreatedDate: time.Time(instrument.CreatedDate),
	}
	return a
}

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
func (s *AgreementsService) CreateDirectDebit(
	ctx context.Context, request CreateDirectDebitRequest,
) (*DirectDebitAgreement, error) {
	call := createAgreement.With().Checked(request.problems()).JSON(request)
	return fetch[directDebitWire](ctx, s.client, call)
}

// UnmarshalJSON reads an agreement, putting its status in lower case.
func (a *DirectDebitAgreement) UnmarshalJSON(data []byte) error {
	return unmarshal[directDebitWire](data, a)
}

type plainDirectDebit DirectDebitAgreement

type directDebitWire struct {
	plainDirectDebit
	CreatedDate wire.Time `json:"created_date"`
}

func (w directDebitWire) missing() string { return nameUnless(w.ID != "", "agreement_id") }

func (w directDebitWire) value() DirectDebitAgreement {
	a := DirectDebitAgreement(w.plainDirectDebit)
	a.Status, a.CreatedDate = lower(a.Status), time.Time(w.CreatedDate)
	return a
}
