// Package journaltest checks an implementation of [journal.Store], such as one of
// your own on DynamoDB or MongoDB.
package journaltest

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/govukpay/govukpay/journal"
)

// TestStore checks that store does all that the journal relies on, and returns an
// error that describes each fault. It cannot check that writes survive a power cut.
//
//	if err := journaltest.TestStore(t.Context(), store); err != nil {
//		t.Fatal(err)
//	}
//
// The store need not be empty. TestStore leaves a few dozen records in it, under
// accounts whose names start with "journaltest-".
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

func (s suite) versions(ctx context.Context) error {
	var stored journal.Record
	for i, version := range []int64{2, 1, 1, 3, 2, 2, 1, 4, 3} {
		record := journal.Record{Account: s.account, Key: "order/1", Version: version, Data: strconv.Itoa(i), Due: noon.Add(time.Duration(i) * time.Second)}
		saved, err := s.store.Save(ctx, record)
		if want := version == stored.Version+1; err != nil || saved != want {
			return fmt.Errorf("saving version %d over version %d gave (%t, %v), want (%t, nil)", version, stored.Version, saved, err, want) //nolint:errorlint // it may be nil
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
	for _, account := range []string{s.account, strings.ToLower(s.account), s.account + "/order"} {
		for _, key := range []string{"a", "order/a", "order/A", "order/a ", "order/á", "order/../a", `order/'"%_\$.`, "order/" + strings.Repeat("k", 249)} {
			data := fmt.Sprintf(`{"z": 1.0,  "a": %q}`, account+key+"£💷")
			records = append(records, journal.Record{Account: account, Key: key, Version: 1, Data: data})
		}
	}
	records[0].Data = strings.Repeat("x", 100_000)
	return s.put(ctx, records...)
}

func (s suite) due(ctx context.Context) error {
	record := func(key string, version int64, due time.Time) journal.Record {
		return journal.Record{Account: s.account, Key: key, Version: version, Due: due, Data: "{}"}
	}
	expect := func(want ...string) error {
		got, err := s.store.Due(ctx, s.account, noon)
		if err == nil && !slices.Equal(got, want) {
			err = fmt.Errorf("got %q, want %q", got, want)
		}
		return err
	}
	other := record("other", 1, noon)
	other.Account += "-other"
	return errors.Join(
		expect(),
		s.put(ctx, other, record("a", 1, noon), record("b", 1, time.Unix(1, 0)), record("c", 1, noon.Add(-time.Hour)),
			record("later", 1, noon.Add(time.Second)), record("never", 1, time.Time{})),
		expect("b", "c", "a"),
		s.put(ctx, record("a", 2, time.Time{}), record("b", 2, noon.Add(time.Hour)), record("never", 2, noon)),
		expect("c", "never"),
	)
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
			record := journal.Record{Account: s.account, Key: strconv.Itoa(round / 2), Version: int64(round%2 + 1), Data: strconv.Itoa(writer)}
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

// put saves records, then checks that each one loads as it was.
func (s suite) put(ctx context.Context, records ...journal.Record) error {
	for _, record := range records {
		if saved, err := s.store.Save(ctx, record); err != nil || !saved {
			return errors.Join(fmt.Errorf("version %d of %q in account %q was not saved", record.Version, record.Key, record.Account), err)
		}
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
