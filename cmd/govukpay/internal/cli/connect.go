package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// defaultReads is a third of the 75 reads a second that GOV.UK Pay's source
// allows an account, which leaves the rest for the team's own service.
const defaultReads = 25

// Config says how a command connects.
type Config struct {
	// Demo starts an embedded mock with the options in Mock, and ignores the environment.
	Demo bool
	Mock []mockserver.Option
	// Reads is the most reads to send in a second, 25 when zero.
	Reads  int
	Client []govukpay.Option
}

// Account is the account that a command works on.
type Account struct {
	Client *govukpay.Client
	// ReadOnly fails with [ErrReadOnly] rather than send anything but a read. It shares Client's rate limit.
	ReadOnly *govukpay.Client
	// Mode is "live", "test" or "demo". Stored journals depend on these words.
	Mode string
	// Mock is nil without -demo. With it, the command adds its own samples.
	Mock *mockserver.Server
}

// Connect returns the account that the environment names, or the demo's. It
// sends nothing. Close the account when done.
func Connect(env Env, config Config) (*Account, error) {
	if config.Demo {
		mock, err := mockserver.New(config.Mock...)
		if err != nil {
			return nil, err
		}
		reads := govukpay.WithLimiter(onlyReads{govukpay.NewLimiter(govukpay.Rates{})})
		readOnly := mock.Client(append(slices.Clone(config.Client), reads)...)
		return &Account{Client: mock.Client(config.Client...), ReadOnly: readOnly, Mode: "demo", Mock: mock}, nil
	}
	key := strings.TrimSpace(strings.TrimPrefix(env.Getenv("GOVUK_PAY_API_KEY"), "\uFEFF"))
	if key == "" {
		return nil, fmt.Errorf("%w: GOVUK_PAY_API_KEY is not set: set it, or try the command with -demo", ErrUsage)
	}
	rates := govukpay.DefaultRates()
	rates.Read = cmp.Or(config.Reads, defaultReads)
	limiter := govukpay.NewLimiter(rates)
	options := append([]govukpay.Option{
		govukpay.WithBaseURL(cmp.Or(strings.TrimSpace(env.Getenv("GOVUK_PAY_BASE_URL")), govukpay.DefaultBaseURL)),
		govukpay.WithLimiter(limiter),
	}, config.Client...)
	client, err := govukpay.NewClient(key, options...)
	if err != nil {
		return nil, fmt.Errorf("%w: check GOVUK_PAY_API_KEY and GOVUK_PAY_BASE_URL: %w", ErrUsage, err)
	}
	account := &Account{Client: client, Mode: "live"} // older live keys have no prefix
	if strings.HasPrefix(key, "api_test_") {
		account.Mode = "test"
	}
	account.ReadOnly, err = govukpay.NewClient(key, append(options, govukpay.WithLimiter(onlyReads{limiter}))...)
	return account, err
}

// ErrReadOnly is what [Account.ReadOnly] gives for a call that would change something.
var ErrReadOnly = errors.New("this client only reads")

// onlyReads is a limiter, which a client consults before every request.
type onlyReads struct{ govukpay.Limiter }

func (l onlyReads) Wait(ctx context.Context, bucket govukpay.Bucket) error {
	if bucket != govukpay.BucketRead {
		return ErrReadOnly
	}
	return l.Limiter.Wait(ctx, bucket)
}

// Close stops the demo's mock, if there is one.
func (a *Account) Close() {
	if a.Mock != nil {
		a.Mock.Close()
	}
}
