package engine

import (
	"cmp"
	"container/heap"
	"slices"
	"time"
)

// Now returns the mock's time, in UTC and to the millisecond.
func (e *Engine) Now() time.Time {
	e.lock()
	defer e.unlock()
	return e.now
}

// Frozen reports whether only [Engine.Advance] moves the clock.
func (e *Engine) Frozen() bool { return !e.config.FrozenAt.IsZero() }

// Advance moves the clock forward, running each piece of due work at its own
// due time and in order.
func (e *Engine) Advance(d time.Duration) error {
	e.lock()
	defer e.unlock()
	if d < 0 {
		return refuse(Invalid, "the clock cannot go back (asked to advance by %s)", d)
	}
	if e.offset+d < 0 {
		return refuse(Invalid, "the clock cannot advance by more than 292 years in all")
	}
	e.offset += d
	e.runUntil(e.readClock())
	return nil
}

// RunAt runs f once the clock reaches due, which may have passed already. f runs
// under the lock, so it must not block or call the engine. A reset of the account drops it.
func (e *Engine) RunAt(accountID int64, due time.Time, f func()) {
	e.lock()
	defer e.unlock()
	e.runAt(accountID, due, f)
}

// Close stops due work from running by itself as real time passes.
func (e *Engine) Close() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.closed = true
	if e.alarm != nil {
		e.alarm.Stop()
	}
}

func (e *Engine) readClock() time.Time {
	base := e.config.FrozenAt
	if base.IsZero() {
		base = time.Now()
	}
	return base.Add(e.offset).UTC().Truncate(time.Millisecond)
}

// runAt queues work on an account's records, which a reset of that account drops.
func (e *Engine) runAt(accountID int64, due time.Time, f func()) {
	e.queued++
	heap.Push(&e.tasks, task{due: due.UnixMilli(), order: e.queued, accountID: accountID, run: f})
}

func (e *Engine) runAfter(accountID int64, d time.Duration, f func()) {
	e.runAt(accountID, e.now.Add(d), f)
}

// runUntil never moves e.now back, even if the system clock does.
func (e *Engine) runUntil(limit time.Time) {
	if limit.Before(e.now) {
		limit = e.now
	}
	for len(e.tasks) > 0 && e.tasks[0].due <= limit.UnixMilli() {
		next := heap.Pop(&e.tasks).(task)
		if next.due > e.now.UnixMilli() {
			e.now = time.UnixMilli(next.due).UTC()
		}
		next.run()
	}
	e.now = limit
}

// setAlarm wakes an idle engine when real time reaches the next piece of work. It
// does so only for an observer: nobody else can tell that due work waited for the next operation.
func (e *Engine) setAlarm() {
	if e.observer == nil || len(e.tasks) == 0 || e.closed || e.Frozen() {
		return
	}
	wait := time.UnixMilli(e.tasks[0].due).Sub(e.now)
	if e.alarm == nil {
		e.alarm = time.AfterFunc(wait, func() { e.Now() })
		return
	}
	e.alarm.Reset(wait)
}

type task struct {
	due       int64 // Unix milliseconds
	order     uint64
	accountID int64
	run       func()
}

type taskHeap []task

func (h taskHeap) Len() int      { return len(h) }
func (h taskHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *taskHeap) Push(x any)   { *h = append(*h, x.(task)) }

func (h taskHeap) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(h[i].due, h[j].due), cmp.Compare(h[i].order, h[j].order)) < 0
}

func (h *taskHeap) Pop() any {
	last := len(*h) - 1
	t := (*h)[last]
	*h = slices.Delete(*h, last, last+1)
	return t
}
