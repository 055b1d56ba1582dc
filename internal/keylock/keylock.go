// Package keylock lets one caller at a time hold each key.
package keylock

import (
	"context"
	"sync"
)

// Set is a lock for every key. It keeps nothing of a key that nobody holds.
// The zero value is ready to use.
type Set struct {
	mu   sync.Mutex
	held map[string]chan struct{} // closed on release
}

// Lock waits until key is free and takes it, unless ctx ends first.
func (s *Set) Lock(ctx context.Context, key string) (unlock func(), err error) {
	for {
		released, taken := s.try(key)
		if taken {
			return func() { s.release(key) }, nil
		}
		select {
		case <-released:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (s *Set) try(key string) (released <-chan struct{}, taken bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if released, ok := s.held[key]; ok {
		return released, false
	}
	if s.held == nil {
		s.held = map[string]chan struct{}{}
	}
	s.held[key] = make(chan struct{})
	return nil, true
}

func (s *Set) release(key string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	close(s.held[key])
	delete(s.held, key)
	if len(s.held) == 0 {
		s.held = nil // a map never gives back the room that a burst took
	}
}
