package cli

import (
	"context"
	"sync"
)

// workers is enough to reach a rate limit when each request takes a few tenths of a second.
const workers = 20

// Each calls do for every item, several at a time. It starts no more after an
// error or once ctx has ended, waits for those under way, and returns the cause.
func Each[T any](ctx context.Context, items []T, do func(T) error) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var running sync.WaitGroup
	places := make(chan struct{}, workers)
	for _, item := range items {
		if places <- struct{}{}; ctx.Err() != nil {
			break
		}
		running.Go(func() {
			if err := do(item); err != nil {
				stop(err)
			}
			<-places
		})
	}
	running.Wait()
	return context.Cause(ctx)
}
