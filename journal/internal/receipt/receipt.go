// Package receipt lets the staff pages learn whether a person's decision was the one that
// the journal recorded. The journal's own result is the same if someone else made it first.
package receipt

import "context"

// Receipt is filled in by Journal.Resolve and Journal.ResolveOrder.
type Receipt struct {
	// Ignored is set if the decision came too late to change anything.
	Ignored bool
}

type key struct{}

// Ask returns a context under which one decision fills in the receipt.
func Ask(ctx context.Context) (context.Context, *Receipt) {
	r := &Receipt{}
	return context.WithValue(ctx, key{}, r), r
}

// For returns the receipt that ctx asks for, or else one that nobody will read.
func For(ctx context.Context) *Receipt {
	if r, ok := ctx.Value(key{}).(*Receipt); ok {
		return r
	}
	return &Receipt{}
}
