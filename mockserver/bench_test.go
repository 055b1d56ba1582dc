package mockserver_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// BenchmarkLifecycle is all that a test pays for its own mock.
func BenchmarkLifecycle(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		srv, err := mockserver.New()
		require.NoError(b, err)
		client := srv.Client()
		payment, err := client.Payments.Create(b.Context(), councilTax)
		require.NoError(b, err)
		require.NoError(b, srv.Pay(payment.ID, mockserver.CardVisa))
		_, err = client.Payments.Get(b.Context(), payment.ID)
		require.NoError(b, err)
		srv.Close()
	}
}

// history is n paid payments, a second apart and shuffled, that end before monday.
func history(n int) []mockserver.SeedPayment {
	seeds := make([]mockserver.SeedPayment, n)
	for i, age := range rand.New(rand.NewPCG(1, 2)).Perm(n) {
		seeds[i] = mockserver.SeedPayment{
			Status:      govukpay.StatusSuccess,
			Reference:   "REF-" + strconv.Itoa(i),
			CreatedDate: monday.Add(-time.Duration(age) * time.Second),
		}
	}
	return seeds
}

func startWithHistory(b *testing.B, n int) (*mockserver.Server, []string) {
	b.Helper()
	srv := mockserver.Start(b, mockserver.WithoutListener(), mockserver.WithFrozenClock(monday))
	ids, err := srv.Seed(history(n)...)
	require.NoError(b, err)
	return srv, ids
}

// statusOnly is a ResponseWriter that costs next to nothing.
type statusOnly struct {
	header http.Header
	status int
}

func (w *statusOnly) Header() http.Header         { return w.header }
func (w *statusOnly) WriteHeader(status int)      { w.status = status }
func (w *statusOnly) Write(p []byte) (int, error) { return len(p), nil }

// callHandler leaves the network out, so that only the mock's own cost is measured.
func callHandler(b *testing.B, srv *mockserver.Server, method, path, body string) {
	b.Helper()
	r, err := http.NewRequest(method, "http://pay.example"+path, strings.NewReader(body))
	if err != nil {
		b.Fatal(err)
	}
	r.Header.Set("Authorization", "Bearer "+srv.APIKey())
	r.Header.Set("Content-Type", "application/json")
	w := &statusOnly{header: http.Header{}}
	if srv.Handler().ServeHTTP(w, r); w.status >= 300 {
		b.Fatalf("%s %s answered %d", method, path, w.status)
	}
}

const createBody = `{"amount":14500,"reference":"CT-2027-0001",` +
	`"description":"Pay your council tax","return_url":"https://service.example.org/paid"}`

// BenchmarkScale shows what a tenfold history does to the cost of a request.
// Give it -benchtime 3s or more: in less, one collection of the larger heap skews the result.
func BenchmarkScale(b *testing.B) {
	const window = "from_date=2027-02-01T00:00:00Z&to_date=2027-03-01T08:30:00Z"
	for _, c := range []struct {
		name, method, body string
		path               func(i int, ids []string) string
	}{
		{"create", http.MethodPost, createBody, func(int, []string) string { return "" }},
		{"get", http.MethodGet, "", func(i int, ids []string) string { return "/" + ids[i*7919%len(ids)] }},
		{"date", http.MethodGet, "", func(i int, _ []string) string { return "?" + window + "&page=" + strconv.Itoa(1+i%16) }},
		{
			"reference", http.MethodGet, "",
			func(i int, ids []string) string { return "?reference=ref-" + strconv.Itoa(i*7919%len(ids)) },
		},
	} {
		for _, n := range []int{10_000, 100_000} {
			b.Run(fmt.Sprintf("%s/%d", c.name, n), func(b *testing.B) {
				srv, ids := startWithHistory(b, n)
				callHandler(b, srv, http.MethodGet, "/v1/payments", "") // sorts the shuffled history, once
				runtime.GC()
				b.ReportAllocs()
				for i := 0; b.Loop(); i++ {
					callHandler(b, srv, c.method, "/v1/payments"+c.path(i, ids), c.body)
				}
			})
		}
	}
}

// BenchmarkScaleSeed stores 100,000 paid payments out of order, then searches them once.
func BenchmarkScaleSeed(b *testing.B) {
	seeds := history(100_000)
	srv := mockserver.Start(b, mockserver.WithoutListener(), mockserver.WithFrozenClock(monday))
	for b.Loop() {
		srv.Reset()
		_, err := srv.Seed(seeds...)
		require.NoError(b, err)
		callHandler(b, srv, http.MethodGet, "/v1/payments", "")
	}
}

func liveHeap() float64 {
	runtime.GC()
	runtime.GC() // the second empties the pools
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// BenchmarkMemoryPerPayment weighs payments that were created over HTTP, then paid.
func BenchmarkMemoryPerPayment(b *testing.B) {
	const n = 100_000
	for b.Loop() {
		srv := mockserver.Start(b, mockserver.WithoutListener(), mockserver.WithFrozenClock(monday))
		before := liveHeap()
		for i := range n {
			callHandler(b, srv, http.MethodPost, "/v1/payments", strings.Replace(createBody, "0001", strconv.Itoa(i), 1))
		}
		for _, payment := range srv.Account().Payments() {
			require.NoError(b, srv.Pay(payment.ID, mockserver.CardVisa))
		}
		b.ReportMetric((liveHeap()-before)/n, "B/payment")
		srv.Reset()
	}
}

// BenchmarkMemoryOverReads reads an unfinished payment a million times. Each read mints a token.
func BenchmarkMemoryOverReads(b *testing.B) {
	srv := mockserver.Start(b, mockserver.WithoutListener(), mockserver.WithFrozenClock(monday))
	ids, err := srv.Seed(mockserver.SeedPayment{})
	require.NoError(b, err)
	read := func(times int) {
		for range times {
			callHandler(b, srv, http.MethodGet, "/v1/payments/"+ids[0], "")
		}
	}
	read(2000) // fills the request log
	for b.Loop() {
		before := liveHeap()
		read(1_000_000)
		b.ReportMetric(liveHeap()-before, "B-grown")
	}
}

// BenchmarkReadUnfinished is the handler's own share of the dearest read: one that mints a token and has six links.
func BenchmarkReadUnfinished(b *testing.B) {
	srv := mockserver.Start(b, mockserver.WithoutListener())
	ids, err := srv.Seed(mockserver.SeedPayment{})
	require.NoError(b, err)
	r := httptest.NewRequest(http.MethodGet, "/v1/payments/"+ids[0], http.NoBody)
	r.Header.Set("Authorization", "Bearer "+srv.APIKey())
	w := &statusOnly{header: http.Header{}}
	b.ReportAllocs()
	for b.Loop() {
		srv.Handler().ServeHTTP(w, r)
	}
	require.Equal(b, http.StatusOK, w.status)
}
