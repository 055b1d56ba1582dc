package onepass_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/internal/onepass"
	"github.com/govukpay/govukpay/internal/wire"
)

type inner struct {
	Name   string `json:"name,omitempty"`
	Hidden int    `json:"when"`
}

// everything has a field of each kind that the quick pass knows, and one that it does not.
type everything struct {
	inner
	When     wire.Time                  `json:"when"`
	Count    int64                      `json:"count"`
	Flag     *bool                      `json:"flag"`
	List     []inner                    `json:"list"`
	Extra    map[string]json.RawMessage `json:"extra"`
	Nested   inner                      `json:"nested"`
	Ratio    float64                    `json:"ratio"`
	Untagged bool
}

var ordinary = []string{
	`{}`,
	` { "name" : "a" , "count" : -12 , "flag" : false , "Untagged" : true } `,
	`{"name":"ŵ\n\"\ud83d\udcb7\\","when":"2016-01-13 17:42:16","nested":{"when":3}}`,
	`{"name":null,"when":null,"flag":null,"list":null,"extra":null,"nested":null,"ratio":null}`,
	`{"list":[{"name":"a"},null,{},{"when":1},{},{}],"extra":{"a":1.50e3,"b":null,"c":[{}]}}`,
	`{"list":[],"extra":{},"new":{"a":[1,true,"x",{"b":null}]}}`,
}

var odd = []string{
	``, `[]`, `{`, `{}x`, "{}\x00", `{,}`, `{"name":"a",}`, `{"name" "a"}`, `{"name":"a`, "{\"name\":\"\x01\"}", `{"name":"\x"}`,
	`{"NAME":"a"}`, `{"name":1}`, `{"count":1.0}`, `{"count":01}`,
	`{"count":+1}`, `{"count":9223372036854775808}`, `{"ratio":0.5}`,
	`{"flag":truefalse}`, `{"flag":true,"flag":null}`, `{"list":[{"name":"a"}],"list":[{}]}`, `{"list":[{},]}`, `{"when":"soon"}`,
	`{"new":nul}`, `{"new":-}`, `{"new":` + strings.Repeat("[", 40) + strings.Repeat("]", 40) + `}`,
}

func TestQuickPassTakesOrdinaryJSONAndLeavesTheRest(t *testing.T) {
	for want, inputs := range map[bool][]string{true: ordinary, false: odd} {
		for _, input := range inputs {
			assert.Equal(t, want, onepass.Decode([]byte(input), new(everything)), input)
		}
	}
}

func FuzzDecodeAgreesWithEncodingJSON(f *testing.F) {
	for _, input := range append(ordinary, odd...) {
		f.Add([]byte(input))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var want, got everything
		if onepass.Decode(data, &got) {
			require.NoError(t, json.Unmarshal(data, &want))
			require.Equal(t, want, got)
		}
	})
}
