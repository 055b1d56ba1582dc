package journal

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheSearchCoversBothEndsFirstAndEntersTheMiddleAnywhere(t *testing.T) {
	const n = 2*searchEnds + 1000
	entries := map[int]bool{}
	for range 20 {
		order := searchOrder(n)
		entries[order[2*searchEnds]] = true
		assert.Subset(t, order[:2*searchEnds], []int{0, searchEnds - 1, n - searchEnds, n - 1})
		assert.Len(t, slices.Compact(slices.Sorted(slices.Values(order))), n)
	}
	assert.Greater(t, len(entries), 1)
}
