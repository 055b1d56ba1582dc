// Package journaltest checks an implementation of [journal.Store], such as one of
// your own on MongoDB or Firestore.
package journaltest

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/govukpay/govukpay/journal"
)

// TestStore checks that store does all that the journal relies on, and returns an
// error that describes each fault.
//
//	if err := journaltest.TestStore(t.Context(), store); err != nil {
//		t.Fatal(err)
//	}
//
// Load must show a save at once, but Due may take up to ten seconds to catch up. Due
// may stop at a limit of 1,000 keys or more, if they are the earliest.
//
// The store need not be empty. TestStore leaves about 1,200 records in it, some 3 MB,
// under accounts whose names start with "journaltest-".
//
// # What it cannot detect
//
// It uses one store value, in one process, for a short time, while nothing fails. So a
// store can pass and still:
//
//   - lose a save in a power cut or a failover, or delete old records
//   - depend on a lock or a cache that other processes do not share
//   - load from a replica that falls behind only under load, or never does in an emulator
//   - report false for a save that was made, when its client retries after a lost answer
//   - let two writers win a race too narrow to show in a few dozen tries
//   - read one page in Due, if its pages are large enough for all that the test saves
func TestStore(ctx context.Context, store journal.Store) error {
	var faults []error
	for _, check := range []struct {
		name string
		run  func(suite, context.Context) error
	}{
		{"saving only the next version", suite.versions},
		{"keeping names and data exactly", suite.names},
		{"listing what is due", suite.due},
		{"letting one of several writers win", suite.races},
		{"serving several callers at once", suite.callers},
		{"listing more than a page", suite.pages},
	} {
		if err := check.run(suite{store, "journaltest-" + rand.Text()}, ctx); err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", check.name, err))
		}
	}
	return errors.Join(faults...)
}

type suite struct {
	store   journal.Store
	account string
}

// noon is beyond the range of a 32-bit count of seconds.
var noon = time.Date(2040, time.June, 1, 12, 0, 0, 0, time.UTC)

// reserved is a suffix like those that the journal adds to an account's name, to keep lists of its own.
const reserved = "#attention"

// longest returns a name of the greatest length that a store must take.
func longest(start, end string) string {
	return start + strings.Repeat("n", 255-len(start)-len(end)) + end
}

func (s suite) versions(ctx context.Context) error {
	var stored journal.Record
	for i, version := range []int64{2, 1, 1, 3, 2, 2, 1, 4, 3} {
		record := journal.Record{
			Account: s.account,
			Key:     "order/1",
			Version: version,
			Data:    strconv.Itoa(i),
			Due:     noon.Add(time.Duration(i) * time.Second),
		}
		saved, err := s.store.Save(ctx, record)
		if want := version == stored.Version+1; err != nil || saved != want {
			//nolint:errorlint // it may be nil
			return fmt.Errorf("saving version %d over version %d gave (%t, %v), want (%t, nil)",
				version, stored.Version, saved, err, want)
		}
		if saved {
			stored = record
		}
		if err := s.holds(ctx, record.Account, record.Key, stored); err != nil {
			return err
		}
	}
	return nil
}

func (s suite) names(ctx context.Context) error {
	var records []journal.Record
	accounts := []string{
		s.account, strings.ToLower(s.account), s.account + "/order", s.account + reserved,
		longest(s.account, "1"), longest(s.account, "2"),
	}
	keys := []string{
		"a", "order/a", "order/A", "order/a ", "order/á", "order/💷", "order/💶", "order/../a", `order/'"%_\$.`,
		longest("order/", "1"), longest("order/", "2"),
	}
	for _, account := range accounts {
		for _, key := range keys {
			data := fmt.Sprintf(`{"z": 1.0,  "a": %q}`, account+key+"£💷")
			records = append(records, journal.Record{Account: account, Key: key, Version: 1, Data: data})
		}
	}
	records[0].Data = strings.Repeat("x", 100_000)
	return s.put(ctx, records...)
}

func (s suite) races(ctx context.Context) error {
	const writers, rounds = 8, 40
	for round := range rounds {
		var (
			wg      sync.WaitGroup
			mu      sync.Mutex
			winners []journal.Record
			failure error
		)
		for writer := range writers {
			record := journal.Record{
				Account: s.account,
				Key:     strconv.Itoa(round / 2),
				Version: int64(round%2 + 1),
				Data:    strconv.Itoa(writer),
			}
			wg.Go(func() {
				saved, err := s.store.Save(ctx, record)
				mu.Lock()
				defer mu.Unlock()
				if failure = errors.Join(failure, err); saved {
					winners = append(winners, record)
				}
			})
		}
		wg.Wait()
		if failure != nil {
			return failure
		}
		if len(winners) != 1 {
			return fmt.Errorf("%d of %d writers saved the same version, want 1", len(winners), writers)
		}
		if err := s.holds(ctx, s.account, winners[0].Key, winners[0]); err != nil {
			return err
		}
	}
	return nil
}

// callers has each goroutine use all three methods, on a record that is its own.
func (s suite) callers(ctx context.Context) error {
	const callers, saves = 8, 5
	faults := make([]error, callers)
	var wg sync.WaitGroup
	for caller := range callers {
		wg.Go(func() {
			record := journal.Record{Account: s.account, Key: strconv.Itoa(caller), Due: noon}
			for record.Version < saves && faults[caller] == nil {
				record.Version++
				record.Data = rand.Text()
				_, err := s.store.Due(ctx, s.account, noon)
				faults[caller] = errors.Join(err, s.put(ctx, record))
			}
		})
	}
	wg.Wait()
	return cmp.Or(faults...)
}

func (s suite) save(ctx context.Context, records ...journal.Record) error {
	for _, record := range records {
		if saved, err := s.store.Save(ctx, record); err != nil || !saved {
			return errors.Join(
				fmt.Errorf("version %d of %q in account %q was not saved", record.Version, record.Key, record.Account),
				err,
			)
		}
	}
	return nil
}

// put saves records, then checks that each one loads as it was.
func (s suite) put(ctx context.Context, records ...journal.Record) error {
	if err := s.save(ctx, records...); err != nil {
		return err
	}
	for _, record := range records {
		if err := s.holds(ctx, record.Account, record.Key, record); err != nil {
			return err
		}
	}
	return nil
}

func (s suite) holds(ctx context.Context, account, key string, want journal.Record) error {
	got, err := s.store.Load(ctx, account, key)
	if got.Due, want.Due = got.Due.UTC(), want.Due.UTC(); err == nil && got != want {
		err = fmt.Errorf("loading %q gave %.300s, want %.300s", key, fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want))
	}
	return err
}
