package pipeline

import (
	"context"
	"errors"
	"fmt"
)

var errTwinInDoubt = errors.New("another call may have made the same refund just now")

// Refund runs send while no other refund of the payment is under way, because the
// guard in a refund lets through two that arrive together. Calls for the same amount
// that wait meanwhile are taken for a double click. If send succeeds they fail with
// twinMade, and if its outcome is unknown so is theirs.
func Refund[T any](ctx context.Context, p *Pipeline, call *Call, paymentID string, amount int64, twinMade error, send func() (*T, error)) (*T, error) {
	twins := fmt.Sprintf("%s\x00%d", paymentID, amount)
	for _, key := range []string{twins, paymentID} {
		unlock, err := p.Refunding.Lock(ctx, key)
		if err != nil {
			return nil, fmt.Errorf("not sent: %w", err)
		}
		defer unlock()
	}
	refund, err := send()
	if errors.Is(err, ErrOutcomeUnknown) {
		p.Refunding.Dismiss(twins, p.api.Unknown(call, errTwinInDoubt))
	} else if err == nil {
		p.Refunding.Dismiss(twins, fmt.Errorf("another call has just made the same refund: %w", twinMade))
	}
	return refund, err
}
