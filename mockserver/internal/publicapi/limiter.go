package publicapi

import (
	"maps"
	"sync"
	"time"
)

type bucket uint8

const (
	createBucket bucket = iota
	captureBucket
	otherBucket
	readBucket
	bucketCount
)

// Limiter counts each account's requests in fixed one-second windows of the
// mock's clock. A nil Limiter allows everything.
type Limiter struct {
	rates [bucketCount]int

	mu      sync.Mutex
	windows map[windowKey]window
}

type windowKey struct {
	account int64
	bucket  bucket
}

type window struct {
	second int64
	count  int
}

// NewLimiter takes the requests allowed each second. A rate of 0 is no limit.
func NewLimiter(create, capture, other, read int) *Limiter {
	return &Limiter{rates: [bucketCount]int{create, capture, other, read}, windows: map[windowKey]window{}}
}

// Reset forgets the requests counted so far.
func (l *Limiter) Reset() {
	if l == nil {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	clear(l.windows)
}

// ResetAccount forgets one account's requests.
func (l *Limiter) ResetAccount(id int64) {
	if l == nil {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	maps.DeleteFunc(l.windows, func(key windowKey, _ window) bool { return key.account == id })
}

func (l *Limiter) allow(account int64, b bucket, now time.Time) bool {
	if l == nil || l.rates[b] == 0 {
		return true
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	key := windowKey{account, b}
	w, ok := l.windows[key]
	if !ok || now.Unix() > w.second {
		w = window{second: now.Unix()}
	}
	w.count++
	l.windows[key] = w
	return w.count <= l.rates[b]
}
