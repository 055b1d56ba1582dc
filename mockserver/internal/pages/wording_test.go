package pages

import (
	"net/url"
	"reflect"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
)

func TestEveryPhraseIsInBothLanguages(t *testing.T) {
	en, cy := reflect.ValueOf(english), reflect.ValueOf(welsh)
	for i := range en.NumField() {
		name, first, second := en.Type().Field(i).Name, en.Field(i).String(), cy.Field(i).String()
		assert.NotEmpty(t, first, name)
		assert.NotEmpty(t, second, name)
		assert.NotEqual(t, first, second, name)
		assert.Equal(t, strings.Count(first, "%"), strings.Count(second, "%"), name)
	}
}

func TestTypedTextSharesNoMemoryWithTheRequest(t *testing.T) {
	values := url.Values{"addressCity": {"Exampletown"}}
	city := typed(values, &field{Name: "addressCity"})
	assert.Equal(t, "Exampletown", city)
	assert.NotSame(t, unsafe.StringData(values.Get("addressCity")), unsafe.StringData(city))
}
