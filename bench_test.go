package govukpay_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"runtime"
	"testing"
	"time"

	"github.com/jarcoal/httpmock"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// seeded starts a mock that holds n paid payments, gap apart.
func seeded(b *testing.B, n int, gap time.Duration) *mockserver.Server {
	b.Helper()
	srv := mockserver.Start(b, mockserver.WithFrozenClock(epoch))
	seeds := make([]mockserver.SeedPayment, n)
	for i := range seeds {
		seeds[i] = mockserver.SeedPayment{Status: govukpay.StatusSuccess, CreatedDate: epoch.Add(-time.Duration(i) * gap)}
	}
	require.NoError(b, errOf(srv.Seed(seeds...)))
	return srv
}

func liveHeap() float64 {
	runtime.GC()
	runtime.GC() // the second empties the pools
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return float64(m.HeapAlloc)
}

// BenchmarkAll reports the time for each payment, the mock's share included, and
// the most memory that the walk holds. With no gap every payment shares one
// second, which is the worst case.
func BenchmarkAll(b *testing.B) {
	for _, gap := range []time.Duration{100 * time.Millisecond, 0} {
		for _, n := range []int{10_000, 100_000} {
			b.Run(fmt.Sprintf("gap=%s/payments=%d", gap, n), func(b *testing.B) {
				all := seeded(b, n, gap).Client().Payments.All(b.Context(), govukpay.PaymentFilter{})
				walk := func(visit func(i int)) {
					i := 0
					for _, err := range all {
						require.NoError(b, err)
						i++
						visit(i)
					}
					require.Equal(b, n, i)
				}

				before, most := liveHeap(), 0.0
				walk(func(i int) {
					if i%(n/10) == n/10-250 {
						most = max(most, liveHeap()-before)
					}
				})
				for b.Loop() {
					walk(func(int) {})
				}
				b.ReportMetric(b.Elapsed().Seconds()*1e6/float64(b.N*n), "µs/payment")
				b.ReportMetric(most/1e6, "MB-held")
			})
		}
	}
}

// BenchmarkReadPage reads a page of 500 paid payments from memory, with no network.
func BenchmarkReadPage(b *testing.B) {
	var page govukpay.Response
	ctx := govukpay.RecordResponse(b.Context(), &page)
	require.NoError(b, errOf(seeded(b, 500, time.Second).Client().Payments.Search(ctx, govukpay.PaymentFilter{})))
	transport := httpmock.NewMockTransport()
	transport.RegisterNoResponder(func(*http.Request) (*http.Response, error) {
		return &http.Response{StatusCode: http.StatusOK, ContentLength: int64(len(page.Body)), Body: io.NopCloser(bytes.NewReader(page.Body))}, nil
	})
	client, err := govukpay.NewClient(testKey, govukpay.WithBaseURL(testBase), govukpay.WithHTTPClient(&http.Client{Transport: transport}))
	require.NoError(b, err)
	b.ReportAllocs()
	for b.Loop() {
		require.NoError(b, errOf(client.Payments.Search(b.Context(), govukpay.PaymentFilter{})))
	}
}
