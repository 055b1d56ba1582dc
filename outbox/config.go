package outbox

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/riverqueue/river"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/validate"
)

const (
	defaultRetention = 24 * time.Hour
	forever          = -1 // as a River retention period
)

// Config describes what an outbox delivers and whom it tells. Only Accounts is required.
type Config struct {
	// Accounts gives the client for each account, by a name of your choosing: up to 40 lower-case letters and digits,
	// with single hyphens or underscores between. Only the name is stored, so you can change a key but
	// not a name. A process that only enqueues may leave the clients nil.
	Accounts map[string]*govukpay.Client

	// OnDelivered is called once GOV.UK Pay has accepted a notification, and OnExpired once one has run out of time.
	// Each is called at least once for a record, and calls can overlap. If one returns an error, that is logged and it
	// is called again an hour later. A panic counts as an error. Each must return when its context ends, which is
	// within two minutes, or it delays shutdown.
	OnDelivered, OnExpired func(context.Context, Record) error

	// Retention is how long a delivered record, with the personal details in it, is kept once OnDelivered has
	// succeeded. The default is 24 hours.
	Retention time.Duration

	// SkipValidation makes Enqueue leave it to GOV.UK Pay to judge notifications, for accounts with agreed
	// exceptions. Their clients need [govukpay.WithoutValidation] too. What cannot be stored is still refused.
	SkipValidation bool

	// Logger receives failed attempts, expiries and the messages of a River client that the outbox made. By default
	// warnings and errors go to [slog.Default], because delivery has no caller to return them to.
	Logger *slog.Logger

	timing *timing             // tests only
	tune   func(*river.Config) // tests only
}

// timing is the clock, and the periods that tests shorten.
type timing struct {
	now      func() time.Time
	interval time.Duration
	// lease is how long a worker may act on a job after fetching it. River gives the job to no other until then.
	lease time.Duration
	// scrub is how often a SQLite file is cleared of deleted records.
	scrub time.Duration
	// grace is how long Run may take to stop.
	grace time.Duration
}

func realTiming() *timing {
	return &timing{
		now:      time.Now,
		interval: govukpay.NotificationRetryInterval,
		lease:    2 * time.Minute,
		scrub:    time.Hour,
		grace:    10 * time.Second,
	}
}

// checked returns a copy of the config with its defaults filled in.
func (c Config) checked() (Config, error) {
	if len(c.Accounts) == 0 {
		return Config{}, errors.New("outbox: Config.Accounts is empty")
	}
	for name := range c.Accounts {
		if err := validate.AccountName(name); err != nil {
			return Config{}, fmt.Errorf("outbox: %w", err)
		}
	}
	if c.Retention < 0 {
		return Config{}, fmt.Errorf("outbox: Config.Retention must not be negative, got %s", c.Retention)
	}
	c.Accounts = maps.Clone(c.Accounts)
	c.Retention = cmp.Or(c.Retention, defaultRetention)
	c.Logger = cmp.Or(c.Logger, slog.New(warningsOnly{slog.Default().Handler()}))
	c.timing = cmp.Or(c.timing, realTiming())
	return c, nil
}

func (c Config) accountNames() []string {
	return slices.Sorted(maps.Keys(c.Accounts))
}

func (c Config) requireClients() error {
	for _, name := range c.accountNames() {
		if c.Accounts[name] == nil {
			return fmt.Errorf("outbox: account %q has no client to deliver with", name)
		}
	}
	return nil
}

// warningsOnly keeps River's routine messages out of a log that nobody asked the outbox to write to.
type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}

func (h warningsOnly) WithAttrs(attrs []slog.Attr) slog.Handler {
	return warningsOnly{h.Handler.WithAttrs(attrs)}
}

func (h warningsOnly) WithGroup(name string) slog.Handler {
	return warningsOnly{h.Handler.WithGroup(name)}
}
