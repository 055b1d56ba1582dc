package pages_test

import (
	"encoding/json"
	"maps"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

// recorded reads what GOV.UK Pay's own pages did.
func recorded[T any](t *testing.T, name string) (content T) {
	t.Helper()
	const folder = "../../../testdata/recorded/"
	if _, err := os.Stat(folder); err != nil {
		t.Skip("the recordings are in the repository, but not in the downloaded module")
	}
	file, err := os.ReadFile(folder + name)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(file, &content))
	return content
}

func TestPagesHaveTheRecordedElementsInOrder(t *testing.T) {
	type placed struct {
		ID, Tag, Name string
		Inside        []string
	}
	want := recorded[map[string][]placed](t, "page-ids.json")
	reach := map[string]func(visit) *page{
		"card":             func(v visit) *page { return v.page },
		"card_with_errors": func(v visit) *page { return v.enterCard(answers{"card-no": "1", "address-postcode": "1"}) },
		"email_suggestion": func(v visit) *page { return v.enterCard(answers{"email": "payer@gmial.com"}) },
		"confirm":          func(v visit) *page { return v.enterCard(nil) },
		"in_progress":      func(v visit) *page { return v.enterCard(nil).get(v.url.String()) },
		"declined":         func(v visit) *page { return v.enterCard(card(mockserver.CardDeclined)) },
		"error":            func(v visit) *page { return v.enterCard(card(mockserver.CardProviderError)) },
		"cancelled":        func(v visit) *page { return v.press("#cancel-payment", nil) },
	}
	require.ElementsMatch(t, slices.Collect(maps.Keys(want)), slices.Collect(maps.Keys(reach)))
	for name, elements := range want {
		var got []placed
		for _, e := range reach[name](beginPlain(t)).elements {
			id := e.attr["id"]
			inMain := id == "main-content" || slices.Contains(e.inside, "main-content")
			// Two are the mock's own, and the recording leaves the wallets out.
			unrecorded := id == "cvc-hint" || id == "explanation" || id == "wallet-options"
			if inMain && id != "" && !unrecorded {
				got = append(got, placed{id, e.tag, e.attr["name"], append([]string{}, e.inside...)})
			}
		}
		assert.Equal(t, elements, got, name)
	}
}

func TestFormGivesTheRecordedOutcomes(t *testing.T) {
	want := recorded[struct {
		Form  map[string]string
		Cases []struct {
			Change map[string]string
			Page   string
			Errors []string
		}
	}](t, "card-form.json")
	require.NotEmpty(t, want.Cases)
	for _, c := range want.Cases {
		v := beginPlain(t)
		values := url.Values{"csrfToken": {v.value("#csrf")}}
		for _, fields := range []map[string]string{want.Form, c.Change} {
			for name, value := range fields {
				values.Set(name, value)
			}
		}
		next := v.send(http.MethodPost, v.url.String(), values.Encode())
		assert.NotNil(t, next.find(map[string]string{"form": "#card-details", "confirm": "#confirmation"}[c.Page]), c.Change)
		var faults []string
		for _, e := range next.elements {
			if field, ok := strings.CutPrefix(e.attr["id"], "error-"); ok && e.tag == "p" {
				faults = append(faults, field)
			}
		}
		assert.ElementsMatch(t, c.Errors, faults, c.Change)
	}
}
