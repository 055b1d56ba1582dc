package main

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/govukpay/govukpay"
)

// service is one replica. All that it must remember is in the database.
type service struct {
	db        *database
	client    *govukpay.Client
	logger    *slog.Logger
	returnURL string
	schedule  schedule
}

// schedule is when the background jobs act.
type schedule struct {
	queuesEvery, mopUpEvery time.Duration
	// mopUpAge keeps the mop-up job away from payments that may still be in use.
	mopUpAge time.Duration
	// afterDecline is the wait before a declined bill is charged again.
	afterDecline time.Duration
}

// GOV.UK Pay recommends both of the mop-up job's figures.
var usualSchedule = schedule{queuesEvery: time.Minute, mopUpEvery: 30 * time.Minute, mopUpAge: 3 * time.Hour, afterDecline: 24 * time.Hour}

// runJobs runs the background jobs until ctx ends. Every replica runs them all.
func (s *service) runJobs(ctx context.Context) {
	var jobs sync.WaitGroup
	jobs.Go(func() { s.repeat(ctx, "mop-up", s.schedule.mopUpEvery, s.mopUp) })
	jobs.Go(func() { s.repeat(ctx, "refunds", s.schedule.queuesEvery, s.runRefunds) })
	jobs.Go(func() { s.repeat(ctx, "billing", s.schedule.queuesEvery, s.runBilling) })
	jobs.Wait()
}

func (s *service) repeat(ctx context.Context, name string, every time.Duration, job func(context.Context) error) {
	for ctx.Err() == nil {
		if err := job(ctx); err != nil && ctx.Err() == nil {
			s.logger.ErrorContext(ctx, "work left for the next run", "job", name, "error", err)
		}
		select {
		case <-ctx.Done():
		case <-time.After(every):
		}
	}
}

// forEach works on several items at once, and carries on past any that fail.
// Each gets ten minutes, since Refunds.Apply may wait out the ledger's lag twice.
func forEach[T any](ctx context.Context, items []T, work func(context.Context, T) error) error {
	errs := make([]error, len(items))
	var group errgroup.Group
	group.SetLimit(20)
	for i, item := range items {
		group.Go(func() error {
			ctx, cancel := context.WithTimeout(ctx, 10*time.Minute)
			defer cancel()
			errs[i] = work(ctx, item)
			return nil
		})
	}
	return errors.Join(group.Wait(), errors.Join(errs...))
}
