package journal

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheSearchCoversBothEndsFirstAndEntersTheMiddleAnywhere(t *testing.T) {
	const n = 2 * shortList
	entries := map[int]bool{}
	for range 20 {
		order, always := searchOrder(n)
		entries[order[always]] = true
		assert.Subset(t, order[:always], []int{0, n/10 - 1, n - n/10, n - 1})
		assert.Len(t, slices.Compact(slices.Sorted(slices.Values(order))), n)
	}
	assert.Greater(t, len(entries), 1)
}
