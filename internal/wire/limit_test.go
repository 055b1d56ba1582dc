package wire

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestItemsAreCountedInEveryList(t *testing.T) {
	for input, items := range map[string]int{
		`[1]`:                             1,
		` [ {} , null , "a" ] `:           3,
		`[[],[ ],[[0]]]`:                  5,
		`{"a":[{"b":1,"c":[1,2]}],"d":1}`: 3,
		`["[1,2]\",3","\\",4]`:            3,
	} {
		assert.NoError(t, CheckItems([]byte(input), items), input)
		assert.ErrorIs(t, CheckItems([]byte(input), items-1), ErrTooManyItems, input)
	}
}

func TestLongListIsRefusedByBothPasses(t *testing.T) {
	list := func(n int) string { return `"list":[{}` + strings.Repeat(",{}", n-1) + "]}" }
	type answer struct {
		Ratio float64    `json:"ratio"`
		List  []struct{} `json:"list"`
	}
	read := Unmarshal[answer]
	for _, start := range []string{`{`, `{"ratio":0.5,`} { // the quick pass gives up at a float
		got, err := read([]byte(start + list(MaxItems)))
		require.NoError(t, err)
		assert.Len(t, got.List, MaxItems)
		_, err = read([]byte(start + list(MaxItems+1)))
		assert.ErrorIs(t, err, ErrTooManyItems)
	}
}

func FuzzCheckItemsMissesNone(f *testing.F) {
	for _, input := range []string{``, `[`, `[1,[2],{"a":[3]}]`, `["\\",",\"",1]`, `[]]`} {
		f.Add([]byte(input))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var list []json.RawMessage
		_ = CheckItems(data, 0)
		if json.Unmarshal(data, &list) == nil && len(list) > 0 {
			require.ErrorIs(t, CheckItems(data, len(list)-1), ErrTooManyItems)
		}
	})
}
