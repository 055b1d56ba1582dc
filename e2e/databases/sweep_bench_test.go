package databases

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
)

// These benchmarks run in simulated time, so their ns/op is only the cost of the simulation.

// BenchmarkBusyHour sweeps an hour of orders, starting from an empty store.
func BenchmarkBusyHour(b *testing.B) {
	compareSweepers(b, traffic{perMinute: 120, period: time.Hour})
}

// BenchmarkBusyHourOnPostgreSQL has ten times the records: the hour's own, those of the two hours
// before, and seven hours' worth that come due for a second look. That is all the work that the
// hour would bring if orders had come at this rate, day and night, for a month.
func BenchmarkBusyHourOnPostgreSQL(b *testing.B) {
	t := traffic{perMinute: 120, warmUp: 2 * time.Hour, period: time.Hour, history: true, sweepers: 1}
	measureReads(b, onPostgres(b, t))
}

// BenchmarkOverlapOnPostgreSQL gives sweepers more than a minute's work, so that their sweeps overlap.
func BenchmarkOverlapOnPostgreSQL(b *testing.B) {
	compareSweepers(b, onPostgres(b, traffic{perMinute: 120, outage: 8 * time.Minute, period: 5 * time.Minute, history: true}))
}

// compareSweepers runs the traffic with one sweeper, and then with four.
func compareSweepers(b *testing.B, t traffic) {
	b.Helper()
	var readsByOne int
	for _, name := range []string{"one", "four_in_step", "four_staggered"} {
		b.Run(name, func(b *testing.B) {
			t.sweepers, t.staggered = 1, false
			if name != "one" {
				t.sweepers, t.staggered = 4, name == "four_staggered"
			}
			r := measureReads(b, t)
			reads := len(r.sweepReads())
			if name == "one" {
				readsByOne = reads
				return
			}
			least, most := r.shares()
			b.ReportMetric(least, "least-share-%")
			b.ReportMetric(most, "most-share-%")
			if readsByOne > 0 { // unless -bench left that one out
				b.ReportMetric(float64(reads)/float64(readsByOne), "reads/one-sweeper's")
			}
		})
	}
}

func measureReads(b *testing.B, t traffic) *run {
	b.Helper()
	r := measure(b, t)
	b.ReportMetric(float64(len(r.store.keys)), "orders")
	b.ReportMetric(float64(len(r.sweepReads())), "reads")
	b.ReportMetric(float64(r.busiestSecond()), "reads-in-busiest-second")
	b.ReportMetric(float64(r.limited), "429s")
	b.ReportMetric(r.reportsForEachPaidOrder(), "reports/paid-order")
	return r
}

func measure(b *testing.B, t traffic) (r *run) {
	b.Helper()
	for b.Loop() {
		r = simulate(b, t)
	}
	b.ReportMetric(r.slowestReport(day).Seconds(), "slowest-report-s")
	b.ReportMetric(r.slowestReport(30*time.Minute).Seconds(), "if-paid-in-30-min-s")
	b.ReportMetric(r.slowestReport(15*time.Minute).Seconds(), "if-paid-in-15-min-s")
	b.ReportMetric(float64(r.unreported()*r.scale()), "unreported")
	b.ReportMetric(r.stats.BacklogAge.Seconds(), "final-backlog-age-s")
	return r
}

// onPostgres makes the traffic's period run on PostgreSQL.
func onPostgres(b *testing.B, t traffic) traffic {
	b.Helper()
	address := newPostgres(b)
	t.move = func(records []journal.Record) (journal.Store, func()) { return fillPostgres(b, address, records) }
	return t
}

// fillPostgres replaces the database's records, and makes them up to 72,000 with some that are due
// next week. Its pool belongs to the caller's synctest bubble.
func fillPostgres(tb testing.TB, address string, records []journal.Record) (store journal.Store, release func()) {
	tb.Helper()
	ctx := context.Background()
	db, err := sql.Open(driver(address), address)
	require.NoError(tb, err)
	store, err = journal.NewSQLStore(ctx, db)
	require.NoError(tb, err)
	for filler := records[0]; len(records) < 72_000; records = append(records, filler) {
		filler.Key, filler.Due = fmt.Sprint("order/filler-", len(records)), time.Now().Add(7*day)
	}
	var (
		accounts, keys, data []string
		versions             []int64
		due                  []sql.NullInt64
	)
	for _, r := range records {
		accounts, keys, data = append(accounts, r.Account), append(keys, r.Key), append(data, r.Data)
		versions, due = append(versions, r.Version), append(due, sql.NullInt64{Int64: r.Due.Unix(), Valid: !r.Due.IsZero()})
	}
	execute(tb, db, "TRUNCATE govukpay_journal")
	_, err = db.ExecContext(ctx, `INSERT INTO govukpay_journal (account, record_key, version, due, data)
		SELECT * FROM unnest($1::text[], $2::text[], $3::bigint[], $4::bigint[], $5::text[])`,
		accounts, keys, versions, due, data)
	require.NoError(tb, err)
	execute(tb, db, "ANALYZE govukpay_journal")
	return store, func() { _ = db.Close() }
}

// BenchmarkOrderLife counts every read of an order's payment, until the sweep has stopped looking.
func BenchmarkOrderLife(b *testing.B) {
	r := measure(b, traffic{perMinute: 120, period: 10 * time.Minute, sweepers: 1, watch: 40 * day})
	paid, abandoned := r.lifeReads()
	b.ReportMetric(mean(paid), "reads/paid-order")
	b.ReportMetric(float64(slices.Max(paid)), "most-reads-of-a-paid-order")
	b.ReportMetric(mean(abandoned), "reads/abandoned-order")
	b.ReportMetric(float64(slices.Max(abandoned)), "most-reads-of-an-abandoned-order")
}

// BenchmarkSteadyOrders finds how many orders a minute, kept up day and night, the default rate can follow.
func BenchmarkSteadyOrders(b *testing.B) {
	for _, perMinute := range []int{100, 120, 180, 240, 480} {
		b.Run(fmt.Sprint(perMinute), func(b *testing.B) {
			t := traffic{perMinute: perMinute, warmUp: 2 * time.Hour, period: time.Hour, history: true, tenth: true, sweepers: 1}
			r := measure(b, t)
			due := secondLooks * perMinute * int(t.period.Minutes()) / t.scale()
			b.ReportMetric(float64(len(r.sweepReads())*t.scale())/t.period.Seconds(), "reads/s")
			b.ReportMetric(100*float64(r.secondLooksWithin(t.period))/float64(due), "second-looks-made-%")
		})
	}
}

// BenchmarkBacklog starts sweeping again after an outage, with 50 seconds for each sweep.
func BenchmarkBacklog(b *testing.B) {
	for _, t := range []traffic{
		{perMinute: 60, outage: 3 * time.Hour},
		{perMinute: 120, outage: 3 * time.Hour},
	} {
		t.warmUp, t.period, t.history, t.tenth = 30*time.Minute, time.Hour, true, true
		t.sweepers, t.deadline = 1, 50*time.Second
		b.Run(fmt.Sprintf("%d_a_minute_%.0fh", t.perMinute, t.outage.Hours()), func(b *testing.B) {
			r := measure(b, t)
			b.ReportMetric(r.caughtUp().Minutes(), "caught-up-min")
			b.ReportMetric(float64(r.secondLooksWithin(r.caughtUp())), "second-looks-before-that")
			b.ReportMetric(float64(r.secondLooksWithin(r.period)*r.scale()), "second-looks-in-an-hour")
			b.ReportMetric(r.longestSweep.Seconds(), "longest-sweep-s")
		})
	}
}
