package reconcile

import (
	"time"

	"github.com/govukpay/govukpay"
)

// period is whole days: the time at or after from and before to.
type period struct{ from, to time.Time }

// daysEnding counts by the calendar, since not all days have 24 hours.
func daysEnding(last govukpay.Date, days int, zone *time.Location) period {
	start := last.In(zone)
	return period{from: start.AddDate(0, 0, 1-days), to: start.AddDate(0, 0, 1)}
}

func (p period) first() govukpay.Date { return govukpay.DateOf(p.from) }

func (p period) last() govukpay.Date { return govukpay.DateOf(p.to.AddDate(0, 0, -1)) }

func (p period) covers(t time.Time) bool { return !t.Before(p.from) && t.Before(p.to) }

// dates names the period for a person.
func (p period) dates() string {
	if p.first() == p.last() {
		return p.first().String()
	}
	return p.first().String() + " to " + p.last().String()
}
