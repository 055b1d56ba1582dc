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
	held map[string]*hold
}

type hold struct {
	released chan struct{}
	err      error // for those who were waiting
}

// Lock waits until key is free and takes it, unless ctx ends first.
func (s *Set) Lock(ctx context.Context, key string) (unlock func(), err error) {
	for {
		h, taken := s.try(key)
		if taken {
			return func() { s.release(key) }, nil
		}
		select {
		case <-h.released:
			if h.err != nil {
				return nil, h.err
			}
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// Dismiss makes everyone who is waiting for key, which the caller holds, fail
// with err when it is released.
func (s *Set) Dismiss(key string, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.held[key].err = err
}

func (s *Set) try(key string) (_ *hold, taken bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if h := s.held[key]; h != nil {
		return h, false
	}
	if s.held == nil {
		s.held = map[string]*hold{}
	}
	s.held[key] = &hold{released: make(chan struct{})}
	return nil, true
}

func (s *Set) release(key string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	close(s.held[key].released)
	delete(s.held, key)
	if len(s.held) == 0 {
		s.held = nil // a map never gives back the room that a burst took
	}
}
