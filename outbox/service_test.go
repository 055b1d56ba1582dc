package outbox

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// sentHeader lets a sender give the time to be noted for its request.
const sentHeader = "Test-Sent"

// service is the mock behind a front that notes when each notification arrives.
type service struct {
	mock *mockserver.Server
	url  string

	mu        sync.Mutex
	arrivals  map[string][]time.Time // by provider ID
	intercept interceptor
}

// interceptor stands between a notification and the mock, which next calls.
type interceptor func(w http.ResponseWriter, r *http.Request, next http.Handler)

func refuse(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
	w.WriteHeader(http.StatusServiceUnavailable)
}

// lose lets a notification be stored, and drops the connection.
func lose(_ http.ResponseWriter, r *http.Request, next http.Handler) {
	next.ServeHTTP(httptest.NewRecorder(), r)
	panic(http.ErrAbortHandler)
}

func newService(t *testing.T, now func() time.Time) *service {
	t.Helper()
	s := &service{
		mock:     mockserver.Start(t, mockserver.WithAccount(mockserver.AccountConfig{Archive: true})),
		arrivals: map[string][]time.Time{},
	}
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet {
			s.mock.Handler().ServeHTTP(w, r)
			return
		}
		arrived, err := time.Parse(time.RFC3339Nano, r.Header.Get(sentHeader))
		if err != nil {
			arrived = now()
		}
		body, err := io.ReadAll(r.Body)
		if err != nil {
			return // the sender was killed part of the way through
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		var notification struct {
			ProviderID string `json:"provider_id"`
		}
		assert.NoError(t, json.Unmarshal(body, &notification))

		s.mu.Lock()
		s.arrivals[notification.ProviderID] = append(s.arrivals[notification.ProviderID], arrived)
		intercept := s.intercept
		s.mu.Unlock()
		if intercept != nil {
			intercept(w, r, s.mock.Handler())
			return
		}
		s.mock.Handler().ServeHTTP(w, r)
	}))
	t.Cleanup(front.Close)
	s.url = front.URL
	return s
}

func (s *service) setIntercept(intercept interceptor) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.intercept = intercept
}

func (s *service) attempts(providerID string) []time.Time {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.SortedFunc(slices.Values(s.arrivals[providerID]), time.Time.Compare)
}

func (s *service) payments(t *testing.T) []govukpay.Payment {
	t.Helper()
	var all []govukpay.Payment
	for payment, err := range s.mock.Client().Payments.All(t.Context(), govukpay.PaymentFilter{}) {
		require.NoError(t, err)
		all = append(all, payment)
	}
	return all
}

func newClient(t *testing.T, url, apiKey string, opts ...govukpay.Option) *govukpay.Client {
	t.Helper()
	defaults := []govukpay.Option{
		govukpay.WithBaseURL(url), govukpay.WithoutRateLimit(), govukpay.WithRetry(govukpay.Retry{Attempts: 1}),
	}
	client, err := govukpay.NewClient(apiKey, append(defaults, opts...)...)
	require.NoError(t, err)
	return client
}

func notification(providerID string) govukpay.NotificationRequest {
	return govukpay.NotificationRequest{
		Amount:         14500,
		Reference:      "ref-" + providerID,
		Description:    "Council tax",
		ProviderID:     providerID,
		ProcessorID:    "call-" + providerID,
		Outcome:        govukpay.PaymentOutcome{Status: govukpay.StatusSuccess},
		CardBrand:      govukpay.BrandVisa,
		CardholderName: "A Payer",
		Email:          "payer@example.com",
	}
}
