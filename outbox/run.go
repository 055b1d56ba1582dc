package outbox

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

// Run delivers notifications until the context ends or [Outbox.Close] is called. Attempts in flight then get nine
// seconds to finish, and Run returns nil within ten. If the database or a callback is stuck, it logs a warning and
// returns anyway, though closing a PostgreSQL pool still waits for River's connections.
// Any number of processes may run against one database.
func (o *Outbox[Tx]) Run(ctx context.Context) error {
	if o.attached {
		return errors.New("outbox: an attached outbox runs when its River client is started")
	}
	if err := o.config.requireClients(); err != nil {
		return err
	}
	locked := o.running.TryLock()
	if locked {
		defer o.running.Unlock()
	}
	switch { // in this order, because Close takes the lock too
	case o.closed.Err() != nil:
		return errClosed
	case !locked:
		return errors.New("outbox: already running")
	}

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	defer context.AfterFunc(o.closed, stop)()

	select {
	case o.serving <- struct{}{}:
	case <-ctx.Done():
		return nil
	}
	done := make(chan error, 1)
	go func() {
		err := o.serve(ctx)
		<-o.serving
		done <- err
	}()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
	}
	select {
	case err := <-done:
		return err
	case <-time.After(o.config.timing.grace):
		o.config.Logger.WarnContext(ctx, "govukpay: the outbox stopped without waiting for the database or a callback")
		return nil
	}
}

// serve runs River until ctx ends. Stopping it has no time limit, because River finishes its writes regardless.
func (o *Outbox[Tx]) serve(ctx context.Context) error {
	// River stops when the context it started with ends, so that context follows ctx only while it is starting.
	detached := context.WithoutCancel(ctx)
	starting, abandon := context.WithCancel(detached)
	defer abandon()
	started := context.AfterFunc(ctx, abandon)
	err := o.river.Start(starting)
	started()
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("outbox: starting: %w", err)
	}

	var scrubbing sync.WaitGroup
	defer scrubbing.Wait()
	if o.file != nil {
		scrubbing.Go(func() { o.scrubUntilDone(ctx) })
	}
	<-ctx.Done()
	return o.river.Stop(detached)
}

// scrubUntilDone begins with a scrub, because the last process may have been killed before its own.
func (o *Outbox[Tx]) scrubUntilDone(ctx context.Context) {
	o.file.deleting.Store(true)
	for ctx.Err() == nil {
		o.scrub()
		select {
		case <-time.After(o.config.timing.scrub):
		case <-ctx.Done():
		}
	}
}

func (o *Outbox[Tx]) scrub() {
	if err := o.file.scrub(); err != nil {
		o.config.Logger.Warn("govukpay: deleted records may remain in the outbox's files", "error", err)
	}
}

// Close stops [Outbox.Run], waits for it, and closes the file opened by [OpenSQLite].
// A pool or River client supplied by the caller is left alone.
func (o *Outbox[Tx]) Close() error {
	o.close()
	o.running.Lock()
	defer o.running.Unlock()
	if o.file == nil {
		return nil
	}
	if o.file.deleting.Swap(false) {
		o.scrub()
	}
	return o.file.db.Close()
}
