package control_test

import (
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

var morning = time.Date(2026, 3, 2, 9, 0, 0, 0, time.UTC)

var permit = govukpay.CreatePaymentRequest{
	Amount: 2500, Reference: "PK-1", Description: "A permit", ReturnURL: "https://service.example.org/paid",
}

// mock is a server with a frozen clock, and the means to call its control API.
type mock struct {
	*mockserver.Server
	t *testing.T
}

func start(t *testing.T, options ...mockserver.Option) mock {
	return mock{mockserver.Start(t, append(options, mockserver.WithFrozenClock(morning))...), t}
}

// call sends a request such as "POST /clock/advance", and requires its status.
func (m mock) call(route, body string, status int) string {
	m.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	req, err := http.NewRequestWithContext(m.t.Context(), method, m.URL()+"/_mock"+path, strings.NewReader(body))
	require.NoError(m.t, err)
	resp, err := m.HTTPClient().Do(req)
	require.NoError(m.t, err)
	defer resp.Body.Close()
	answer, err := io.ReadAll(resp.Body)
	require.NoError(m.t, err)
	require.Equal(m.t, status, resp.StatusCode, "%s: %s", route, answer)
	return string(answer)
}

func (m mock) create() string {
	m.t.Helper()
	payment, err := m.Client().Payments.Create(m.t.Context(), permit)
	require.NoError(m.t, err)
	return payment.ID
}

// step posts to one of a payment's routes and returns the payment.
func (m mock) step(id, step, body string) govukpay.Payment {
	m.t.Helper()
	return decode[govukpay.Payment](m.t, m.call("POST /payments/"+id+"/"+step, body, http.StatusOK))
}

func (m mock) clientFor(key string) *govukpay.Client {
	m.t.Helper()
	client, err := govukpay.NewClient(key, govukpay.WithBaseURL(m.URL()), govukpay.WithHTTPClient(m.HTTPClient()))
	require.NoError(m.t, err)
	return client
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(text), &value))
	return value
}

type list[T any] struct {
	Total   int `json:"total"`
	Results []T `json:"results"`
}

type refusal struct {
	Message string `json:"message"`
	Field   string `json:"field"`
}
