package wire

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type inner struct {
	Name   string `json:"name,omitempty"`
	Hidden int    `json:"when"`
}

// everything has a field of each kind that the quick pass knows, and one that it does not.
type everything struct {
	inner
	When     Time                       `json:"when"`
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
	`{"NAME":"a"}`, `{"name":1}`, `{"count":1.0}`, `{"count":01}`, `{"count":+1}`, `{"count":9223372036854775808}`, `{"ratio":0.5}`,
	`{"flag":truefalse}`, `{"flag":true,"flag":null}`, `{"list":[{"name":"a"}],"list":[{}]}`, `{"list":[{},]}`, `{"when":"soon"}`,
	`{"new":nul}`, `{"new":-}`, `{"new":` + strings.Repeat("[", 40) + strings.Repeat("]", 40) + `}`,
}

func TestQuickPassTakesOrdinaryJSONAndLeavesTheRest(t *testing.T) {
	for want, inputs := range map[bool][]string{true: ordinary, false: odd} {
		for _, input := range inputs {
			assert.Equal(t, want, poolFor[everything]().New().(*decoder[everything]).quickly([]byte(input)), input)
		}
	}
}

func FuzzUnmarshalAgreesWithEncodingJSON(f *testing.F) {
	for _, input := range append(ordinary, odd...) {
		f.Add([]byte(input))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var want everything
		wantErr := json.Unmarshal(data, &want)
		got, err := read(data)
		require.Equal(t, wantErr == nil, err == nil)
		if err == nil {
			require.Equal(t, want, got)
		}
	})
}

func read(data []byte) (got everything, err error) {
	err = Unmarshal(data, func(v *everything) error {
		got = *v
		return nil
	})
	return got, err
}

func TestOneResultSharesNothingWithTheNext(t *testing.T) {
	first, err := read([]byte(`{"name":"a","flag":true,"list":[{"name":"b"}],"extra":{"c":1}}`))
	require.NoError(t, err)
	second, err := read([]byte(`{"flag":false,"list":[{}],"extra":{}}`))
	require.NoError(t, err)
	yes, no := true, false
	assert.Equal(t, everything{inner: inner{Name: "a"}, Flag: &yes, List: []inner{{Name: "b"}}, Extra: map[string]json.RawMessage{"c": []byte("1")}}, first)
	assert.Equal(t, everything{Flag: &no, List: []inner{{}}, Extra: map[string]json.RawMessage{}}, second)
}

func FuzzEachMemberAgreesWithEncodingJSON(f *testing.F) {
	for _, input := range append(ordinary, odd...) {
		f.Add([]byte(input))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		want, got := map[string]json.RawMessage{}, map[string]json.RawMessage{}
		wantErr := json.Unmarshal(data, &want)
		err := EachMember(data, func(name string, value []byte) error {
			got[name] = value
			return nil
		})
		require.Equal(t, wantErr == nil, err == nil)
		if err == nil && want != nil {
			require.Equal(t, want, got)
		}
	})
}

// names is a Stream that keeps only each item's name.
type names struct {
	current inner
	kept    []string
}

func (n *names) Begin() any { n.kept = nil; return &n.current }
func (n *names) Keep(int)   { n.kept = append(n.kept, n.current.Name) }

func TestAStreamGetsEachItemAfresh(t *testing.T) {
	d := poolFor[names]().New().(*decoder[names])
	require.True(t, d.quickly([]byte(`[{"name":"a"},{},null,{"name":"b"}]`)))
	assert.Equal(t, []string{"a", "", "", "b"}, d.value.kept)
}
