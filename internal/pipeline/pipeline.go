// Package pipeline sends the calls of both clients and applies the money rule
// to them: a call that changes something succeeds, fails having changed
// nothing, or is reported as unknown. It is never repeated unless its
// [Policy] says that repeating it is harmless.
package pipeline

import (
	"cmp"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"
)

// Defaults for the zero values of a [Config].
const (
	DefaultTimeout  = 30 * time.Second
	DefaultAttempts = 4
	DefaultMinWait  = 250 * time.Millisecond
	DefaultMaxWait  = 10 * time.Second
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

// SetHTTPClient sets HTTPClient on behalf of an option, refusing nil.
func (c *Config) SetHTTPClient(client *http.Client) error {
	if client == nil {
		return errors.New("the HTTP client is nil")
	}
	c.HTTPClient = client
	return nil
}

// SetTimeout sets Timeout on behalf of an option, refusing one that is not positive.
func (c *Config) SetTimeout(timeout time.Duration) error {
	if timeout <= 0 {
		return errors.New("the timeout must be positive")
	}
	c.Timeout = timeout
	return nil
}

// Pipeline sends calls to one service. It is safe for concurrent use.
type Pipeline struct {
	base      string
	private   bool
	transport func() http.RoundTripper
	jar       http.CookieJar
	logger    *slog.Logger
	hooks     []Hook
	userAgent string
	// http2 is whether the latest answer came over HTTP/2.
	http2 atomic.Bool

	timeout          time.Duration
	attempts         int
	minWait, maxWait time.Duration
}

// New checks c and fills in its defaults.
// The hooks run one inside the other, the first outermost.
func New(c Config, hooks []Hook) (*Pipeline, error) {
	base, err := parseBaseURL(c.BaseURL)
	if err != nil {
		return nil, err
	}
	switch {
	case c.Attempts < 0 || c.MinWait < 0 || c.MaxWait < 0:
		return nil, errors.New("the retry settings hold a negative value")
	case c.MaxWait > 0 && c.MinWait > c.MaxWait:
		return nil, errors.New("the retry settings have MinWait above MaxWait")
	case !IsPrintable(c.Product):
		return nil, errors.New("the user agent must be printable ASCII")
	}

	p := &Pipeline{
		base:      base.String(),
		private:   base.Scheme == "https" || base.Hostname() == "localhost" || net.ParseIP(base.Hostname()).IsLoopback(),
		transport: transportOf(c.HTTPClient),
		hooks:     hooks,
		logger:    cmp.Or(c.Logger, slog.New(slog.DiscardHandler)),
		userAgent: strings.TrimSpace(c.Product + " " + userAgent),
		attempts:  cmp.Or(c.Attempts, DefaultAttempts),
		maxWait:   cmp.Or(c.MaxWait, max(DefaultMaxWait, c.MinWait)),
	}
	p.minWait = min(cmp.Or(c.MinWait, DefaultMinWait), p.maxWait)
	if h := c.HTTPClient; h != nil {
		p.jar = h.Jar
		c.Timeout = cmp.Or(c.Timeout, max(h.Timeout, 0))
	}
	p.timeout = cmp.Or(c.Timeout, DefaultTimeout)
	return p, nil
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
