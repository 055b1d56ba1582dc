// Package recent keeps the latest items of each account, so that a busy account
// cannot push another's out of a log that they share.
package recent

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// Limit is how many items are kept of each account, and the most that are listed at once.
const Limit = 1000

// NoAccount owns the items that belong to none, such as a request with a wrong key.
const NoAccount int64 = 0

// Log holds the items. The zero value is ready. It is not safe for concurrent use.
type Log[T any] struct {
	rings map[int64]*ring[T]
	added uint64
}

type ring[T any] struct {
	items  []numbered[T]
	oldest int
}

type numbered[T any] struct {
	number uint64
	item   T
}

// Add records an item, forgetting the account's oldest if it has [Limit] already.
func (l *Log[T]) Add(accountID int64, item T) {
	r := l.rings[accountID]
	if r == nil {
		if l.rings == nil {
			l.rings = map[int64]*ring[T]{}
		}
		r = new(ring[T])
		l.rings[accountID] = r
	}
	l.added++
	if len(r.items) < Limit {
		r.items = append(r.items, numbered[T]{l.added, item})
		return
	}
	r.items[r.oldest] = numbered[T]{l.added, item}
	r.oldest = (r.oldest + 1) % Limit
}

// List returns an account's items, or the latest of all for [engine.AnyAccount], oldest first.
func (l *Log[T]) List(accountID int64) []T {
	if accountID == engine.AnyAccount {
		return l.Where(everything)
	}
	return l.Merge(accountID)
}

// Merge returns the latest items of just these accounts, oldest first.
func (l *Log[T]) Merge(accountIDs ...int64) []T {
	return l.latest(slices.Values(accountIDs), everything)
}

// Where returns the latest items that are wanted, whatever their account, oldest first.
func (l *Log[T]) Where(wanted func(T) bool) []T { return l.latest(maps.Keys(l.rings), wanted) }

func everything[T any](T) bool { return true }

func (l *Log[T]) latest(accountIDs iter.Seq[int64], wanted func(T) bool) []T {
	var all []*numbered[T]
	for id := range accountIDs {
		r := l.rings[id]
		for i := 0; r != nil && i < len(r.items); i++ {
			if n := &r.items[(r.oldest+i)%len(r.items)]; wanted(n.item) {
				all = append(all, n)
			}
		}
	}
	slices.SortFunc(all, func(a, b *numbered[T]) int { return cmp.Compare(a.number, b.number) })
	all = all[max(len(all)-Limit, 0):]
	items := make([]T, len(all))
	for i, n := range all {
		items[i] = n.item
	}
	return items
}

// Clear forgets an account's items, or all for [engine.AnyAccount].
func (l *Log[T]) Clear(accountID int64) {
	if accountID == engine.AnyAccount {
		l.rings = nil
	}
	delete(l.rings, accountID)
}
