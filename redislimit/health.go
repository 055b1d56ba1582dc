package redislimit

import (
	"fmt"
	"log/slog"
	"sync"
	"time"
)

// rest is how long Redis is left alone after a failure, so that an outage does not add a timeout to every request.
const rest = 5 * time.Second

// health remembers whether Redis is answering, and reports each change once.
type health struct {
	now    func() time.Time
	report func(error)

	reporting sync.Mutex // keeps reports in order

	mu      sync.Mutex
	down    bool
	retryAt time.Time
}

// worthTrying is true while Redis is up, and for one caller after each rest while it is down.
func (h *health) worthTrying() bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if !h.down {
		return true
	}
	if h.now().Before(h.retryAt) {
		return false
	}
	h.retryAt = h.now().Add(rest)
	return true
}

func (h *health) observe(err error) {
	h.reporting.Lock()
	defer h.reporting.Unlock()

	h.mu.Lock()
	changed := h.down != (err != nil)
	h.down, h.retryAt = err != nil, h.now().Add(rest)
	h.mu.Unlock()

	switch {
	case changed && err != nil:
		h.report(fmt.Errorf("redislimit: Redis is unavailable: %w", err))
	case changed:
		h.report(nil)
	}
}

func logChange(account string) func(error) {
	return func(err error) {
		if err != nil {
			slog.Warn("govukpay: using the local rate limit", "account", account, "error", err)
			return
		}
		slog.Info("govukpay: using the shared rate limit again", "account", account)
	}
}
