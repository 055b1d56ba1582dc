package engine

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryStatusIsNamedAndOnlyCapturesOutliveFinishing(t *testing.T) {
	for s := Created; int(s) < len(statuses); s++ {
		assert.NotEmpty(t, s.String())
		assert.Equal(t, s.State().Finished && !s.leadsTo(CaptureError), len(transitions[s]) == 0, s)
	}
}

func TestEveryTestCardIsAValidNumber(t *testing.T) {
	var account Settings
	for _, account.Provider = range CardProviders() {
		for _, card := range account.TestCards() {
			assert.True(t, luhn(card.Number), card.Number)
			found, _ := account.LookUpCard(card.Number)
			assert.Equal(t, card, found)
		}
	}
	for _, number := range []string{"", "4242", "4242424242424241", "424242424242424x", "0000000000000000"} {
		_, ok := account.LookUpCard(number)
		assert.False(t, ok, number)
	}
}

func TestATimelineStaysOrderedHoweverItemsArrive(t *testing.T) {
	dice := rand.New(rand.NewPCG(1, 1))
	var line timeline[int]
	var want []entry[int]
	for i := range 500 {
		at := dice.Int64N(40)
		line.add(time.UnixMilli(at), i)
		want = append(want, entry[int]{at, i})
		if dice.IntN(10) == 0 {
			slices.SortStableFunc(want, func(a, b entry[int]) int { return int(a.at - b.at) })
			require.Equal(t, want, line.between(0, 39))
		}
	}
}

func TestLikeMatchesAsSQLDoes(t *testing.T) {
	for filter, want := range map[string]bool{
		"": true, "aab": true, "AABÇ": true, "a_ç": true, "a%ç": true, "%": true, "ç%": true, "aaab": true,
		"ç_": false, "ba": false, "aaaab": false, "b%a": false, "a.": false, "a*": false, `\\`: false, "(": false,
	} {
		assert.Equal(t, want, like(filter)("aaaBÇ"), filter)
	}
}
