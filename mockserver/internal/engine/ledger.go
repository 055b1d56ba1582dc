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

	byReference      map[string]timeline[*payment] // keyed in lower case
	byProviderID     map[string]*payment
	byIdempotencyKey map[string]keyedRequest

	// balance is what Stripe has yet to pay out, by the day on which it falls due.
	balance map[time.Time]takings
}

func newLedger() ledger {
	return ledger{
		byReference:      map[string]timeline[*payment]{},
		byProviderID:     map[string]*payment{},
		byIdempotencyKey: map[string]keyedRequest{},
		balance:          map[time.Time]takings{},
	}
}

func (l *ledger) index(p *payment) {
	l.payments.add(p.Created, p)
	key := strings.ToLower(p.Reference)
	line := l.byReference[key]
	line.add(p.Created, p)
	l.byReference[key] = line
}

// withReference returns the payments that have a reference, ignoring case.
func (l *ledger) withReference(reference string) *timeline[*payment] {
	key := strings.ToLower(reference)
	line := l.byReference[key]
	if line.sorted < len(line.entries) {
		line.order()
		l.byReference[key] = line
	}
	return &line
}

// timeline keeps items oldest first, with ties in order of arrival. Items that
// arrive out of order, as seeded ones do, are sorted together at the next read.
type timeline[T any] struct {
	entries []entry[T]
	sorted  int // the length of the prefix known to be in order
}

type entry[T any] struct {
	at   int64 // Unix milliseconds
	item T
}

func (l *timeline[T]) add(at time.Time, item T) {
	n, ms := len(l.entries), at.UnixMilli()
	if l.sorted == n && (n == 0 || l.entries[n-1].at <= ms) {
		l.sorted++
	}
	l.entries = append(l.entries, entry[T]{ms, item})
}

// between returns the entries from first to last inclusive, in Unix milliseconds.
func (l *timeline[T]) between(first, last int64) []entry[T] {
	l.order()
	start := sort.Search(len(l.entries), func(i int) bool { return l.entries[i].at >= first })
	rest := l.entries[start:]
	return rest[:sort.Search(len(rest), func(i int) bool { return rest[i].at > last })]
}

// order sorts the late arrivals and merges them in from the back.
func (l *timeline[T]) order() {
	if l.sorted == len(l.entries) {
		return
	}
	late := slices.Clone(l.entries[l.sorted:])
	slices.SortStableFunc(late, func(a, b entry[T]) int { return cmp.Compare(a.at, b.at) })
	for i, j := l.sorted-1, len(late)-1; j >= 0; {
		if i >= 0 && l.entries[i].at > late[j].at {
			l.entries[i+j+1] = l.entries[i]
			i--
		} else {
			l.entries[i+j+1] = late[j]
			j--
		}
	}
	l.sorted = len(l.entries)
}
