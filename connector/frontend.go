package connector

import (
	"cmp"
	"context"
	"errors"
	"net/url"
	"strconv"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/pipeline"
)

// FrontendService does what the payment pages do, on a charge of any account.
// Reach it as [Client.Frontend].
//
// A user's journey is ChargeByToken, DeleteToken, SetStatus to
// [StatusEnteringCardDetails], Authorise and Capture.
type FrontendService struct{ client *Client }

// Charge returns a charge with its internal status.
func (s *FrontendService) Charge(ctx context.Context, chargeID string) (*Charge, error) {
	// The documented answer has no ID.
	charge, err := fetch(ctx, s.client, getFrontendCharge.With(chargeID), func(c *Charge) bool {
		return c.Status != "" && (c.ID != "" || c.Amount != 0 || c.Links != nil)
	})
	if err == nil {
		charge.ID = cmp.Or(charge.ID, chargeID)
	}
	return charge, err
}

// Charges returns the ID, amount, status and provider's ID of each of an
// account's charges, newest first.
func (s *FrontendService) Charges(ctx context.Context, accountID int64) ([]Charge, error) {
	call := listFrontendCharges.With()
	checkAccountID(&call.BrokenRules, accountID)
	call.Query = url.Values{"gatewayAccountId": {strconv.FormatInt(accountID, 10)}}
	list, err := fetch(ctx, s.client, call, (*chargeList).complete)
	if err != nil {
		return nil, err
	}
	for i := range list.Results {
		list.Results[i].AccountID = accountID
	}
	return list.Results, nil
}

// ChargeByToken returns the charge that a token from [Charge.Token] leads to,
// and does not spend the token. A spent one gives [govukpay.ErrNotFound].
func (s *FrontendService) ChargeByToken(ctx context.Context, token string) (*Charge, error) {
	call := getChargeByToken.With(token)
	call.Secrets = secrets{token}
	return fetch(ctx, s.client, call, (*Charge).complete)
}

// DeleteToken spends a token, so that its link works only once.
func (s *FrontendService) DeleteToken(ctx context.Context, token string) error {
	call := deleteToken.With(token)
	call.Secrets = secrets{token}
	call.Settle = func(_ context.Context, refusal error) (done, final bool) {
		return errors.Is(refusal, govukpay.ErrNotFound), false
	}
	return s.client.pipeline.Send(ctx, call, pipeline.NoContent)
}

// SetStatus moves a charge to a new status. The connector allows only the step
// from [StatusCreated] to [StatusEnteringCardDetails]. It retries lost
// answers as [ChargesService.Cancel] does.
func (s *FrontendService) SetStatus(ctx context.Context, chargeID string, status Status) error {
	call := setStatus.With(chargeID)
	requireText(&call.BrokenRules, "new_status", string(status), maxText)
	call.JSON(struct {
		Status Status `json:"new_status"`
	}{status})
	// A charge found at another status may have passed through this one.
	call.Settle = s.settle(chargeID, func(c *Charge) (done, final bool) { return c.Status == status, false })
	return s.client.pipeline.Send(ctx, call, pipeline.NoContent)
}

// Capture confirms an authorised charge, as the user does on the last page. A
// charge with delayed capture becomes capturable; any other is paid. The
// connector captures a charge only once, so Capture retries lost answers as
// [ChargesService.Cancel] does.
func (s *FrontendService) Capture(ctx context.Context, chargeID string) error {
	call := captureCharge.With(chargeID)
	call.Settle = s.settle(chargeID, func(c *Charge) (done, final bool) {
		// A charge that was confirmed can still expire, be cancelled by its owner or
		// end in error. Only a decline or the user's cancellation shows that it never was.
		never := c.State.Code == govukpay.CodePaymentRejected || c.State.Code == govukpay.CodeCancelledByUser
		return c.State.Status == govukpay.StatusSuccess || c.State.Status == govukpay.StatusCapturable, never
	})
	return s.client.pipeline.Send(ctx, call, pipeline.NoContent)
}

// settle returns a [pipeline.Call.Settle] that reads the charge and lets judge decide.
func (s *FrontendService) settle(
	chargeID string, judge func(*Charge) (done, final bool),
) func(context.Context, error) (bool, bool) {
	return func(ctx context.Context, _ error) (done, final bool) {
		charge, err := s.Charge(ctx, chargeID)
		if err != nil {
			return false, errors.Is(err, govukpay.ErrNotFound)
		}
		return judge(charge)
	}
}
