// Package recent keeps the latest items of each account, so that a busy account
// cannot push another's out of a log that they share.
package recent

import (
	"cmp"
	"slices"
	"sync"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// Limit is how many items are kept of each account, and the most that are listed at once.
const Limit = 1000

// Log holds the items. The zero value is ready, and safe for concurrent use.
type Log[T any] struct {
	mu        sync.Mutex
	byAccount map[int64][]numbered[T]
	added     uint64
}

type numbered[T any] struct {
	number uint64
	item   T
}

// Add records an item, forgetting the account's oldest if it has [Limit] already.
func (l *Log[T]) Add(accountID int64, item T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.byAccount == nil {
		l.byAccount = map[int64][]numbered[T]{}
	}
	l.added++
	items := l.byAccount[accountID]
	l.byAccount[accountID] = append(items[max(len(items)+1-Limit, 0):], numbered[T]{l.added, item})
}

// List returns an account's items, or the latest of all for [engine.AnyAccount], oldest first.
func (l *Log[T]) List(accountID int64) []T {
	return l.Where(func(owner int64, _ T) bool { return accountID == engine.AnyAccount || owner == accountID })
}

// Where returns the latest items that are wanted, oldest first.
func (l *Log[T]) Where(wanted func(accountID int64, item T) bool) []T {
	l.mu.Lock()
	defer l.mu.Unlock()
	var found []*numbered[T]
	for owner, items := range l.byAccount {
		for i := range items {
			if wanted(owner, items[i].item) {
				found = append(found, &items[i])
			}
		}
	}
	slices.SortFunc(found, func(a, b *numbered[T]) int { return cmp.Compare(a.number, b.number) })
	var latest []T
	for _, n := range found[max(len(found)-Limit, 0):] {
		latest = append(latest, n.item)
	}
	return latest
}

// Clear forgets an account's items, or all for [engine.AnyAccount].
func (l *Log[T]) Clear(accountID int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if accountID == engine.AnyAccount {
		l.byAccount = nil
	}
	delete(l.byAccount, accountID)
}
