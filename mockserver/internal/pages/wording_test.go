package pages

import (
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryPhraseIsInBothLanguages(t *testing.T) {
	english, welsh := wordings()
	assert.Len(t, english, len(rows(wordingTable)), "a name is in the table twice")
	for name, first := range english {
		second := welsh[name]
		assert.NotEmpty(t, first, name)
		assert.NotEmpty(t, second, name)
		assert.NotEqual(t, first, second, name)
		assert.Equal(t, strings.Count(first, "%"), strings.Count(second, "%"), name)
	}
}

func TestThePagesNameExactlyThePhrasesInTheTable(t *testing.T) {
	naming := regexp.MustCompile(`(?:\.T\.|\["|(?:heading|text|title|Link|Button): "|show\("\w+", ")([A-Z]\w*)`)
	code, _ := filepath.Glob("*.go")
	drawn, _ := filepath.Glob("templates/*.html")
	named := map[string]bool{}
	for _, file := range slices.Concat(code, drawn) {
		if strings.HasSuffix(file, "_test.go") {
			continue
		}
		source, err := os.ReadFile(file)
		require.NoError(t, err)
		for _, match := range naming.FindAllSubmatch(source, -1) {
			named[string(match[1])] = true
		}
	}
	english, _ := wordings()
	assert.Equal(t, slices.Sorted(maps.Keys(english)), slices.Sorted(maps.Keys(named)))
}

func TestTypedTextSharesNoMemoryWithTheRequest(t *testing.T) {
	values := url.Values{"addressCity": {"Exampletown"}}
	city := typed(values, &field{Name: "addressCity"})
	assert.Equal(t, "Exampletown", city)
	assert.NotSame(t, unsafe.StringData(values.Get("addressCity")), unsafe.StringData(city))
}
