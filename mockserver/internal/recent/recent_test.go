package recent

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

func TestABusyAccountPushesOutOnlyItsOwnItems(t *testing.T) {
	var log Log[int]
	log.Add(1, -1)
	for i := range Limit + 5 {
		log.Add(2, i)
	}
	log.Add(1, -2)

	assert.Equal(t, []int{-1, -2}, log.List(1))
	busy, all := log.List(2), log.List(engine.AnyAccount)
	require.Len(t, busy, Limit)
	require.Len(t, all, Limit)
	assert.Equal(t, []int{5, Limit + 4}, []int{busy[0], busy[Limit-1]})
	assert.Equal(t, []int{6, Limit + 4, -2}, []int{all[0], all[Limit-2], all[Limit-1]})

	log.Clear(2)
	assert.Equal(t, []int{-1, -2}, log.List(engine.AnyAccount))
	log.Clear(engine.AnyAccount)
	assert.Empty(t, log.List(1))
}
