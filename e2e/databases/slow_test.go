package databases

import (
	"context"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// slowClient returns a client whose answers take delay, half of it each way. It calls
// arrived as each request reaches the mock.
func slowClient(srv *mockserver.Server, delay time.Duration, arrived func(req *http.Request, status int)) *govukpay.Client {
	transport := slowTransport{srv.HTTPClient().Transport, delay, arrived}
	return srv.Client(govukpay.WithHTTPClient(&http.Client{Transport: transport}),
		govukpay.WithRetry(govukpay.Retry{}), govukpay.WithLimiter(govukpay.NewLimiter(govukpay.DefaultRates())))
}

type slowTransport struct {
	next    http.RoundTripper
	delay   time.Duration
	arrived func(req *http.Request, status int)
}

func (t slowTransport) RoundTrip(req *http.Request) (*http.Response, error) {
	if err := sleep(req.Context(), t.delay/2); err != nil {
		return nil, err
	}
	resp, err := t.next.RoundTrip(req)
	if err != nil {
		return nil, err
	}
	t.arrived(req, resp.StatusCode)
	if err := sleep(req.Context(), t.delay/2); err != nil {
		_ = resp.Body.Close()
		return nil, err
	}
	return resp, nil
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err()
}

// slowStore gives each call a cost in simulated time, which stands still while a real database works.
type slowStore struct {
	delay time.Duration

	mu    sync.Mutex
	store journal.Store
	keys  map[[2]string]bool // each record's account and key
}

func newSlowStore(delay time.Duration) *slowStore {
	return &slowStore{delay: delay, store: journal.NewMemoryStore(), keys: map[[2]string]bool{}}
}

func (s *slowStore) Load(ctx context.Context, account, key string) (journal.Record, error) {
	time.Sleep(s.delay)
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.store.Load(ctx, account, key)
}

func (s *slowStore) Due(ctx context.Context, account string, now time.Time) ([]string, error) {
	time.Sleep(s.delay)
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.store.Due(ctx, account, now)
}

func (s *slowStore) Save(ctx context.Context, record journal.Record) (bool, error) {
	time.Sleep(s.delay)
	return s.saveNow(ctx, record)
}

func (s *slowStore) saveNow(ctx context.Context, record journal.Record) (bool, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.keys[[2]string{record.Account, record.Key}] = true
	return s.store.Save(ctx, record)
}

// moveTo carries on in the store that move makes from the records.
func (s *slowStore) moveTo(tb testing.TB, move func([]journal.Record) (journal.Store, func())) (release func()) {
	tb.Helper()
	s.mu.Lock()
	defer s.mu.Unlock()
	var records []journal.Record
	for name := range s.keys {
		record, err := s.store.Load(context.Background(), name[0], name[1])
		require.NoError(tb, err)
		records = append(records, record)
	}
	s.store, release = move(records)
	return release
}
