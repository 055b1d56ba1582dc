package journal

import (
	"context"
	"fmt"
	"time"
)

// A store can list only what is due. So each record that may need a person has a marker: a
// record with the same key under an account of its own, due from when the need began.
// A marker is cleared by making it never due, since a store cannot delete.
const (
	markerAccountSuffix = "#problems"
	markerData          = `{"format":1}`
)

// markTime returns the time for the record's marker, which is zero if it needs none. A refund
// that is unsent or in doubt is marked early, since no sweep can run if GOV.UK Pay then stays down.
func (r *record) markTime(now time.Time) time.Time {
	if !r.anyUnsent() && !r.anyInDoubt() && len(r.problems(now)) == 0 {
		return time.Time{}
	}
	if r.trouble.Code != "" {
		return earliest(r.trouble.Since, now)
	}
	return earliest(r.changed, now)
}

func (s *session) loadMarker(ctx context.Context) (Record, error) {
	marker, err := s.store.Load(ctx, s.account+markerAccountSuffix, s.key)
	if err != nil {
		return Record{}, fmt.Errorf("loading the record's marker: %w", err)
	}
	return marker, nil
}

// mark sets the record's marker unless it is set already, or clears it if since is zero. Another
// process may be doing the opposite, from another version of the record. That is put right at
// the next look, and a record that needs a person is looked at until it no longer does.
func (s *session) mark(ctx context.Context, since time.Time) error {
	marker, err := s.loadMarker(ctx)
	if err != nil || marker.Due.IsZero() == since.IsZero() {
		return err
	}
	account := s.account + markerAccountSuffix
	next := Record{Account: account, Key: s.key, Version: marker.Version + 1, Due: since, Data: markerData}
	if _, err := s.store.Save(ctx, next); err != nil {
		return fmt.Errorf("saving the record's marker: %w", err)
	}
	return nil
}

// flagProblems makes sure that what a caller has found is listed without waiting for a sweep.
// The caller has its answer either way, and a sweep will try again, so errors are dropped.
func (s *session) flagProblems(ctx context.Context, r *record, callErr error) {
	ctx, cancel := withGrace(ctx)
	defer cancel()
	since := r.markTime(s.roughly())
	if !since.IsZero() {
		_ = s.mark(ctx, since)
	}
	// The first release stopped sweeping some reviews. And a lost payment may have been found.
	if (!since.IsZero() && r.due.IsZero()) || (r.lostPayment() != "" && callErr == nil) {
		r.changed = s.roughly()
		_ = s.write(ctx, r, atOnce)
	}
}
