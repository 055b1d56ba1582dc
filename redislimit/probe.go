package redislimit

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"net"
	"slices"
	"time"

	"github.com/redis/go-redis/v9"
)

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
