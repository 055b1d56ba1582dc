package main

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"slices"
	"time"
)

// GOV.UK Pay recommends both figures. A younger payment may still be in use.
const (
	mopUpEvery = 30 * time.Minute
	mopUpAge   = 3 * time.Hour
)

// keepMoppingUp runs the mop-up job until ctx ends.
func (b *orderBook) keepMoppingUp(ctx context.Context, logger *slog.Logger) {
	for ticks := time.Tick(mopUpEvery); ; {
		select {
		case <-ctx.Done():
			return
		case now := <-ticks:
			if err := b.mopUp(ctx, now); err != nil {
				logger.ErrorContext(ctx, "mop-up left some orders for next time", "error", err)
			}
		}
	}
}

// mopUp finds what nobody reports: a user who paid and never came back, when the
// webhook message was lost too, and a capture that failed, which sends no message.
// An order costs no request once its payment is captured or has failed.
func (b *orderBook) mopUp(ctx context.Context, now time.Time) error {
	b.mu.Lock()
	orders := slices.Collect(maps.Values(b.bySession))
	b.mu.Unlock()

	var errs []error
	for _, o := range orders {
		o.mu.Lock()
		if o.payment != nil && now.Sub(o.payment.CreatedDate) >= mopUpAge {
			ctx, cancel := context.WithTimeout(ctx, patience)
			errs = append(errs, b.refresh(ctx, o))
			cancel()
		}
		o.mu.Unlock()
	}
	return errors.Join(errs...)
}
