package govukpay_test

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/jarcoal/httpmock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

var epoch = utc("2027-06-01T00:00:00Z")

type row struct {
	id      string
	created time.Time
}

// ledger is a search endpoint whose contents and habits a test controls.
type ledger struct {
	rows                       []row // newest first
	inclusiveFrom, inclusiveTo bool
	ignoresDates               bool
	clamp                      int
	// miscount is added to the total, and lastPage, if set, is the last that exists.
	miscount, lastPage int
	// before runs ahead of each request.
	before   func()
	requests int
}

func (l *ledger) add(created time.Time, id string) {
	at, _ := slices.BinarySearchFunc(l.rows, created, func(r row, t time.Time) int { return t.Compare(r.created) })
	l.rows = slices.Insert(l.rows, at, row{id, created})
}

func (l *ledger) remove(id string) {
	l.rows = slices.DeleteFunc(l.rows, func(r row) bool { return r.id == id })
}

func (l *ledger) respond(req *http.Request) (*http.Response, error) {
	if l.requests++; l.before != nil {
		l.before()
	}
	q, matches := req.URL.Query(), slices.Clone(l.rows)
	beyond := func(name string, side int, inclusive bool) {
		if q.Has(name) && !l.ignoresDates {
			bound := utc(q.Get(name))
			matches = slices.DeleteFunc(matches, func(r row) bool {
				return r.created.Compare(bound) == side || (r.created.Equal(bound) && !inclusive)
			})
		}
	}
	beyond("from_date", -1, l.inclusiveFrom)
	beyond("to_date", 1, l.inclusiveTo)

	page, _ := strconv.Atoi(cmp.Or(q.Get("page"), "1"))
	size, _ := strconv.Atoi(cmp.Or(q.Get("display_size"), "500"))
	size = min(size, cmp.Or(l.clamp, 500))
	offset := min((page-1)*size, len(matches))
	if (len(matches) > 0 && offset == len(matches)) || (l.lastPage > 0 && page > l.lastPage) {
		return answer(404, `{"code":"P0402"}`)(req)
	}
	var results []string
	for _, r := range matches[offset:min(offset+size, len(matches))] {
		results = append(results, fmt.Sprintf(`{"payment_id":%q,"agreement_id":%[1]q,"created_date":%q}`,
			r.id, r.created.Format(time.RFC3339Nano)))
	}
	return answer(200, fmt.Sprintf(`{"total":%d,"results":[%s],"_links":{"next_page":{"href":"https://elsewhere.invalid/"}}}`,
		len(matches)+l.miscount, strings.Join(results, ",")))(req)
}

func (l *ledger) client(t *testing.T) *govukpay.Client {
	t.Helper()
	return clientOver(t, func(req *http.Request) (*http.Response, error) {
		assert.Equal(t, "pay.invalid", req.URL.Host)
		require.Less(t, l.requests, 5000, "the walk does not end")
		return l.respond(req)
	})
}

func spaced(n int, gap time.Duration) *ledger {
	l := &ledger{}
	for i := range n {
		l.add(epoch.Add(time.Duration(i)*gap), "p"+strconv.Itoa(i))
	}
	return l
}

func (l *ledger) ids() []string {
	var ids []string
	for _, r := range l.rows {
		ids = append(ids, r.id)
	}
	return ids
}

func walk(t *testing.T, client *govukpay.Client, filter govukpay.PaymentFilter) []string {
	t.Helper()
	var ids []string
	for payment, err := range client.Payments.All(t.Context(), filter) {
		require.NoError(t, err)
		ids = append(ids, payment.ID)
	}
	return ids
}

func TestAllYieldsEachLastingItemOnceWhileOthersComeAndGo(t *testing.T) {
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 1))
		gap := []time.Duration{0, time.Millisecond, 40 * time.Millisecond, time.Second}[rng.IntN(4)]
		agreements, removeYielded := seed%4 == 0, []float64{0, 0.5, 1}[rng.IntN(3)]
		l, size := spaced(rng.IntN(150), gap), []int{1, 2, 7, 20, 0}[rng.IntN(5)]
		if seed%10 == 1 { // more than the largest page in one second
			l, size = spaced(1100+rng.IntN(200), gap/100), 0
		}
		l.inclusiveTo = rng.IntN(2) == 0
		lasting, newest := map[string]bool{}, epoch
		for _, r := range slices.Backward(l.rows) {
			lasting[r.id], newest = true, r.created
		}
		l.before = func() { // as many may leave as arrive, which hides the shift from the total
			for i := range rng.IntN(4) * min(1, max(0, 40-l.requests)) {
				l.add(newest, fmt.Sprint("new", l.requests, "-", i))
				victim := l.rows[rng.IntN(len(l.rows))].id
				delete(lasting, victim)
				l.remove(victim)
			}
		}

		yielded := map[string]int{}
		visit := func(id string, err error) {
			require.NoError(t, err)
			if yielded[id]++; rng.Float64() < removeYielded {
				l.remove(id)
			}
		}
		if agreements {
			l.clamp = 20
			for a, err := range l.client(t).Agreements.All(t.Context(), govukpay.AgreementFilter{PageSize: size}) {
				visit(a.ID, err)
			}
		} else {
			for p, err := range l.client(t).Payments.All(t.Context(), govukpay.PaymentFilter{PageSize: size}) {
				visit(p.ID, err)
			}
		}
		for id := range lasting {
			require.Contains(t, yielded, id, "seed %d", seed)
		}
		for id, times := range yielded {
			require.Equal(t, 1, times, "seed %d, %s", seed, id)
		}
	}
}

func TestAllCostsAboutOneRequestAPage(t *testing.T) {
	for _, gap := range []time.Duration{0, time.Second} {
		l := spaced(3000, gap)
		assert.Equal(t, l.ids(), walk(t, l.client(t), govukpay.PaymentFilter{}))
		assert.LessOrEqual(t, l.requests, 8)
	}
}

func TestAllCopesWithASimpleStub(t *testing.T) {
	for _, clamp := range []int{1, 2, 10} {
		l := spaced(25, time.Second)
		l.clamp, l.ignoresDates = clamp, true
		assert.Equal(t, l.ids(), walk(t, l.client(t), govukpay.PaymentFilter{}), "pages of %d", clamp)
	}
}

func TestAllDoesNotTrustTheTotal(t *testing.T) {
	for _, miscount := range []int{-1, 1} {
		for _, n := range []int{2, 3, 20, 500, 501} {
			l := spaced(n, 0)
			l.miscount = miscount
			assert.Equal(t, l.ids(), walk(t, l.client(t), govukpay.PaymentFilter{}))
			assert.LessOrEqual(t, l.requests, 3)
		}
	}
}

func TestAllGivesUpOnPagesThatNeverJoin(t *testing.T) {
	l := spaced(600, 0)
	l.lastPage = 1
	var last error
	for _, last = range l.client(t).Payments.All(t.Context(), govukpay.PaymentFilter{}) {
		continue
	}
	assert.ErrorContains(t, last, "do not join up")
}

func TestAllIsLazyAndStops(t *testing.T) {
	l := spaced(50, time.Second)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	all := l.client(t).Payments.All(ctx, govukpay.PaymentFilter{PageSize: 10})
	assert.Zero(t, l.requests)

	for payment, err := range all {
		require.NoError(t, err)
		assert.Equal(t, "p49", payment.ID)
		break
	}
	assert.Equal(t, 1, l.requests)

	var errs []error
	for _, err := range all {
		errs = append(errs, err)
		cancel()
	}
	require.Len(t, errs, 2)
	assert.ErrorIs(t, errs[1], context.Canceled)
	assert.Equal(t, 2, l.requests)
}

func TestAllReportsABadFilter(t *testing.T) {
	for field, filter := range map[string]govukpay.PaymentFilter{
		"page": {Page: 2}, "display_size": {PageSize: 501}, "state": {State: "paid"},
	} {
		l := spaced(1, 0)
		var fields []string
		for _, err := range l.client(t).Payments.All(t.Context(), filter) {
			fields = append(fields, badFields(t, err)...)
		}
		assert.Equal(t, []string{field}, fields)
		assert.Zero(t, l.requests)
	}
}

func TestAdjacentPeriodsNeitherOverlapNorLeaveAGap(t *testing.T) {
	zone := time.FixedZone("odd", 5*3600+45*60)
	for _, inclusive := range []bool{false, true} {
		for _, offset := range []time.Duration{0, 250 * time.Millisecond, 300 * time.Millisecond} {
			l := spaced(40, 250*time.Millisecond)
			l.inclusiveFrom = inclusive
			want := slices.DeleteFunc(slices.Clone(l.rows), func(r row) bool { return r.created.Before(epoch.Add(offset)) })
			var all, searched []string
			for i := 4; i >= 0; i-- {
				from := epoch.Add(offset + time.Duration(i)*2*time.Second).In(zone)
				filter := govukpay.PaymentFilter{From: from, To: from.Add(2 * time.Second)}
				page, err := l.client(t).Payments.Search(t.Context(), filter)
				require.NoError(t, err)
				for _, p := range page.Results {
					searched = append(searched, p.ID)
				}
				filter.PageSize = 3
				all = append(all, walk(t, l.client(t), filter)...)
			}
			assert.Equal(t, (&ledger{rows: want}).ids(), all)
			assert.Equal(t, all, searched)
		}
	}
}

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
		return &http.Response{
			StatusCode: http.StatusOK, ContentLength: int64(len(page.Body)), Body: io.NopCloser(bytes.NewReader(page.Body)),
		}, nil
	})
	client, err := govukpay.NewClient(testKey, govukpay.WithBaseURL(testBase),
		govukpay.WithHTTPClient(&http.Client{Transport: transport}))
	require.NoError(b, err)
	b.ReportAllocs()
	for b.Loop() {
		require.NoError(b, errOf(client.Payments.Search(b.Context(), govukpay.PaymentFilter{})))
	}
}
