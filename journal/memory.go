package journal

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"
)

// NewMemoryStore returns a store for tests and trials. It forgets everything when
// the process ends, so it cannot protect real money.
func NewMemoryStore() Store { return &memoryStore{records: map[memoryKey]Record{}} }

type memoryStore struct {
	mu      sync.Mutex
	records map[memoryKey]Record
	// index holds the records that have a due time, in the order of byDue.
	index []*Record
}

type memoryKey struct{ account, key string }

func byDue(a, b *Record) int {
	return cmp.Or(a.Due.Compare(b.Due), cmp.Compare(a.Account, b.Account), cmp.Compare(a.Key, b.Key))
}

func (s *memoryStore) Load(ctx context.Context, account, key string) (Record, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.records[memoryKey{account, key}], ctx.Err()
}

func (s *memoryStore) Save(ctx context.Context, record Record) (bool, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := memoryKey{record.Account, record.Key}
	old := s.records[key]
	if err := ctx.Err(); err != nil || old.Version != record.Version-1 {
		return false, err
	}
	s.records[key] = record
	if i, found := slices.BinarySearchFunc(s.index, &old, byDue); found {
		s.index = slices.Delete(s.index, i, i+1)
	}
	if i, _ := slices.BinarySearchFunc(s.index, &record, byDue); !record.Due.IsZero() {
		s.index = slices.Insert(s.index, i, &record)
	}
	return true, nil
}

func (s *memoryStore) Due(ctx context.Context, account string, now time.Time) (keys []string, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, record := range s.index {
		if record.Due.After(now) {
			break
		}
		if record.Account == account {
			keys = append(keys, record.Key)
		}
	}
	return keys, ctx.Err()
}
