package journal

import (
	"context"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/govukpay/govukpay"
)

// The journal keeps GOV.UK Pay's time, which it reads from the Date header of each
// answer. So a machine's clock matters only to a process that has had no answer yet, and
// a test that moves the mock's clock moves the journal's too.

// clockTolerance is how far apart two clocks can be and still agree.
const clockTolerance = 5 * time.Minute

// endOfTime is later than any date that is believed, and well within what JSON can hold.
var endOfTime = time.Date(9000, time.January, 1, 0, 0, 0, 0, time.UTC)

func agree(a, b time.Time) bool { return a.Sub(b).Abs() <= clockTolerance }

// reading is a date from GOV.UK Pay, and the time on this machine when it was taken.
type reading struct{ date, taken time.Time }

// now returns GOV.UK Pay's time to the second, rounded down. It is zero if r is.
func (r reading) now() time.Time {
	if r.date.IsZero() {
		return time.Time{}
	}
	return r.date.Add(time.Since(r.taken).Truncate(time.Second))
}

func machineTime() time.Time { return time.Now().UTC().Truncate(time.Second) }

// clock holds a journal's latest reading, for when GOV.UK Pay cannot be asked.
type clock struct {
	mu     sync.Mutex
	latest reading
}

func (c *clock) set(r reading) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.latest = r
}

// estimate returns GOV.UK Pay's time, or this machine's if it has never answered.
func (c *clock) estimate() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.latest.date.IsZero() {
		return machineTime()
	}
	return c.latest.now()
}

// noteTime takes the time from the session's latest answer, if that is new.
func (s *session) noteTime() {
	answer := s.answer
	s.answer = govukpay.Response{}
	date, err := http.ParseTime(answer.Header.Get("Date"))
	switch {
	case answer.StatusCode == 0, !date.Before(endOfTime), fromProxy(answer):
		return
	case err != nil: // only a stub sends no date, and it runs on this machine's clock
		date = machineTime()
	}
	s.heard = reading{date: date, taken: time.Now()}
	s.clock.set(s.heard)
}

// fromProxy reports whether an answer is a proxy's error page, whose date can be anything.
// GOV.UK Pay's API has no status above 500, and never answers in HTML.
func fromProxy(answer govukpay.Response) bool {
	isPage := strings.HasPrefix(answer.Header.Get("Content-Type"), "text/html")
	return answer.StatusCode > http.StatusInternalServerError || isPage
}

// now returns GOV.UK Pay's time. It is zero until GOV.UK Pay has answered this session.
func (s *session) now() time.Time {
	s.noteTime()
	return s.heard.now()
}

// roughly is now, with an estimate in place of zero.
func (s *session) roughly() time.Time {
	if now := s.now(); !now.IsZero() {
		return now
	}
	return s.clock.estimate()
}

// askTime makes a request for the sake of its answer's date.
func (j *Journal) askTime(ctx context.Context) (reading, error) {
	const nothing = "govukpay-journal-clock"
	s := &session{Journal: j}
	ctx = govukpay.RecordResponse(ctx, &s.answer)

	limit := 3 * time.Second
	if deadline, ok := ctx.Deadline(); ok {
		limit = min(limit, time.Until(deadline)/3)
	}
	searchCtx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	_, _ = j.client.Payments.Search(searchCtx, govukpay.PaymentFilter{Reference: nothing, PageSize: 1})
	s.noteTime()
	if !s.heard.date.IsZero() {
		return s.heard, nil
	}

	// Searches can be down while payments can still be read. This read gives "not
	// found", which would clutter the user's logs if it were the usual way.
	_, err := s.getPayment(ctx, nothing)
	if s.heard.date.IsZero() {
		return reading{}, err
	}
	return s.heard, nil
}
