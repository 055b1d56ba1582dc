package publicapi_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

// start is a Monday.
var start = time.Date(2027, time.March, 1, 9, 0, 0, 0, time.UTC)

const base = "http://pay.example"

// mock calls a server's handler with literal JSON, and no client in between.
type mock struct {
	*mockserver.Server
	t   testing.TB
	key string
}

func newMock(tb testing.TB, options ...mockserver.Option) *mock {
	tb.Helper()
	srv := mockserver.Start(tb, append([]mockserver.Option{
		mockserver.WithoutListener(), mockserver.WithFrozenClock(start),
	}, options...)...)
	return &mock{Server: srv, t: tb, key: srv.APIKey()}
}

func newMockOf(tb testing.TB, config mockserver.AccountConfig) *mock {
	tb.Helper()
	return newMock(tb, mockserver.WithAccount(config))
}

// do sends a request. headers are pairs of name and value.
func (m *mock) do(method, path, body string, headers ...string) reply {
	r := httptest.NewRequest(method, base+path, strings.NewReader(body))
	r.Header.Set("Authorization", "Bearer "+m.key)
	r.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	w := httptest.NewRecorder()
	m.Handler().ServeHTTP(w, r)
	return reply{m.t, w.Code, w.Header(), w.Body.String()}
}

func (m *mock) get(path string) reply { return m.do(http.MethodGet, path, "") }

func (m *mock) post(path, body string, headers ...string) reply {
	return m.do(http.MethodPost, path, body, headers...)
}

func (m *mock) payment(id string) reply { return m.get("/v1/payments/" + id).is(200) }

// web is a valid web payment. Later fields replace earlier ones of the same name.
func web(fields ...string) string {
	return bare(append([]string{`"return_url":"https://service.example.org/done"`}, fields...)...)
}

func bare(fields ...string) string {
	return "{" + strings.Join(append([]string{`"amount":1000,"reference":"REF-1","description":"A licence"`}, fields...),
		",") + "}"
}

func (m *mock) create(fields ...string) string {
	m.t.Helper()
	return m.post("/v1/payments", web(fields...)).is(201).at("payment_id")
}

func (m *mock) paid(card mockserver.Card, fields ...string) string {
	m.t.Helper()
	id := m.create(fields...)
	require.NoError(m.t, m.Pay(id, card))
	return id
}

func (m *mock) seed(payments ...mockserver.SeedPayment) []string {
	m.t.Helper()
	ids, err := m.Seed(payments...)
	require.NoError(m.t, err)
	return ids
}

type reply struct {
	t      testing.TB
	status int
	header http.Header
	body   string
}

func (r reply) is(status int) reply {
	r.t.Helper()
	require.Equal(r.t, status, r.status, r.body)
	return r
}

func (r reply) refused(status int, code string) reply {
	r.t.Helper()
	assert.Equal(r.t, fmt.Sprint(status, " ", code), fmt.Sprint(r.status, " ", r.at("code")), r.body)
	return r
}

// equals compares the whole body, after replacing each placeholder by its value.
func (r reply) equals(want string, placeholders ...string) {
	r.t.Helper()
	assert.JSONEq(r.t, strings.NewReplacer(placeholders...).Replace(want), r.body)
}

// at returns the value at a dotted path: a string unquoted, anything else as
// JSON, and "" if it is absent.
func (r reply) at(path string) string {
	raw := json.RawMessage(r.body)
	for name := range strings.SplitSeq(path, ".") {
		var fields map[string]json.RawMessage
		_ = json.Unmarshal(raw, &fields)
		raw = fields[name]
	}
	var s string
	if string(raw) != "null" && json.Unmarshal(raw, &s) == nil {
		return s
	}
	return string(raw)
}

// each returns the value at path in every element of a list.
func (r reply) each(list, path string) []string {
	r.t.Helper()
	var items []json.RawMessage
	require.NoError(r.t, json.Unmarshal([]byte(r.at(list)), &items), r.body)
	var values []string
	for _, item := range items {
		values = append(values, reply{body: string(item)}.at(path))
	}
	return values
}

func (r reply) keys(path string) []string {
	var fields map[string]json.RawMessage
	_ = json.Unmarshal([]byte(r.at(path)), &fields)
	return slices.Sorted(maps.Keys(fields))
}

// state is the status, followed by the code if there is one.
func (r reply) state() string {
	return strings.TrimSpace(r.at("state.status") + " " + r.at("state.code"))
}

func long(n int) string { return `"` + strings.Repeat("x", n) + `"` }
