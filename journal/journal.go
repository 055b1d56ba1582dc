package journal

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/keylock"
)

// Journal takes payments and makes refunds for one GOV.UK Pay account. It is
// safe for concurrent use.
type Journal struct {
	client               *govukpay.Client
	store                Store
	account              string
	reviewAnyEqualRefund bool
	// turns spares this process from racing itself. Safety rests on the store alone.
	turns keylock.Set
}

// Option configures a [Journal].
type Option func(*Journal)

// WithAccount names the GOV.UK Pay account, so that several can share a store
// without seeing each other's records. The name is yours to choose, such as
// "permits-live", and is "default" without this option. Never change it: the
// journal would no longer find what it has done.
//
// The API key cannot serve as the name, because keys are replaced.
func WithAccount(name string) Option { return func(j *Journal) { j.account = name } }

// WithDuplicateReview is for when the same refund may have been made outside this
// journal, by staff or by a program with another store. If a payment already has a
// refund of the same amount that the journal did not make, the new one goes to review
// unsent. The finding [NotMade] releases it.
func WithDuplicateReview() Option { return func(j *Journal) { j.reviewAnyEqualRefund = true } }

// New returns a journal that calls GOV.UK Pay with client and keeps its records
// in store. Every process that works for the account must use the same store.
func New(client *govukpay.Client, store Store, options ...Option) *Journal {
	j := &Journal{client: client, store: store, account: "default"}
	for _, option := range options {
		option(j)
	}
	return j
}

// session is one piece of work on one record.
type session struct {
	*Journal
	key    string
	answer govukpay.Response
	heard  time.Time
	// known lists the entries that the record had when the call last loaded or saved it.
	known []string
}

// work runs do on the record named key, when no other goroutine is at it.
func (j *Journal) work(ctx context.Context, key string, do func(context.Context, *session) error) error {
	return (&session{Journal: j, key: key}).run(ctx, do)
}

func (s *session) run(ctx context.Context, do func(context.Context, *session) error) error {
	unlock, err := s.turns.Lock(ctx, s.key)
	if err == nil {
		defer unlock()
		err = do(govukpay.RecordResponse(ctx, &s.answer), s)
	}
	if err != nil {
		return fmt.Errorf("journal: %s: %w", s.key, err)
	}
	return nil
}

// now is GOV.UK Pay's time, to the second, when it last answered this call. It is
// zero until then. Only a stub sends no date, and it runs on this machine's clock.
func (s *session) now() time.Time {
	if date, err := http.ParseTime(s.answer.Header.Get("Date")); err == nil {
		s.heard = date
	} else if s.answer.StatusCode != 0 {
		s.heard = time.Now().UTC().Truncate(time.Second)
	}
	return s.heard
}

// grace is how long a call may outlast its context: once to hear the answer to a
// refund that it has sent, and once to save what it has learnt.
const grace = 2 * time.Second

func detach(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), grace)
}

// maxKey keeps a record's key short enough for any database to index.
const maxKey = 200

// checkKey refuses a name that a database might alter or refuse.
func checkKey(field, key string) error {
	switch {
	case strings.TrimSpace(key) == "":
		return invalid(field, "is required")
	case len(key) > maxKey:
		return invalid(field, fmt.Sprintf("must be at most %d bytes long", maxKey))
	case !utf8.ValidString(key), strings.ContainsFunc(key, unicode.IsControl):
		return invalid(field, "must be UTF-8 text with no control characters")
	}
	return nil
}

func invalid(field, message string) error {
	return fmt.Errorf("journal: %w", &govukpay.ValidationError{Fields: []govukpay.InvalidField{{Field: field, Message: message}}})
}

// notYet reports a failure that may clear. GOV.UK Pay answers some of those with
// status 400, and a match with [govukpay.ErrInvalid] would tell the caller to give up.
func notYet(what string, err error) error {
	if errors.Is(err, govukpay.ErrInvalid) {
		err = errors.New(err.Error())
	}
	return fmt.Errorf("%s: %w", what, err)
}
