package connector

import (
	"cmp"
	"context"
	"errors"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/validate"
)

// ChargesService creates, finds and cancels an account's charges. Reach it as [Client.Charges].
type ChargesService struct{ client *Client }

// CreateChargeRequest describes a charge. Every field but Email is required.
type CreateChargeRequest struct {
	// Amount is up to £100,000. The connector refuses 0 unless the account allows it.
	Amount      govukpay.Pence `json:"amount"`
	Reference   string         `json:"reference"`
	Description string         `json:"description"`
	// ReturnURL is where the user goes once the charge has ended.
	ReturnURL string `json:"return_url"`
	// Email is where the confirmation is sent.
	Email string `json:"email,omitempty"`
}

// Validate returns a [*govukpay.ValidationError] if r breaks a documented rule.
func (r CreateChargeRequest) Validate() error { return newValidationError(r.problems()) }

func (r CreateChargeRequest) problems() validate.Problems {
	var p validate.Problems
	p.Check(r.Amount >= 0 && r.Amount <= maxAmount, "amount", "must be from £0.00 to "+maxAmount.String())
	requireText(&p, "reference", r.Reference, maxText)
	requireText(&p, "description", r.Description, maxText)
	requireText(&p, "return_url", r.ReturnURL, maxReturnURL)
	p.URL("return_url", r.ReturnURL)
	checkText(&p, "email", r.Email, maxEmail)
	return p
}

// Create starts a charge. A lost answer is [govukpay.ErrOutcomeUnknown]; such
// a charge takes no money, since nobody has its link, and expires.
func (s *ChargesService) Create(ctx context.Context, accountID int64, request CreateChargeRequest) (*Charge, error) {
	call := inAccount(createCharge, accountID).Checked(request.problems())
	call.Secrets = secrets{request.Email}
	call.JSON(struct {
		CreateChargeRequest
		AccountID int64 `json:"gateway_account_id,string"`
	}{request, accountID})
	charge, err := s.fetch(ctx, call, accountID)
	if err != nil {
		return nil, err
	}
	// The answer need hold only the ID, and a charge of £0.00 would mislead.
	charge.Amount = cmp.Or(charge.Amount, request.Amount)
	charge.Reference = cmp.Or(charge.Reference, request.Reference)
	charge.Description = cmp.Or(charge.Description, request.Description)
	charge.ReturnURL = cmp.Or(charge.ReturnURL, request.ReturnURL)
	charge.Email = cmp.Or(charge.Email, request.Email)
	charge.State = cmp.Or(charge.State, StatusCreated.State())
	return charge, nil
}

// Get returns the current state of a charge.
func (s *ChargesService) Get(ctx context.Context, accountID int64, chargeID string) (*Charge, error) {
	return s.fetch(ctx, inAccount(getCharge, accountID, chargeID), accountID)
}

func (s *ChargesService) fetch(ctx context.Context, call *pipeline.Call, accountID int64) (*Charge, error) {
	charge, err := fetch(ctx, s.client, call, (*Charge).complete)
	if err == nil {
		charge.AccountID = cmp.Or(charge.AccountID, accountID)
	}
	return charge, err
}

// Events returns a charge's changes of state, oldest first.
func (s *ChargesService) Events(ctx context.Context, accountID int64, chargeID string) ([]govukpay.PaymentEvent, error) {
	type list struct {
		Events []govukpay.PaymentEvent `json:"events"`
	}
	answer, err := fetch(ctx, s.client, inAccount(getEvents, accountID, chargeID), func(l *list) bool { return l.Events != nil })
	if err != nil {
		return nil, err
	}
	for i := range answer.Events {
		answer.Events[i].PaymentID = chargeID
	}
	return answer.Events, nil
}

// Cancel ends an unfinished charge and releases any money held. Lost answers
// are retried. If a retry is then refused, Cancel reads the charge to find out
// whether its first attempt worked.
func (s *ChargesService) Cancel(ctx context.Context, accountID int64, chargeID string) error {
	call := inAccount(cancelCharge, accountID, chargeID)
	call.Settle = func(ctx context.Context, _ error) (done, final bool) {
		charge, err := s.Get(ctx, accountID, chargeID)
		if err != nil {
			return false, errors.Is(err, govukpay.ErrNotFound)
		}
		return charge.State.Status == govukpay.StatusCancelled, charge.State.Finished
	}
	return s.client.pipeline.Send(ctx, call, pipeline.NoContent)
}

// SweepResult counts the charges that a sweep found.
type SweepResult struct {
	Expired int `json:"expiry-success"`
	// Failed counts those that were due but could not be expired.
	Failed int `json:"expiry-failed"`
}

// Sweep expires every account's abandoned charges. How old they must be is a
// setting of the connector. After [govukpay.ErrOutcomeUnknown] it is safe to
// sweep again: only the counts are lost.
func (s *ChargesService) Sweep(ctx context.Context) (*SweepResult, error) {
	type counts struct {
		Expired *int `json:"expiry-success"`
		Failed  int  `json:"expiry-failed"`
	}
	answer, err := fetch(ctx, s.client, sweepCharges.With(), func(c *counts) bool { return c.Expired != nil })
	if err != nil {
		return nil, err
	}
	return &SweepResult{Expired: *answer.Expired, Failed: answer.Failed}, nil
}
