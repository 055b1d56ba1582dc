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
// status 1 if it fails.
func Main(run func(ctx context.Context, out io.Writer, env Env) error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	env := Env{APIKey: strings.TrimSpace(os.Getenv("GOVUK_PAY_API_KEY")), BaseURL: os.Getenv("GOVUK_PAY_BASE_URL")}
	err := run(ctx, os.Stdout, env)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// Connect returns a client for GOV.UK Pay if e has a test key, and refuses any
// other. With no key it starts a mock, which stops when ctx ends.
func (e Env) Connect(ctx context.Context) (*govukpay.Client, error) {
	if strings.HasPrefix(e.APIKey, "api_test_") {
		return govukpay.NewClient(e.APIKey, govukpay.WithBaseURL(cmp.Or(e.BaseURL, govukpay.DefaultBaseURL)))
	}
	if e.APIKey != "" { // older live keys have no prefix at all
		return nil, errors.New("the examples refuse a live key: unset GOVUK_PAY_API_KEY, or set it to one that starts with api_test_")
	}
	mock, err := mockserver.New()
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, mock.Close)
	return mock.Client(), nil
}
