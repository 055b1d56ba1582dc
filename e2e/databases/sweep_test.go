package databases

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

// These tests hold the sweep to its targets, on small versions of the traffic in sweep_bench_test.go.

func TestSweepersShareTheWorkAndReportPromptly(t *testing.T) {
	busy := traffic{perMinute: 120, period: 20 * time.Minute, tenth: true, sweepers: 1}
	readsByOne := 0
	for _, c := range []struct {
		sweepers  int
		staggered bool
	}{{1, false}, {4, false}, {4, true}} {
		busy.sweepers, busy.staggered = c.sweepers, c.staggered
		r := simulate(t, busy)
		if c.sweepers == 1 {
			readsByOne = len(r.sweepReads())
		}
		least, _ := r.shares()
		assert.Zero(t, r.unreported(), "%+v", c)
		assert.LessOrEqual(t, r.slowestReport(day), 2*time.Minute, "%+v", c)
		assert.LessOrEqual(t, float64(len(r.sweepReads())), 1.3*float64(readsByOne), "%+v", c)
		assert.LessOrEqual(t, r.reportsForEachPaidOrder(), 1.1, "%+v", c)
		assert.Greater(t, least, 10.0, "%+v", c)
	}
}

func TestTheDefaultRateIsReachedAndLeavesTheServiceMostReads(t *testing.T) {
	r := simulate(t, traffic{perMinute: 120, outage: 2 * time.Minute, period: time.Minute, sweepers: 1})
	assert.GreaterOrEqual(t, r.busiestSecond(), 30)
	assert.Less(t, r.busiestSecond(), 75/2)
	assert.Zero(t, r.limited)
}

func TestAnOrderIsReadFewTimesInItsLife(t *testing.T) {
	r := simulate(t, traffic{perMinute: 120, period: time.Minute, sweepers: 1, watch: 40 * day})
	paid, abandoned := r.lifeReads()
	assert.LessOrEqual(t, mean(paid), 15.0)
	assert.LessOrEqual(t, slices.Max(abandoned), 35)

	late, last := 0, map[string]time.Time{}
	for _, read := range r.reads {
		if read.paymentID == "payments" { // a search, for the time
			continue
		}
		age := read.at.Sub(r.from)
		if age > day {
			late++
		}
		// A payer can then take half an hour, and still be reported within two sweeps.
		if before, ok := last[read.paymentID]; ok && age < 32*time.Minute {
			assert.Less(t, read.at.Sub(before), 125*time.Second)
		}
		last[read.paymentID] = read.at
	}
	assert.Equal(t, secondLooks*len(r.orders), late)
}

func TestUnderADeadlinePaidOrdersGoBeforeSecondLooks(t *testing.T) {
	r := simulate(t, traffic{
		perMinute: 60, warmUp: 10 * time.Minute, outage: 30 * time.Minute, period: 5 * time.Minute,
		history: true, tenth: true, sweepers: 1, deadline: 50 * time.Second,
	})
	assert.Zero(t, r.unreported())
	assert.Greater(t, r.caughtUp(), time.Minute, "one sweep should not have been enough")
	assert.Zero(t, r.secondLooksWithin(r.caughtUp()))
	assert.Positive(t, r.secondLooksWithin(r.period))
	assert.Less(t, r.longestSweep, 53*time.Second)
}
