package journal

import "context"

// CloseOrder stops the order named key from being paid, for when it was withdrawn or paid
// another way. It cancels any unfinished payment, which releases money that was held, and
// [Journal.Pay] gives no link afterwards. You can close an order that was never started.
// Closing is final: to take payment after all, use a new key.
//
// The state is [OrderClosed], unless the user got there first. It is then paid or in
// review, and nothing is refunded: to give the money back, use [Journal.RefundOrder]. If a provider
// takes money after CloseOrder has returned closed, the order goes to review with that payment as its Spare.
//
// After an error, call again until you have an answer. The order may be partly closed: it
// gives no link, but the user may still finish a payment. [Journal.Sweep] then reports it
// as paid, with CloseRequested set.
func (j *Journal) CloseOrder(ctx context.Context, key string) (Order, error) {
	// Saving comes before cancelling, so a Pay on another replica either loses its own
	// save, or has saved a payment that the read will find.
	return j.changeOrder(ctx, key, func(_ context.Context, _ *session, r *record) error {
		r.Order.Closing = true
		r.Order.Closed = r.Order.Closed || len(r.Order.Payments) == 0
		return nil
	})
}
