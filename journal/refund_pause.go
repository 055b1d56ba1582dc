package journal

import (
	"context"
	"encoding/json"
	"time"
)

// Each request that ends in doubt can cost a person's time, so in an outage the journal
// stops making them. Safety does not rest on this, so a store's error never stops a refund here.

const (
	// maxDoubts in a row start a pause. Requests that are under way by then can end in
	// doubt too, so maxSending limits how many one journal makes at once.
	maxDoubts  = 3
	maxSending = 3
	// A pause ends with one trial request, and doubles if that does not work.
	shortestPause = time.Minute
	longestPause  = 15 * time.Minute
)

// The pause is kept in the store, so that it covers every replica and outlives a process.
const (
	pauseAccountSuffix = "#pause"
	pauseKey           = "refunds"
	pauseFormat        = 1
)

// pause is the stored form of a run of doubts.
type pause struct {
	Format  int       `json:"format"`
	Doubts  int       `json:"doubts,omitempty"`
	Trials  int       `json:"trials,omitempty"`
	Until   time.Time `json:"until,omitzero"`
	version int64
}

// holdsAt reports whether nothing may be sent. An end that is too far off came from a wrong clock.
func (p pause) holdsAt(now time.Time) bool {
	return p.Doubts >= maxDoubts && now.Before(p.Until) && p.Until.Sub(now) <= longestPause+clockTolerance
}

func (p *pause) startAt(now time.Time) {
	p.Until = now.Add(min(shortestPause<<min(p.Trials, 10), longestPause))
}

// loadPause returns no pause if the record cannot be read.
func (j *Journal) loadPause(ctx context.Context) pause {
	stored, err := j.store.Load(ctx, j.account+pauseAccountSuffix, pauseKey)
	var p pause
	if err == nil {
		err = json.Unmarshal([]byte(stored.Data), &p)
	}
	if err != nil || p.Format != pauseFormat {
		p = pause{}
	}
	p.version = stored.Version
	return p
}

// savePause reports whether another process saved first.
func (j *Journal) savePause(ctx context.Context, p pause) (overtaken bool) {
	p.Format = pauseFormat
	account := j.account + pauseAccountSuffix
	record := Record{Account: account, Key: pauseKey, Version: p.version + 1, Data: string(mustMarshal(p))}
	saved, err := j.store.Save(ctx, record)
	return !saved && err == nil
}

// takeTurn returns the run of doubts so far, and whether a refund must wait. When a pause
// ends, every replica wants to make the trial. The one that saves the next pause does.
func (s *session) takeTurn(ctx context.Context) (p pause, wait bool) {
	p = s.loadPause(ctx)
	if p.Doubts < maxDoubts {
		return p, false
	}
	if p.holdsAt(s.now()) {
		return p, true
	}
	p.Trials++
	p.startAt(s.now())
	return p, s.savePause(ctx, p)
}

// countDoubt adds to the run of doubts, and starts a pause if that is now too long.
func (s *session) countDoubt(ctx context.Context) {
	s.changePause(ctx, func(p *pause) {
		p.Doubts++
		if p.Doubts >= maxDoubts {
			p.startAt(s.now())
		}
	})
}

// forgetDoubt takes one off the run of doubts, for a refund that has turned up by itself.
func (s *session) forgetDoubt(ctx context.Context) {
	if p := s.loadPause(ctx); p.Doubts > 0 {
		p.Doubts--
		s.savePause(ctx, p) // whoever saves first has newer news
	}
}

// endPause ends the run of doubts that came before a request which has worked.
func (s *session) endPause(ctx context.Context, before pause) {
	if before.Doubts > 0 {
		s.changePause(ctx, func(p *pause) { *p = pause{version: p.version} })
	}
}

func (s *session) changePause(ctx context.Context, change func(*pause)) {
	for range maxTries {
		p := s.loadPause(ctx)
		change(&p)
		if overtaken := s.savePause(ctx, p); !overtaken {
			return
		}
	}
}

func (s *session) holdForPause(ctx context.Context, key string) (*record, error) {
	return s.update(ctx, func(r *record) error {
		if refund := r.refund(key); refund.unsent() && !refund.Stuck { // unless another process has moved it on
			refund.stop(reason{Code: ReasonPaused}, s.now())
		}
		return nil
	})
}
