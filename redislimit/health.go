package redislimit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"
)

// rest is how long Redis is left alone after a failure, so that an outage does not add a timeout to every request.
const rest = 5 * time.Second

// health remembers whether Redis is answering, and reports each change once.
type health struct {
	now    func() time.Time
	report func(error)

	reporting sync.Mutex // keeps reports in order

	mu      sync.Mutex
	down    bool
	retryAt time.Time
}

// worthTrying is true while Redis is up, and for one caller after each rest while it is down.
func (h *health) worthTrying() bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if !h.down {
		return true
	}
	if h.now().Before(h.retryAt) {
		return false
	}
	h.retryAt = h.now().Add(rest)
	return true
}

func (h *health) observe(err error) {
	h.reporting.Lock()
	defer h.reporting.Unlock()

	h.mu.Lock()
	changed := h.down != (err != nil)
	h.down, h.retryAt = err != nil, h.now().Add(rest)
	h.mu.Unlock()

	switch {
	case changed && err != nil:
		h.report(fmt.Errorf("redislimit: Redis is unavailable: %w", err))
	case changed:
		h.report(nil)
	}
}

func logChange(account string) func(error) {
	return func(err error) {
		if err != nil {
			slog.Warn("govukpay: using the local rate limit", "account", account, "error", err)
			return
		}
		slog.Info("govukpay: using the shared rate limit again", "account", account)
	}
}

// probe dials rdb's configured servers. It reports whether any can be connected to, and why one cannot. go-redis
// retries a refused connection for longer than the limiter waits, and gives no cause until it has finished.
func probe(ctx context.Context, rdb redis.UniversalClient, deadline time.Time) (anyUp bool, cause error) {
	var (
		network = "tcp"
		addrs   []string
		dial    func(ctx context.Context, network, addr string) (net.Conn, error)
	)
	switch c := rdb.(type) {
	case *redis.Client:
		network, addrs, dial = c.Options().Network, []string{c.Options().Addr}, c.Options().Dialer
	case *redis.ClusterClient:
		addrs, dial = c.Options().Addrs, c.Options().Dialer
	case *redis.Ring:
		addrs, dial = slices.Collect(maps.Values(c.Options().Addrs)), c.Options().Dialer
	}
	if dial == nil {
		dial = new(net.Dialer).DialContext
	}
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	results := make(chan error, len(addrs))
	for _, addr := range addrs {
		go func() {
			conn, err := dial(ctx, network, addr)
			if err == nil {
				_ = conn.Close()
			}
			results <- err
		}()
	}
	for range addrs {
		select {
		case err := <-results:
			anyUp, cause = anyUp || err == nil, cmp.Or(cause, err)
		case <-ctx.Done():
			return anyUp, cmp.Or(cause, errors.New("a server did not accept a connection in time"))
		}
	}
	return anyUp, cause
}
