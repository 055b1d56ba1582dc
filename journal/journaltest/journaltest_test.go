package journaltest_test

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/journal/journaltest"
)

func TestTheMemoryStorePassesTwice(t *testing.T) {
	store := journal.NewMemoryStore()
	for range 2 {
		assert.NoError(t, journaltest.TestStore(t.Context(), store))
	}
}

// flawed is a memory store with the one flaw that it names.
type flawed struct {
	journal.Store
	flaw string
}

func (s flawed) Load(ctx context.Context, account, key string) (journal.Record, error) {
	if s.flaw == "ignores case" {
		key = strings.ToLower(key)
	}
	if s.flaw == "cuts a long account short" {
		account = account[:min(len(account), 254)]
	}
	return s.Store.Load(ctx, account, key)
}

func (s flawed) Save(ctx context.Context, r journal.Record) (bool, error) {
	old, _ := s.Store.Load(ctx, r.Account, r.Key)
	switch s.flaw {
	case "overwrites":
		r.Version = old.Version + 1
	case "cuts a long account short":
		r.Account = r.Account[:min(len(r.Account), 254)]
	case "takes the first seconds for never":
		if r.Due.Unix() < 60 {
			r.Due = time.Time{}
		}
	case "tidies JSON":
		r.Data = strings.ReplaceAll(r.Data, " ", "")
	case "keeps an old due time":
		if r.Due.IsZero() {
			r.Due = old.Due
		}
	case "checks and then writes":
		if old.Version == r.Version-1 {
			time.Sleep(time.Millisecond)
			_, err := s.Store.Save(ctx, r)
			return true, err
		}
	}
	return s.Store.Save(ctx, r)
}

func (s flawed) Due(ctx context.Context, account string, now time.Time) ([]string, error) {
	switch s.flaw {
	case "leaves out what is just due":
		now = now.Add(-time.Second)
	case "counts nanoseconds":
		now = time.Unix(0, now.UnixNano())
	case "matches the start of an account":
		keys, _ := s.Store.Due(ctx, account, now)
		more, err := s.Store.Due(ctx, account+"#attention", now)
		return append(keys, more...), err
	}
	return s.Store.Due(ctx, account, now)
}

func TestFlawedStoresFail(t *testing.T) {
	for flaw, want := range map[string]string{
		"overwrites":                        "saving only the next version",
		"ignores case":                      "keeping names and data exactly",
		"cuts a long account short":         "keeping names and data exactly",
		"tidies JSON":                       "keeping names and data exactly",
		"keeps an old due time":             "listing what is due",
		"leaves out what is just due":       "listing what is due",
		"takes the first seconds for never": "listing what is due",
		"counts nanoseconds":                "listing what is due",
		"matches the start of an account":   "listing what is due",
		"checks and then writes":            "letting one of several writers win",
	} {
		synctest.Test(t, func(t *testing.T) {
			assert.ErrorContains(t, journaltest.TestStore(t.Context(), flawed{journal.NewMemoryStore(), flaw}), want, flaw)
		})
	}
}

// oneCursor has one cursor for all its callers, as a store on a bare connection does.
type oneCursor struct {
	journal.Store
	inUse *atomic.Bool
}

func (s oneCursor) Due(ctx context.Context, account string, now time.Time) ([]string, error) {
	if s.inUse.Swap(true) {
		return nil, errors.New("busy")
	}
	defer s.inUse.Store(false)
	time.Sleep(time.Millisecond)
	return s.Store.Due(ctx, account, now)
}

func TestAStoreForOneCallerFails(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		err := journaltest.TestStore(t.Context(), oneCursor{journal.NewMemoryStore(), new(atomic.Bool)})
		assert.EqualError(t, err, "serving several callers at once: busy")
	})
}
