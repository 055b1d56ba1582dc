package redislimit

import (
	"container/list"
	"context"
	"sync"
	"time"
)

// lane is this process's queue for one bucket.
//
// A booked slot cannot be handed back to Redis. So one caller books at a time, and one who gives up leaves the slot
// to the next. Otherwise callers who give up would push the account's queue ever further ahead of those who wait.
type lane struct {
	interval time.Duration

	turn chan struct{} // held by the caller at the front, and guards slot
	slot time.Time     // booked and not yet used

	mu       sync.Mutex
	line     list.List // of *caller, the front included
	earliest time.Time // for the front to be served, as far as Redis has said
}

type caller struct {
	deadline time.Time     // zero if there is none
	tooLate  chan struct{} // closed once the deadline is known to be out of reach
}

// enter waits for the turn, unless that cannot come before the context's deadline.
func (l *lane) enter(ctx context.Context) (leave func(), err error) {
	c := &caller{tooLate: make(chan struct{})}
	c.deadline, _ = ctx.Deadline()
	place := l.join(c)
	if place == nil {
		return nil, errTooLate
	}
	select {
	case l.turn <- struct{}{}:
		return func() {
			l.remove(place)
			<-l.turn
		}, nil
	case <-c.tooLate:
		return nil, errTooLate
	case <-ctx.Done():
		l.remove(place)
		return nil, ctx.Err()
	}
}

// join returns nil for a caller who would be served too late.
func (l *lane) join(c *caller) *list.Element {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.canServe(c, l.line.Len()) {
		return nil
	}
	return l.line.PushBack(c)
}

func (l *lane) remove(place *list.Element) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.line.Remove(place)
}

// expect notes how soon the front can be served, and turns away those behind it who cannot wait that long.
func (l *lane) expect(earliest time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.earliest = earliest
	ahead := 0
	for place := l.line.Front(); place != nil; {
		next := place.Next()
		if c := place.Value.(*caller); l.canServe(c, ahead) {
			ahead++
		} else {
			close(c.tooLate)
			l.line.Remove(place)
		}
		place = next
	}
}

// canServe assumes the best: that no other process takes a slot, and that the front is about to leave.
func (l *lane) canServe(c *caller, ahead int) bool {
	wait := max(time.Until(l.earliest), -l.interval) + time.Duration(ahead)*l.interval
	return c.deadline.IsZero() || wait <= time.Until(c.deadline)
}

func (l *lane) useSlot(ctx context.Context) error {
	if err := sleep(ctx, time.Until(l.slot)); err != nil {
		return err
	}
	l.slot = time.Time{}
	return nil
}
