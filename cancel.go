package govukpay

import (
	"context"
	"errors"

	"github.com/govukpay/govukpay/internal/pipeline"
)

// cancel cancels a payment or an agreement. The service refuses to cancel
// twice, so a refusal after a lost attempt may mean that the attempt worked.
// Then look settles it, by reporting whether the resource is cancelled and, if
// not, whether it is beyond the reach of an attempt still in flight.
func (c *Client) cancel(ctx context.Context, k call, look func() (cancelled, final bool)) error {
	err := c.send(ctx, k, pipeline.NoContent)
	var unknown *OutcomeUnknownError
	if !errors.As(err, &unknown) || unknown.refusal == nil {
		return err
	}
	switch cancelled, final := look(); {
	case cancelled:
		return nil
	case final:
		return k.wrap(unknown.refusal)
	default:
		return err
	}
}
