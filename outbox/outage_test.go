package outbox

import (
	"context"
	"net"
	"net/http"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// link stands between an outbox and PostgreSQL.
type link struct {
	url  string
	down atomic.Bool  // it hangs up on whoever speaks
	hung sync.RWMutex // nothing passes while this is locked
}

func newLink(t *testing.T, database string) *link {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	u, err := url.Parse(database)
	require.NoError(t, err)
	server := u.Host
	u.Host = listener.Addr().String()

	l := &link{url: u.String()}
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			if far, err := net.Dial("tcp", server); err == nil {
				go l.pass(near, far)
				go l.pass(far, near)
			}
		}
	}()
	return l
}

func (l *link) pass(from, to net.Conn) {
	defer to.Close()
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil || l.down.Load() {
			return
		}
		l.hung.RLock()
		_, _ = to.Write(buffer[:n])
		l.hung.RUnlock()
	}
}

func TestASuccessOutlastsABriefDatabaseOutage(t *testing.T) {
	t.Parallel()
	database := newLink(t, newPostgres(t))
	delivered := make(chan Record, 1)
	r := newRig(t, database.url)
	r.config.OnDelivered = func(_ context.Context, record Record) error {
		delivered <- record
		return nil
	}
	r.service.setIntercept(func(w http.ResponseWriter, req *http.Request, next http.Handler) {
		database.down.Store(true)
		time.AfterFunc(200*time.Millisecond, func() { database.down.Store(false) })
		next.ServeHTTP(w, req)
	})
	r.open().enqueue("order-1")
	r.start()

	eventually(t, "the success is reported", func() bool { return len(delivered) > 0 })
	box, _ := openDatabase(t, database.url, enqueueOnly) // on connections that the outage did not break
	assert.Equal(t, []Record{<-delivered}, records(t, box, StateDelivered))
}

func TestRunStopsWhileTheDatabaseHangsAndCanRunAgain(t *testing.T) {
	t.Parallel()
	database := newLink(t, newPostgres(t))
	r := newRig(t, database.url)
	r.config.timing.grace = time.Second
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	r.service.setIntercept(func(w http.ResponseWriter, req *http.Request, next http.Handler) {
		database.hung.Lock()
		stop()
		next.ServeHTTP(w, req)
	})
	r.open().enqueue("order-1")
	assert.NoError(t, r.box.Run(ctx))
	assert.Contains(t, r.log.String(), "stopped without waiting")

	database.hung.Unlock()
	r.service.setIntercept(nil)
	r.enqueue("order-2")
	ctx, stop = context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- r.box.Run(ctx) }()
	eventually(t, "the next record is sent", func() bool { return len(r.service.attempts("order-2")) > 0 })
	stop()
	assert.NoError(t, <-done)
}
