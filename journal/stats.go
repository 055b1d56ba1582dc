package journal

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// Stats holds the figures to alert on.
type Stats struct {
	// Backlog is how many records are due for a sweep, and BacklogAge is how long the oldest
	// has been. The age stays under a few minutes while sweeps are running and keeping up.
	Backlog    int
	BacklogAge time.Duration
	// Reviews, Waiting and Failing count each kind of [Problem].
	Reviews, Waiting, Failing int
	// PausedUntil is when the journal will next try a refund, if it has stopped because three
	// requests in a row had no clear answer. Otherwise it is zero. A pause lasts a minute, and
	// doubles up to 15 minutes each time that the one trial request after it fails too.
	PausedUntil time.Time
}

// Stats returns the journal's figures. Its cost grows with the backlog and the problems, and
// not with what is settled. If the store limits what it lists, so are the counts limited.
//
// It spends up to a second asking GOV.UK Pay the time, and works just the same without an answer.
func (j *Journal) Stats(ctx context.Context) (Stats, error) {
	timeCtx, cancel := context.WithTimeout(ctx, time.Second)
	_, _ = j.askTime(timeCtx) // any answer sets the clock
	cancel()
	now := j.clock.estimate()

	var stats Stats
	keys, err := j.dueKeys(ctx, now)
	if err == nil {
		stats.Backlog = len(keys)
		stats.BacklogAge, err = j.backlogAge(ctx, keys, now)
	}
	if err != nil {
		return Stats{}, fmt.Errorf("journal: %w", err)
	}
	for problem, err := range j.Problems(ctx) {
		if err != nil {
			return Stats{}, err
		}
		switch problem.Kind {
		case ProblemReview:
			stats.Reviews++
		case ProblemWaiting:
			stats.Waiting++
		case ProblemFailing:
			stats.Failing++
		}
	}
	if p := j.loadPause(ctx); p.holdsAt(now) {
		stats.PausedUntil = p.Until
	}
	return stats, nil
}

// backlogAge returns how long the oldest of the due records has waited. Those that are due at
// once come first, in no order, and have waited since they changed.
func (j *Journal) backlogAge(ctx context.Context, keys []string, now time.Time) (age time.Duration, err error) {
	for _, key := range keys {
		r, err := j.loadOther(ctx, key)
		switch {
		case errors.Is(err, ErrUnreadable): // it is always due, and is counted as failing
		case err != nil:
			return 0, err
		case r.awaitsSweep():
			age = max(age, now.Sub(earliest(r.changed, now)))
		case r.dueAt(now):
			return max(age, now.Sub(r.due)), nil
		}
	}
	return age, nil
}
