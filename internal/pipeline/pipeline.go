// Package pipeline sends the calls of both clients and applies the money rule
// to them: a call that changes something succeeds, fails having changed
// nothing, or is reported as unknown. It is never repeated unless its
// [Policy] says that repeating it is harmless.
package pipeline

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/govukpay/govukpay/internal/keylock"
	"github.com/govukpay/govukpay/internal/validate"
)

// Defaults for the zero values of a [Config].
const (
	defaultTimeout  = 30 * time.Second
	defaultAttempts = 4
	defaultMinWait  = 250 * time.Millisecond
	defaultMaxWait  = 10 * time.Second
)

const userAgent = "govukpay (+https://github.com/govukpay/govukpay)"

// Config describes a [Pipeline]. Only BaseURL is required.
type Config struct {
	BaseURL    string
	HTTPClient *http.Client
	Logger     *slog.Logger
	// Product goes before the library's own name in the User-Agent header.
	Product string
	// Timeout bounds one attempt. When zero, HTTPClient's timeout applies if it has one.
	Timeout time.Duration
	// Attempts counts the first try too.
	Attempts         int
	MinWait, MaxWait time.Duration
	// Hooks run one inside the other, the first outermost.
	Hooks          []Hook
	SkipValidation bool
}

// API is what differs between the two clients.
type API struct {
	// Name starts every error.
	Name string
	// Prepare adds to a call what all of the client's have, such as credentials and [Call.Refuse].
	Prepare func(context.Context, *Call) error
	// Invalid and Unknown make the root package's errors. Invalid returns nil if there are no problems.
	Invalid func(validate.Problems) error
	Unknown func(call *Call, cause error) error
}

// Apply runs a client's options on its settings, stopping at the first bad one.
func Apply[S any, O ~func(*S) error](settings *S, options []O) error {
	for _, option := range options {
		if option == nil {
			return errors.New("an option is nil")
		}
		if err := option(settings); err != nil {
			return err
		}
	}
	return nil
}

// Borrow applies an option of the root package to another client's config, so that
// each shared option is written once. S is the root package's unexported settings.
func Borrow[S any, P interface {
	*S
	Configure(*Config)
}](option func(P) error, config *Config) error {
	settings := P(new(S))
	settings.Configure(config)
	return option(settings)
}

// Pipeline sends calls to one API. It is safe for concurrent use.
type Pipeline struct {
	// Refunding is locked by payment ID.
	Refunding keylock.Set

	api       API
	config    Config      // with its defaults
	client    http.Client // a copy of the caller's, if there is one
	private   bool
	userAgent string
	// http2 is whether the latest answer came over HTTP/2.
	http2 atomic.Bool
}

// New checks c and fills in its defaults.
func New(api API, c Config) (*Pipeline, error) {
	base, err := parseBaseURL(c.BaseURL)
	switch {
	case err != nil:
		return nil, err
	case c.Attempts < 0 || c.MinWait < 0 || c.MaxWait < 0:
		return nil, errors.New("the retry settings hold a negative value")
	case c.MaxWait > 0 && c.MinWait > c.MaxWait:
		return nil, errors.New("the retry settings have MinWait above MaxWait")
	case !IsPrintable(c.Product):
		return nil, errors.New("the user agent must be printable ASCII")
	}
	own := cmp.Or(c.HTTPClient, &http.Client{})
	c.BaseURL = base.String()
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	c.Timeout = cmp.Or(c.Timeout, max(own.Timeout, 0), defaultTimeout)
	c.Attempts = cmp.Or(c.Attempts, defaultAttempts)
	c.MaxWait = cmp.Or(c.MaxWait, max(defaultMaxWait, c.MinWait))
	c.MinWait = min(cmp.Or(c.MinWait, defaultMinWait), c.MaxWait)
	return &Pipeline{
		api:       api,
		config:    c,
		private:   base.Scheme == "https" || base.Hostname() == "localhost" || net.ParseIP(base.Hostname()).IsLoopback(),
		client:    *own,
		userAgent: strings.TrimSpace(c.Product + " " + userAgent),
	}, nil
}

// Private reports whether requests are encrypted or stay on this machine.
func (p *Pipeline) Private() bool { return p.private }

// parseBaseURL never quotes raw in an error, since it may hold a password or
// be a key passed in the wrong place.
func parseBaseURL(raw string) (*url.URL, error) {
	u, err := url.Parse(strings.TrimRight(strings.TrimSpace(raw), "/"))
	switch {
	case err != nil || u.Hostname() == "" || (u.Scheme != "http" && u.Scheme != "https"):
		return nil, errors.New("the base URL must be an absolute http or https URL")
	case u.User != nil || u.RawQuery != "" || u.ForceQuery || u.Fragment != "":
		return nil, errors.New("the base URL must not hold credentials, a query or a fragment")
	}
	// Every route starts with /v1, so a base that ends in it would make each read "not found".
	for _, route := range []string{"/v1/payments", "/v1"} {
		if path, ok := strings.CutSuffix(u.Path, route); ok {
			u.Path, u.RawPath = strings.TrimRight(path, "/"), strings.TrimSuffix(u.RawPath, route)
			break
		}
	}
	return u, nil
}

// sharedTransport serves every client that brings none, so that making a
// client per request strands no connections. It keeps enough idle connections
// for a busy service, where http.DefaultTransport keeps two.
var sharedTransport = sync.OnceValue(func() *http.Transport {
	return &http.Transport{
		Proxy:             http.ProxyFromEnvironment,
		DialContext:       (&net.Dialer{Timeout: 10 * time.Second}).DialContext,
		ForceAttemptHTTP2: true,
		// Without pings, every call would wait on a connection that has silently died.
		HTTP2:               &http.HTTP2Config{SendPingTimeout: 10 * time.Second, PingTimeout: 5 * time.Second},
		MaxIdleConnsPerHost: 64,
		IdleConnTimeout:     30 * time.Second,
		TLSHandshakeTimeout: 10 * time.Second,
	}
})

// stockTransport is net/http's own default. It is nil if a package that was
// initialised earlier has put something else there.
var stockTransport, _ = http.DefaultTransport.(*http.Transport)

// transport gives the transport for an attempt. http.DefaultTransport is read every
// time, because a test may replace it after making its client, and must not then
// reach GOV.UK Pay.
func (p *Pipeline) transport() http.RoundTripper {
	if p.client.Transport != nil {
		return p.client.Transport
	}
	current := http.DefaultTransport
	if t, ok := current.(*http.Transport); current == nil || (ok && t == stockTransport && p.config.HTTPClient == nil) {
		return sharedTransport()
	}
	return current
}
