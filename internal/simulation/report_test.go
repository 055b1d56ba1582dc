package simulation

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
)

// report is what a simulation found.
type report struct {
	breaches []string
	// tally counts how each kind of call or job ended.
	tally map[string]map[outcome]int
}

func (r *report) breach(format string, args ...any) {
	r.breaches = append(r.breaches, fmt.Sprintf(format, args...))
}

func (r *report) count(kind string, end outcome, n int) {
	if r.tally == nil {
		r.tally = map[string]map[outcome]int{}
	}
	if r.tally[kind] == nil {
		r.tally[kind] = map[outcome]int{}
	}
	r.tally[kind][end] += n
}

func (r *report) add(other report) {
	r.breaches = append(r.breaches, other.breaches...)
	for kind, ends := range other.tally {
		for end, n := range ends {
			r.count(kind, end, n)
		}
	}
}

// inRounds splits total into rounds, each with a mock of its own so that memory
// stays bounded, and adds up their reports. A round's bubble also fails the test
// if a goroutine or connection outlives the mock.
func inRounds(t *testing.T, total, perRound int, round func(t *testing.T, seed uint64, n int) report) (sum report) {
	t.Helper()
	var mu sync.Mutex
	t.Run("round", func(t *testing.T) {
		for done := 0; done < total; done += perRound {
			t.Run(fmt.Sprint(done/perRound), func(t *testing.T) {
				t.Parallel()
				var r report
				synctest.Test(t, func(t *testing.T) { r = round(t, *seed<<32+uint64(done), min(perRound, total-done)) })
				mu.Lock()
				defer mu.Unlock()
				sum.add(r)
			})
		}
	})
	return sum
}

// check logs the tally and fails on any breach.
func (r *report) check(t *testing.T) {
	t.Helper()
	for _, kind := range slices.Sorted(maps.Keys(r.tally)) {
		t.Log(kind, r.tally[kind])
	}
	assert.Empty(t, r.breaches[:min(len(r.breaches), 10)], "of %d breaches", len(r.breaches))
}
