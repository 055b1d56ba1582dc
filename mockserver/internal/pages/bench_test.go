package pages_test

import (
	"net/http"
	"net/http/httptest"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

// BenchmarkCardPage also reports the heap that each view leaves behind.
func BenchmarkCardPage(b *testing.B) {
	srv := mockserver.Start(b, mockserver.WithoutListener())
	ids, err := srv.Seed(mockserver.SeedPayment{})
	require.NoError(b, err)
	payment, err := srv.Client().Payments.Get(b.Context(), ids[0])
	require.NoError(b, err)
	entered := httptest.NewRecorder()
	srv.Handler().ServeHTTP(entered, httptest.NewRequest(http.MethodGet, payment.NextURL(), nil))
	request := httptest.NewRequest(http.MethodGet, entered.Header().Get("Location"), nil)
	request.Header.Set("Cookie", entered.Header().Get("Set-Cookie"))
	view := func() {
		w := httptest.NewRecorder()
		srv.Handler().ServeHTTP(w, request)
		require.Equal(b, http.StatusOK, w.Code)
	}

	view()
	before := liveHeap()
	b.ReportAllocs()
	for b.Loop() {
		view()
	}
	b.ReportMetric((liveHeap()-before)/float64(b.N), "kept-B/op")
}

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // a sync.Pool takes two collections to empty
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
