package publicapi

import (
	"maps"
	"sync"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// bucket is an index into [Limiter.Rates].
type bucket uint8

const (
	createBucket bucket = iota
	captureBucket
	otherBucket
	readBucket
)

// Limiter counts each account's requests in fixed one-second windows of the mock's clock.
type Limiter struct {
	// Rates are the creates, captures, other changes and reads allowed each second. 0 is no limit.
	Rates [4]int

	mu     sync.Mutex
	second int64
	counts map[counter]int
}

type counter struct {
	account int64
	bucket  bucket
}

// Reset forgets an account's requests, or everyone's for [engine.AnyAccount].
func (l *Limiter) Reset(accountID int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	maps.DeleteFunc(l.counts, func(c counter, _ int) bool { return accountID == engine.AnyAccount || c.account == accountID })
}

func (l *Limiter) allow(account int64, b bucket, now time.Time) bool {
	if l.Rates[b] == 0 {
		return true
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.counts == nil || now.Unix() > l.second {
		l.second, l.counts = now.Unix(), map[counter]int{}
	}
	l.counts[counter{account, b}]++
	return l.counts[counter{account, b}] <= l.Rates[b]
}
