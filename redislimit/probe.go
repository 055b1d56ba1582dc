package redislimit

import (
	"context"
	"maps"
	"net"
	"slices"

	"github.com/redis/go-redis/v9"
)

// probe returns why rdb's configured servers cannot be connected to, or nil if they can. go-redis retries a
// refused connection for longer than the limiter waits, and gives no cause until it has finished.
func probe(ctx context.Context, rdb redis.UniversalClient) error {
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
	for _, addr := range addrs {
		conn, err := dial(ctx, network, addr)
		if err != nil {
			return err
		}
		_ = conn.Close()
	}
	return nil
}
