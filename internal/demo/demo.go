// Package demo is the start-up code that the smaller examples share: it chooses
// between the embedded mock and GOV.UK Pay, and keeps them away from real money.
package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// Env is what an example reads from its environment. The zero Env means the
// embedded mock.
type Env struct {
	// APIKey is GOVUK_PAY_API_KEY.
	APIKey string
	// BaseURL is GOVUK_PAY_BASE_URL, for using APIKey somewhere other than GOV.UK Pay.
	BaseURL string
}

// Main runs an example until it returns or is interrupted, and exits with
// status 1 if it fails. It refuses to start with anything but a test key.
func Main(run func(ctx context.Context, out io.Writer, env Env) error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	env := Env{APIKey: strings.TrimSpace(os.Getenv("GOVUK_PAY_API_KEY")), BaseURL: os.Getenv("GOVUK_PAY_BASE_URL")}
	err := env.check()
	if err == nil {
		err = run(ctx, os.Stdout, env)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// check goes by the test prefix, because older live keys have no prefix at all.
func (e Env) check() error {
	if e.APIKey != "" && !strings.HasPrefix(e.APIKey, "api_test_") {
		return errors.New("the examples refuse a live key: unset GOVUK_PAY_API_KEY, or set it to one that starts with api_test_")
	}
	return nil
}

// Connect returns a client for GOV.UK Pay if e has a key, with a nil
// mock. Otherwise it starts a mock, which stops when ctx ends.
func (e Env) Connect(ctx context.Context, options ...mockserver.Option) (*govukpay.Client, *mockserver.Server, error) {
	if err := e.check(); err != nil {
		return nil, nil, err
	}
	if e.APIKey != "" {
		client, err := govukpay.NewClient(e.APIKey, govukpay.WithBaseURL(cmp.Or(e.BaseURL, govukpay.DefaultBaseURL)))
		return client, nil, err
	}
	mock, err := mockserver.New(options...)
	if err != nil {
		return nil, nil, err
	}
	context.AfterFunc(ctx, mock.Close)
	return mock.Client(), mock, nil
}
