package engine

import (
	"cmp"
	"slices"
	"sort"
	"strings"
	"time"
)

// ledger is an account's indexes.
type ledger struct {
	payments   timeline[*payment]
	refunds    timeline[*refund]
	agreements timeline[*agreement]
	disputes   timeline[*dispute]

	byReference      map[string]*timeline[*payment] // keyed in lower case
	byProviderID     map[string]*payment
	byIdempotencyKey map[string]keyedRequest

	balances map[Provider]balance
}

func newLedger() ledger {
	return ledger{
		byReference:      map[string]*timeline[*payment]{},
		byProviderID:     map[string]*payment{},
		byIdempotencyKey: map[string]keyedRequest{},
		balances:         map[Provider]balance{},
	}
}

func (l *ledger) index(p *payment) {
	key := strings.ToLower(p.Reference)
	if l.byReference[key] == nil {
		l.byReference[key] = new(timeline[*payment])
	}
	l.byReference[key].add(p.Created, p)
	l.payments.add(p.Created, p)
}

// timeline keeps items oldest first, with ties in order of arrival. Items that
// arrive out of order, as seeded ones do, are sorted together at the next read.
type timeline[T any] struct {
	entries  []entry[T]
	unsorted bool
}

type entry[T any] struct {
	at   int64 // Unix milliseconds
	item T
}

func (l *timeline[T]) add(at time.Time, item T) {
	n, ms := len(l.entries), at.UnixMilli()
	l.unsorted = l.unsorted || (n > 0 && l.entries[n-1].at > ms)
	l.entries = append(l.entries, entry[T]{ms, item})
}

// between returns the entries from first to last inclusive, in Unix milliseconds.
func (l *timeline[T]) between(first, last int64) []entry[T] {
	if l.unsorted {
		slices.SortStableFunc(l.entries, func(a, b entry[T]) int { return cmp.Compare(a.at, b.at) })
		l.unsorted = false
	}
	start := sort.Search(len(l.entries), func(i int) bool { return l.entries[i].at >= first })
	rest := l.entries[start:]
	return rest[:sort.Search(len(rest), func(i int) bool { return rest[i].at > last })]
}
