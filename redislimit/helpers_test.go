package redislimit

import (
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

func redisAddr(tb testing.TB) string {
	tb.Helper()
	addr := os.Getenv("GOVUKPAY_TEST_REDIS_ADDR")
	if addr == "" {
		const reason = "GOVUKPAY_TEST_REDIS_ADDR is not set; source .ci/services to start Redis"
		if os.Getenv("CI") == "true" {
			tb.Fatal(reason)
		}
		tb.Skip(reason)
	}
	return addr
}

func connect(tb testing.TB, addr string) *redis.Client {
	tb.Helper()
	rdb := redis.NewClient(&redis.Options{Addr: addr})
	tb.Cleanup(func() { _ = rdb.Close() })
	return rdb
}

func freshAccount() string {
	return strings.ToLower(rand.Text())
}

func newLimiter(tb testing.TB, addr, account string, options ...Option) *Limiter {
	tb.Helper()
	limiter, err := New(connect(tb, addr), account, options...)
	require.NoError(tb, err)
	return limiter
}

// stubRedis answers the rate-limiting script without a network, so it can be used with synctest.
type stubRedis struct {
	redis.UniversalClient
	answer func(*redis.Cmd)
}

func (s stubRedis) EvalSha(ctx context.Context, _ string, _ []string, _ ...any) *redis.Cmd {
	cmd := redis.NewCmd(ctx)
	s.answer(cmd)
	return cmd
}

func stubbed(t *testing.T, answer func(*redis.Cmd), options ...Option) *Limiter {
	t.Helper()
	limiter, err := New(stubRedis{answer: answer}, "tax", options...)
	require.NoError(t, err)
	return limiter
}

// countingLimiter grants everything.
type countingLimiter struct{ calls atomic.Int64 }

func (c *countingLimiter) Wait(context.Context, govukpay.Bucket) error {
	c.calls.Add(1)
	return nil
}

// listen serves each connection to a new loopback address with handle, until the test ends.
func listen(t *testing.T, handle func(net.Conn)) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	var wg sync.WaitGroup
	t.Cleanup(func() {
		_ = listener.Close()
		wg.Wait()
	})
	wg.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			context.AfterFunc(t.Context(), func() { _ = conn.Close() })
			wg.Go(func() {
				defer conn.Close()
				handle(conn)
			})
		}
	})
	return listener.Addr().String()
}

// silentServer accepts connections and never answers.
func silentServer(t *testing.T) string {
	t.Helper()
	return listen(t, func(conn net.Conn) { _, _ = io.Copy(io.Discard, conn) })
}

// deadAddr is a loopback address that refuses connections.
func deadAddr(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, listener.Close())
	return listener.Addr().String()
}

// switchedRedis forwards to Redis while up is set, and otherwise hangs up on whoever speaks.
func switchedRedis(t *testing.T, up *atomic.Bool) string {
	t.Helper()
	return proxy(t, func(_, upstream net.Conn, request []byte) bool {
		if !up.Load() {
			return false
		}
		_, _ = upstream.Write(request)
		return true
	})
}

// clusterOfOne forwards to Redis, and claims to be a cluster's only node.
func clusterOfOne(t *testing.T) string {
	t.Helper()
	return proxy(t, func(conn, upstream net.Conn, request []byte) bool {
		if bytes.Contains(request, []byte("cluster\r\n$5\r\nslots")) {
			_, _ = fmt.Fprintf(conn, "*1\r\n*3\r\n:0\r\n:16383\r\n*2\r\n$9\r\n127.0.0.1\r\n:%d\r\n",
				conn.LocalAddr().(*net.TCPAddr).Port)
		} else {
			_, _ = upstream.Write(request)
		}
		return true
	})
}

// proxy stands before Redis, and hangs up when pass returns false.
func proxy(t *testing.T, pass func(conn, upstream net.Conn, request []byte) bool) string {
	t.Helper()
	addr := redisAddr(t)
	return listen(t, func(conn net.Conn) {
		upstream, err := net.Dial("tcp", addr)
		if err != nil {
			return
		}
		defer upstream.Close()
		go func() { _, _ = io.Copy(conn, upstream) }()
		buffer := make([]byte, 4096)
		for {
			n, err := conn.Read(buffer)
			if err != nil || !pass(conn, upstream, buffer[:n]) {
				return
			}
		}
	})
}
