package journal

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync/atomic"
	"time"
)

// sweepWorkers is how many records a sweep works on at once.
const sweepWorkers = 8

// reporter hands a change to the user's callback, and waits for its answer.
type reporter func(Change) error

// errOutOfTime is a reporter's answer if the sweep ended before the callback was called.
var errOutOfTime = errors.New("the sweep ended first")

type delivery struct {
	change Change
	answer chan<- error
}

// inParallel calls work for each number below n, on several goroutines. Meanwhile it runs the
// user's callback on this one, since users' code relies on getting one change at a time.
func (w *sweep) inParallel(ctx context.Context, n int, work func(ctx context.Context, i int, report reporter)) {
	workCtx, stop := context.WithCancel(ctx)
	deliveries := make(chan delivery)
	report := func(change Change) error {
		answer := make(chan error, 1)
		select {
		case deliveries <- delivery{change, answer}:
			return <-answer
		case <-workCtx.Done():
			return errOutOfTime
		}
	}

	// A sync.WaitGroup would do, but in Go 1.25.0 one can hang a test that uses testing/synctest.
	var taken atomic.Int64
	running, finished := min(n, sweepWorkers), make(chan struct{})
	for range running {
		go func() {
			defer func() { finished <- struct{}{} }()
			for i := taken.Add(1) - 1; i < int64(n) && workCtx.Err() == nil; i = taken.Add(1) - 1 {
				work(workCtx, int(i), report)
			}
		}()
	}
	// A callback can end this goroutine, as a failing test does. The workers must end with it.
	defer func() {
		stop()
		for range running {
			<-finished
		}
	}()
	for running > 0 {
		select {
		case d := <-deliveries:
			w.deliver(ctx, d)
		case <-finished:
			running--
		}
	}
}

// deliver calls the user's callback. A panic over one record must not stop every other.
func (w *sweep) deliver(ctx context.Context, d delivery) {
	err := errOutOfTime
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("the callback panicked: %v\n%s", value, debug.Stack())
		}
		d.answer <- err
	}()
	if ctx.Err() == nil {
		err = w.onChange(ctx, d.change)
	}
}

// waitToRead waits until the sweep's rate allows n more reads, or ctx ends.
func (w *sweep) waitToRead(ctx context.Context, n int) {
	var wait time.Duration
	for range n {
		wait = w.pace.Reserve().Delay()
	}
	if wait > 0 {
		select {
		case <-time.After(wait):
		case <-ctx.Done():
		}
	}
}
