package control

import (
	"maps"
	"net/http"
	"slices"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheFileIsFitToGenerateHelpersFrom(t *testing.T) {
	doc := start(t).doc
	for path, item := range doc.Paths.Map() {
		for method, op := range item.Operations() {
			assert.Regexp(t, `^[a-z][A-Za-z]+$`, op.OperationID, "%s %s", method, path) // loading has checked that none repeats
			assert.NotEmpty(t, op.Summary, op.OperationID)
			assert.Len(t, op.Tags, 1, op.OperationID)
			if op.RequestBody != nil {
				assert.NotEmpty(t, op.RequestBody.Value.Content.Get(jsonType).Schema.Ref,
					"%s takes a schema with no name", op.OperationID)
			}
			for status, resp := range op.Responses.Map() {
				if body := resp.Value.Content.Get(jsonType); body != nil && op.OperationID != "getOpenApi" {
					assert.NotEmpty(t, body.Schema.Ref, "%s answers %s with a schema that has no name", op.OperationID, status)
				}
			}
		}
	}
	for name, schema := range doc.Components.Schemas {
		assert.NotEmpty(t, schema.Value.Description, name)
	}
}

func TestEveryRouteAndKeyIsAsTheFileSays(t *testing.T) {
	m := start(t)
	for _, traffic := range []func(*mock){
		accounts, cardPayments, provider, adyen, directDebit, agreements, faultsAndLogs, webhooks, lastOfAll,
	} {
		traffic(m)
	}

	for _, item := range m.doc.Paths.Map() {
		for _, op := range item.Operations() {
			assert.True(t, m.succeeded[op], "no request to %s succeeded", op.OperationID)
		}
	}
	for name, schema := range m.doc.Components.Schemas {
		for key, property := range schema.Value.Properties {
			assert.True(t, m.seen[property], "nothing sent or received had %s.%s", name, key)
		}
	}
}

func TestEveryRouteRefusesAsTheFileSays(t *testing.T) {
	m := start(t)
	for path, item := range m.doc.Paths.Map() {
		for method, op := range item.Operations() {
			target := pathParameter.ReplaceAllString(path, "99")
			m.exchange(method, target, "", "", http.StatusUnauthorized)
			m.exchange(method, target+"?colour=red", adminToken, "", http.StatusBadRequest, http.StatusNotFound)

			missing, body := target, bodies[op.OperationID]
			if op.Parameters.GetByInAndName("query", "account_id") != nil {
				missing += "?account_id=99"
			}
			if op.Responses.Value("404") != nil {
				m.exchange(method, missing, adminToken, body, http.StatusNotFound)
			}
		}
	}
}

// bodies are for the routes that check theirs before they look for the record.
var bodies = map[string]string{"payWithWallet": `{"wallet_type": "Apple Pay"}`}

func TestAKeyThatTheFileLacksIsNoticed(t *testing.T) {
	schemas := start(t).doc.Components.Schemas
	account := map[string]any{"account_id": 1.0, "api_keys": []any{}, "live": true}
	require.NoError(t, schemas["Account"].Value.VisitJSON(account))
	account["colour"] = "red"
	assert.ErrorContains(t, schemas["Account"].Value.VisitJSON(account), "colour")
}

// makeStrict turns a key that the file does not name into an error. The file
// itself allows them, so that generated helpers outlast an addition.
func makeStrict(doc *openapi3.T) {
	for _, ref := range doc.Components.Schemas {
		schema := ref.Value
		if schema.AllOf != nil {
			schema.Type, schema.Properties = &openapi3.Types{"object"}, openapi3.Schemas{}
			for _, part := range schema.AllOf {
				maps.Copy(schema.Properties, part.Value.Properties)
				schema.Required = slices.Concat(schema.Required, part.Value.Required)
			}
			schema.AllOf = nil
		}
		if len(schema.Properties) > 0 {
			schema.WithoutAdditionalProperties()
		}
	}
}
