package journal

import (
	"container/heap"
	"context"
	"slices"
	"sync"
	"time"
)

// NewMemoryStore returns a store for tests and trials. It forgets everything when
// the process ends, so it cannot protect real money.
func NewMemoryStore() Store { return &memoryStore{records: map[memoryKey]*memoryRecord{}} }

type memoryStore struct {
	mu      sync.Mutex
	records map[memoryKey]*memoryRecord
	byDue   dueHeap
}

type memoryKey struct{ account, key string }

type memoryRecord struct {
	Record
	place int // in the heap, if Due is set
}

func (s *memoryStore) Load(ctx context.Context, account, key string) (Record, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if stored := s.records[memoryKey{account, key}]; stored != nil {
		return stored.Record, ctx.Err()
	}
	return Record{}, ctx.Err()
}

func (s *memoryStore) Save(ctx context.Context, record Record) (bool, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := memoryKey{record.Account, record.Key}
	stored := s.records[key]
	if stored == nil {
		stored = new(memoryRecord)
	}
	if err := ctx.Err(); err != nil || stored.Version != record.Version-1 {
		return false, err
	}
	if !stored.Due.IsZero() {
		heap.Remove(&s.byDue, stored.place)
	}
	stored.Record, s.records[key] = record, stored
	if !record.Due.IsZero() {
		heap.Push(&s.byDue, stored)
	}
	return true, nil
}

func (s *memoryStore) Due(ctx context.Context, account string, now time.Time) ([]string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var due []*memoryRecord
	for len(s.byDue) > 0 && !s.byDue[0].Due.After(now) {
		due = append(due, heap.Pop(&s.byDue).(*memoryRecord))
	}
	var keys []string
	for _, record := range due {
		heap.Push(&s.byDue, record)
		if record.Account == account {
			keys = append(keys, record.Key)
		}
	}
	return keys, ctx.Err()
}

// dueHeap is a [heap.Interface] with the earliest record on top.
type dueHeap []*memoryRecord

func (h *dueHeap) Len() int           { return len(*h) }
func (h *dueHeap) Less(i, j int) bool { return (*h)[i].Due.Before((*h)[j].Due) }

func (h *dueHeap) Swap(i, j int) {
	records := *h
	records[i], records[j] = records[j], records[i]
	records[i].place, records[j].place = i, j
}

func (h *dueHeap) Push(x any) {
	record := x.(*memoryRecord)
	record.place = len(*h)
	*h = append(*h, record)
}

func (h *dueHeap) Pop() any {
	last := len(*h) - 1
	record := (*h)[last]
	*h = slices.Delete(*h, last, last+1)
	return record
}
