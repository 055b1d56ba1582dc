package strictjson_test

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver/internal/strictjson"
)

type item struct {
	Amount int64  `json:"amount"`
	Text   string `json:"text,omitempty"`
}

type basket struct {
	Open  *bool  `json:"open"`
	Items []item `json:"items"`
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var raw []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		raw = order.AppendUint16(raw, unit)
	}
	return string(raw)
}

func savedForms(text string) map[string]string {
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	return map[string]string{
		"UTF-8":            text,
		"CRLF":             crlf,
		"CR":               strings.ReplaceAll(text, "\n", "\r"),
		"UTF-8, marked":    "\ufeff" + text,
		"UTF-16LE":         inUTF16(text, binary.LittleEndian),
		"UTF-16BE":         inUTF16(text, binary.BigEndian),
		"UTF-16LE, marked": inUTF16("\ufeff"+crlf, binary.LittleEndian),
		"UTF-16BE, marked": inUTF16("\ufeff"+crlf, binary.BigEndian),
	}
}

func TestEverySavedFormGivesTheSameValue(t *testing.T) {
	for name, raw := range savedForms("\n{\"open\": null,\n\"items\": [{\"amount\": 5, \"text\": \"Tŷ £5 💷\"}]}\n") {
		var got basket
		_, err := strictjson.Decode([]byte(raw), &got)
		require.NoError(t, err, name)
		assert.Equal(t, basket{Items: []item{{5, "Tŷ £5 💷"}}}, got, name)
	}
}

func TestEverySavedFormGivesTheSamePlace(t *testing.T) {
	for name, raw := range savedForms("{\"items\": [\n{},\n{\"text\": \"£ŷ\", \"amuont\": 5}]}") {
		_, err := strictjson.Decode([]byte(raw), new(basket))
		assert.EqualError(t, err, `line 3, column 16: items[1].amuont: unknown key: did you mean "amount"?`, name)
	}
}

func TestFaultsAreNamedAndPlaced(t *testing.T) {
	for raw, want := range map[string]string{
		" \n":                              "expected a JSON object, but found nothing",
		`[]`:                               "line 1, column 1: must be an object",
		`null`:                             "line 1, column 1: must be an object",
		`{"Open": true}`:                   `column 2: Open: unknown key: did you mean "open"?`,
		`{"basket\u001b": 1}`:              `column 2: basket\x1b: unknown key: use one of open, items`,
		`{"open": null, "open": true}`:     "column 16: open: this key appears twice",
		`{"open": "true"}`:                 "column 10: open: must be true or false",
		`{"items": {}}`:                    "column 11: items: must be a list",
		`{"items": [null]}`:                "column 12: items[0]: must be an object",
		`{"items": [{"amount": 14.5}]}`:    "column 23: items[0].amount: must be a whole number",
		`{"items": [{"amount": "145"}]}`:   "column 23: items[0].amount: must be a whole number",
		`{"items": [{"text": 44443333}]}`:  "column 21: items[0].text: must be a string",
		`{"open": true, }`:                 "column 14: JSON allows no comma after the last item",
		"{\n  // shop\n}":                  "line 2, column 3: JSON has no comments",
		`{“open”: true}`:                   "column 2: JSON needs straight double quotation marks",
		"{\u00a0}":                         "column 2: unexpected character U+00A0",
		`{"items": [`:                      "column 12: the JSON ends too soon",
		`{} {}`:                            "column 4: unexpected character U+007B '{'",
		`{"open": tru}`:                    "column 13: unexpected character U+007D '}'",
		`{"open": tr💷}`:                    "column 12: unexpected character U+1F4B7",
		`{"open": 1.£}`:                    "column 12: unexpected character U+00A3",
		`{"ŷ": "\u12£4"}`:                  "column 12: unexpected character U+00A3",
		`{"ŷ": "C:\Users"}`:                "column 11: a backslash must be written twice",
		`{"ŷ": "\ud83d\x"}`:                "column 15: a backslash must be written twice",
		"{\"ŷ\": \"a,\n}":                  "line 1, column 10: the line ends in the middle of a value",
		`{"open": true "items": []}`:       "column 15: a comma is missing",
		strings.Repeat("[", 20000):         "greatest depth",
		`{"open" true}`:                    "column 9: a colon is missing",
		`{"open": "tr`:                     "column 13: the JSON ends too soon",
		"{\"items\": [{\"text\": \"\xa3\"": "column 22: the text is not UTF-8, and may be in a legacy code page",
		"\xff\xfe{\x00}":                   "column 2: the UTF-16 text has half a character",
		"\xff\xfe{\x00\x3d\xd8}\x00":       "column 2: the UTF-16 text has half a character",
		"\xff\xfe\x00\x00{\x00\x00\x00":    "UTF-32",
	} {
		_, err := strictjson.Decode([]byte(raw), new(basket))
		assert.ErrorContains(t, err, want, raw)
	}
}

func TestAStrayCharacterIsPlacedWhereverItFalls(t *testing.T) {
	const text = `{"open": true, "items": [{"amount": -1.5e3, "text": "a\u00a3\n"}, null]}`
	for i := range len(text) + 1 {
		_, err := strictjson.Decode([]byte(text[:i]+"\x01"+text[i:]), new(basket))
		assert.ErrorContains(t, err, fmt.Sprintf("line 1, column %d:", i+1))
	}
}

func TestALaterProblemIsPlacedAtItsValueOrTheObjectThatLacksIt(t *testing.T) {
	document, err := strictjson.Decode([]byte("{\"items\": [\n  {\"amount\": 1},\n  {\"amount\": 2}\n]}"), new(basket))
	require.NoError(t, err)
	assert.EqualError(t, document.ErrorAt("items[1].amount", "too low"), "line 3, column 14: items[1].amount: too low")
	assert.EqualError(t, document.ErrorAt("items[0].text", "is required"), "line 2, column 3: items[0].text: is required")
}

func FuzzDecodeNeverPanics(f *testing.F) {
	for _, raw := range savedForms(`{"open": true, "items": [{"amount": 5, "text": "£"}]}`) {
		f.Add([]byte(raw))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		if document, err := strictjson.Decode(raw, new(basket)); err == nil {
			assert.Positive(t, document.ErrorAt("items[0].amount", "wrong").Line)
		}
	})
}
