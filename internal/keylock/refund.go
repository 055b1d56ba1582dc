package keylock

import (
	"context"
	"fmt"
)

// RefundTurn is one refund's hold on its payment.
type RefundTurn struct {
	set                *Set
	paymentID, sameKey string
}

// LockRefund takes the key paymentID, first queueing behind any refund of the
// same amount, so that such a refund can turn away a double click.
func (s *Set) LockRefund(ctx context.Context, paymentID string, amount int64) (RefundTurn, error) {
	turn := RefundTurn{s, paymentID, fmt.Sprintf("%s\x00%d", paymentID, amount)}
	unlock, err := s.Lock(ctx, turn.sameKey)
	if err != nil {
		return RefundTurn{}, err
	}
	if _, err := s.Lock(ctx, paymentID); err != nil {
		unlock()
		return RefundTurn{}, err
	}
	return turn, nil
}

// DismissSame makes the refunds of the same amount that are waiting fail with err.
func (t RefundTurn) DismissSame(err error) { t.set.Dismiss(t.sameKey, err) }

// Unlock ends the turn.
func (t RefundTurn) Unlock() {
	t.set.release(t.paymentID)
	t.set.release(t.sameKey)
}
