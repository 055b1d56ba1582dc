package journal

import (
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
	sweepRate            int

	clock clock
	// turns spares this process from racing itself. Safety rests on the store alone.
	turns keylock.Set
	// sending holds a token for each refund request that is under way.
	sending chan struct{}
}

// Option configures a [Journal].
type Option func(*Journal)

// WithAccount names the GOV.UK Pay account, so that several can share a store
// without seeing each other's records. The name is yours to choose, such as
// "permits-live", and is "default" without this option. Never change it: the
// journal would no longer find what it has done. Do not put # in it, since the
// journal adds endings such as "#problems" to the name for records of its own.
//
// The API key cannot serve as the name, because keys are replaced.
func WithAccount(name string) Option { return func(j *Journal) { j.account = name } }

// WithDuplicateReview is for when a refund may have been made outside this journal
// before you ask for it, by staff or by a program with another store. If a payment has
// any refund of the same amount that the journal did not make, the new one goes to review
// unsent. The finding [NotMade] releases it.
//
// Without this option, that happens only for a refund made since yours was asked for.
func WithDuplicateReview() Option { return func(j *Journal) { j.reviewAnyEqualRefund = true } }

// WithSweepRate sets how many reads a second [Journal.Sweep] may make. Sweeps that
// are on the same records share the rate, so several read little faster than one. The
// default is 30, which leaves your service most of the 75 that GOV.UK Pay's source allows
// an account. Zero or less means no limit, which suits a test with many records.
func WithSweepRate(readsPerSecond int) Option {
	return func(j *Journal) { j.sweepRate = readsPerSecond }
}

// New returns a journal that calls GOV.UK Pay with client and keeps its records
// in store. Every process that works for the account must use the same store.
func New(client *govukpay.Client, store Store, options ...Option) *Journal {
	j := &Journal{client: client, store: store, account: "default", sweepRate: 30, sending: make(chan struct{}, maxSending)}
	for _, option := range options {
		option(j)
	}
	return j
}
