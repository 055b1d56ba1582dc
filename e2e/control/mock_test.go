// Package control checks the mock's control API against the OpenAPI file that
// the mock serves for it.
package control

import (
	"encoding/json"
	"io"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/gorillamux"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

const (
	adminToken = "an-admin-token"
	jsonType   = "application/json"
)

var pathParameter = regexp.MustCompile(`\{\w+\}`)

// mock checks each call to its control API against the file, and notes what the calls have covered.
type mock struct {
	*mockserver.Server
	t      *testing.T
	doc    *openapi3.T
	router routers.Router

	succeeded map[*openapi3.Operation]bool
	seen      map[*openapi3.SchemaRef]bool
}

func start(t *testing.T) *mock {
	t.Helper()
	m := &mock{
		Server: mockserver.Start(t, mockserver.WithAdminToken(adminToken),
			mockserver.WithFrozenClock(time.Date(2026, 3, 2, 9, 0, 0, 0, time.UTC))),
		t: t, succeeded: map[*openapi3.Operation]bool{}, seen: map[*openapi3.SchemaRef]bool{},
	}
	_, file := m.send(m.request(http.MethodGet, "/_mock/openapi.json", adminToken, ""))
	var err error
	m.doc, err = openapi3.NewLoader().LoadFromData(file)
	require.NoError(t, err)
	require.NoError(t, m.doc.Validate(t.Context()))
	makeStrict(m.doc)
	m.doc.Servers = nil
	m.router, err = gorillamux.NewRouter(m.doc)
	require.NoError(t, err)
	return m
}

func (m *mock) request(method, path, token, body string) *http.Request {
	req, err := http.NewRequestWithContext(m.t.Context(), method, m.URL()+path, strings.NewReader(body))
	require.NoError(m.t, err)
	req.Header.Set("Authorization", "Bearer "+token)
	req.Header.Set("Content-Type", jsonType)
	return req
}

type response struct {
	StatusCode int
	Header     http.Header
}

func (m *mock) send(req *http.Request) (response, []byte) {
	resp, err := m.HTTPClient().Do(req)
	require.NoError(m.t, err)
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	require.NoError(m.t, err)
	return response{resp.StatusCode, resp.Header}, body
}

// answer has the keys that later requests need.
type answer struct {
	AccountID    int64    `json:"account_id"`
	PaymentIDs   []string `json:"payment_ids"`
	AgreementIDs []string `json:"agreement_ids"`
	DisputeID    string   `json:"dispute_id"`
	WebhookID    string   `json:"webhook_id"`
	MessageID    string   `json:"webhook_message_id"`
	Results      []answer `json:"results"`
}

// call makes a request such as "POST /clock/advance" that must succeed.
func (m *mock) call(route, body string) answer {
	m.t.Helper()
	return m.expect(route, body, http.StatusOK, http.StatusCreated, http.StatusNoContent)
}

func (m *mock) expect(route, body string, statuses ...int) answer {
	m.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	return m.exchange(method, "/_mock"+path, adminToken, body, statuses...)
}

func (m *mock) exchange(method, path, token, body string, statuses ...int) (got answer) {
	m.t.Helper()
	resp, received := m.send(m.request(method, path, token, body))
	require.Contains(m.t, statuses, resp.StatusCode, "%s %s: %s", method, path, received)

	req := m.request(method, path, token, body)
	route, params, err := m.router.FindRoute(req)
	require.NoError(m.t, err, path)
	op := route.Operation
	options := &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, IncludeResponseStatus: true}
	input := &openapi3filter.RequestValidationInput{Request: req, PathParams: params, Route: route, Options: options}
	if resp.StatusCode < http.StatusBadRequest {
		m.succeeded[op] = true
		for name := range req.URL.Query() {
			assert.NotNil(m.t, op.Parameters.GetByInAndName("query", name), "%s has no parameter %s", op.OperationID, name)
		}
		assert.NoError(m.t, openapi3filter.ValidateRequest(m.t.Context(), input), op.OperationID)
		if body != "" {
			require.NotNil(m.t, op.RequestBody, "%s takes no body", op.OperationID)
			m.note(op.RequestBody.Value.Content, []byte(body))
		}
	}

	described := op.Responses.Value(strconv.Itoa(resp.StatusCode))
	if resp.StatusCode == http.StatusBadRequest || resp.StatusCode == http.StatusUnauthorized {
		described = op.Responses.Default()
	}
	require.NotNil(m.t, described, "%s does not list status %d", op.OperationID, resp.StatusCode)
	output := &openapi3filter.ResponseValidationInput{
		RequestValidationInput: input, Status: resp.StatusCode, Header: resp.Header, Options: options,
	}
	assert.NoError(m.t, openapi3filter.ValidateResponse(m.t.Context(), output.SetBodyBytes(received)), op.OperationID)
	if len(received) > 0 {
		m.note(described.Value.Content, received)
		require.NoError(m.t, json.Unmarshal(received, &got))
	}
	return got
}

func (m *mock) note(content openapi3.Content, body []byte) {
	var value any
	require.NoError(m.t, json.Unmarshal(body, &value))
	m.noteKeys(content.Get(jsonType).Schema.Value, value)
}

func (m *mock) noteKeys(schema *openapi3.Schema, value any) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			m.noteKeys(schema.Items.Value, item)
		}
	case map[string]any:
		for key, property := range schema.Properties {
			if inner, has := value[key]; has {
				m.seen[property] = true
				m.noteKeys(property.Value, inner)
			}
		}
	}
}
