package mockserver

import (
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/access"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
	"github.com/govukpay/govukpay/mockserver/internal/publicapi"
	"github.com/govukpay/govukpay/mockserver/internal/requestlog"
	"github.com/govukpay/govukpay/mockserver/internal/webhooks"
)

// Server is one mock of GOV.UK Pay.
type Server struct {
	rates    govukpay.Rates
	engine   *engine.Engine
	faults   *faults.Set
	requests *requestlog.Log
	limiter  *publicapi.Limiter
	webhooks *webhooks.Dispatcher

	guard   access.Guard
	account *Account
	handler http.Handler
	network *network

	mu       sync.Mutex
	accounts map[int64]*Account // those handed out so far
}

// TB is the part of [testing.TB] that [Start] uses.
type TB interface {
	Helper()
	Cleanup(func())
	Fatalf(format string, args ...any)
}

// Start runs a mock on a free loopback port until the test ends. It fails the
// test if an option is bad.
func Start(t TB, options ...Option) *Server {
	t.Helper()
	s, err := New(options...)
	if err != nil {
		t.Fatalf("%v", err)
		return nil
	}
	t.Cleanup(s.Close)
	return s
}

// New is [Start] for programs. Call [Server.Close] when done.
func New(options ...Option) (*Server, error) {
	set, err := newSettings(options)
	if err != nil {
		return nil, wrapError(err)
	}
	s := &Server{
		rates: set.rates, faults: faults.NewSet(set.engine.Seed), requests: new(requestlog.Log), accounts: map[int64]*Account{},
		guard: access.Guard{Token: set.adminToken, Exposed: !access.LoopbackName(set.address)},
	}
	set.engine.RecurringFails = s.faults.ForProvider(faults.RecurringFailure)
	set.engine.CaptureFails = s.faults.ForProvider(faults.CaptureFailure)
	set.engine.RefundFails = s.faults.ForProvider(faults.RefundFailure)
	set.engine.TransferFails = s.faults.ForProvider(faults.TransferFailure)
	s.engine = engine.New(set.engine)
	s.webhooks = webhooks.New(s.engine, set.webhookClient)
	s.limiter = &publicapi.Limiter{Rates: [...]int{set.rates.Create, set.rates.Capture, set.rates.Other, set.rates.Read}}
	if err := s.open(set); err != nil {
		s.engine.Close()
		s.webhooks.Close()
		return nil, err
	}
	return s, nil
}

// open listens last, so that no request meets a mock that is half set up.
func (s *Server) open(set settings) (err error) {
	if s.account, err = s.AddAccount(set.account); err != nil {
		return err
	}
	if set.config != nil {
		if err := s.control().Apply(set.config); err != nil {
			return wrapError(configError(set.configPath, err))
		}
	}
	s.handler = s.routes()
	if set.publicURL != "" {
		s.handler = httpio.WithPublicURL(s.handler, set.publicURL)
	}
	if set.noListener {
		s.network = inMemory(s.handler)
		return nil
	}
	s.network, err = listen(s.handler, set.address)
	return wrapError(err)
}

// URL returns the base URL, such as "http://127.0.0.1:49152".
func (s *Server) URL() string { return s.network.url }

// Handler returns the mock as a handler, to mount on a server of your own.
// Some routes check the host name: see [WithAdminToken].
func (s *Server) Handler() http.Handler { return s.handler }

// HTTPClient returns a client that reaches this mock, even one made
// [WithoutListener]. [Server.Close] closes its connections.
func (s *Server) HTTPClient() *http.Client { return &http.Client{Transport: s.network.transport} }

// Account returns the default account: a sandbox test account with every
// feature on, unless [WithAccount] said otherwise.
func (s *Server) Account() *Account { return s.account }

// APIKey returns the default account's key.
func (s *Server) APIKey() string { return s.account.APIKey() }

// Client is [Account.Client] for the default account.
func (s *Server) Client(options ...govukpay.Option) *govukpay.Client {
	return s.account.Client(options...)
}

// Now returns the time on the mock's clock, in UTC and to the millisecond. The
// public API's Date header follows the same clock.
func (s *Server) Now() time.Time { return s.engine.Now() }

// Advance moves the clock forward. Whatever falls due on the way happens at its own
// time, in order. An unpaid payment expires 90 minutes after its creation, once it
// has been idle for 5, and a capturable one after 120 hours. An idempotency key
// is forgotten after 24 hours. Stripe and Adyen each pay out after two working days,
// if the account's balance with them is then at least £1.
//
// Webhooks are sent in the background: see [Server.WaitForWebhooks]. Advance panics
// if d is negative.
func (s *Server) Advance(d time.Duration) {
	if err := s.engine.Advance(d); err != nil {
		panic(wrapError(err))
	}
}

// Close stops the mock, cutting short any request or webhook in flight, and
// waits for its goroutines. Calling it again does nothing.
func (s *Server) Close() {
	s.engine.Close()
	s.webhooks.Close()
	s.network.close()
}

// wrapError prefixes err with the package name. It passes nil through.
func wrapError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("mockserver: %w", err)
}

// errorOnly drops an engine call's result and wraps its error.
func errorOnly[T any](_ T, err error) error { return wrapError(err) }
