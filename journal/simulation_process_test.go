package journal_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

var errKilled = errors.New("the process was killed")

// process is a journal with a client of its own. It is that client's transport and
// that journal's store, so it can die, stall or fail at any request or save.
type process struct {
	*journal.Journal
	journal.Store
	w      *world
	client *govukpay.Client
	kill   context.CancelFunc
	// steps counts down to its death, and is negative if it will live.
	steps int
	// skew is the error in the dates that GOV.UK Pay gives it.
	skew time.Duration
	// key names the refund whose attempt it saved last.
	key string
}

// inProcess runs work in a new process.
func (w *world) inProcess(work func(context.Context, *process)) {
	p := &process{w: w, Store: w.store, steps: -1}
	deadline := 100 * day
	if p.unlucky(0.25) {
		p.steps = 1 + w.rng.IntN(12)
	}
	if p.unlucky(0.3) {
		deadline = 10 * time.Second
	}
	if p.unlucky(0.05) {
		skew := w.upTo(3 * time.Hour)
		p.skew = oneOf(w, -skew, skew)
	}
	var ctx context.Context
	ctx, p.kill = context.WithTimeout(w.t.Context(), deadline)
	defer p.kill()
	p.client = w.srv.Client(govukpay.WithRetry(govukpay.Retry{}), govukpay.WithHTTPClient(&http.Client{Transport: p}))
	p.Journal = journal.New(p.client, p)
	work(ctx, p)
}

func (p *process) unlucky(chance float64) (yes bool) {
	p.w.locked(func() { yes = !p.w.calm && !p.w.settled && p.w.chance(chance) })
	return yes
}

func (p *process) dead() bool { return p.steps == 0 }

// step reports whether the process lives through its next step.
func (p *process) step() bool {
	if p.steps > 0 {
		if p.steps--; p.dead() {
			p.w.locked(func() { p.w.counts[crashes]++ })
			p.kill()
		}
	}
	return !p.dead()
}

// dawdle lets other processes run, and now and then stalls for hours.
func (p *process) dawdle() {
	time.Sleep(p.w.upTo(20 * time.Millisecond))
	if p.unlucky(0.005) {
		time.Sleep(p.w.upTo(5*time.Hour) + time.Minute)
	}
}

func (p *process) RoundTrip(req *http.Request) (resp *http.Response, err error) {
	if p.dead() {
		return nil, errKilled
	}
	time.Sleep(p.w.upTo(20 * time.Millisecond))
	if !p.step() {
		if p.w.chance(0.7) { // the request outlives it, sometimes by longer than the journal looks for
			late, key := req.WithContext(p.w.t.Context()), p.key
			p.w.after(p.w.upTo(20*time.Minute), func() {
				if resp, err := p.w.deliver(late, key); err == nil {
					_ = resp.Body.Close()
				}
			})
		}
		return nil, errKilled
	}
	if resp, err = p.w.deliver(req, p.key); err == nil {
		date, _ := http.ParseTime(resp.Header.Get("Date"))
		resp.Header.Set("Date", date.Add(p.skew).Format(http.TimeFormat))
	}
	return resp, err
}

func (w *world) deliver(req *http.Request, key string) (resp *http.Response, err error) {
	send := func() { resp, err = w.srv.HTTPClient().Transport.RoundTrip(req) } //nolint:bodyclose // it is returned
	if req.Method == http.MethodPost && strings.HasSuffix(req.URL.Path, "/refunds") {
		w.onRefundRequest(key, send)
	} else {
		send()
	}
	return resp, err
}

func (p *process) Load(ctx context.Context, account, key string) (journal.Record, error) {
	if p.dead() || p.unlucky(0.01) {
		return journal.Record{}, errStoreDown
	}
	defer p.dawdle()
	return p.Store.Load(ctx, account, key)
}

func (p *process) Save(ctx context.Context, record journal.Record) (bool, error) {
	if p.dead() {
		return false, errKilled
	}
	p.dawdle()
	old, _ := p.Store.Load(ctx, record.Account, record.Key)
	if !p.step() || p.unlucky(0.02) {
		if p.w.chance(0.5) { // it is the answer that is lost
			_, _ = p.Store.Save(context.WithoutCancel(ctx), record)
		}
		return false, errStoreDown
	}
	for _, attempt := range attemptsIn(record.Data) {
		if !strings.Contains(old.Data, attempt.Token) {
			p.key = attempt.key
		}
	}
	defer p.dawdle()
	return p.Store.Save(ctx, record)
}

type storedAttempt struct {
	Token string
	At    time.Time
	key   string
}

// attemptsIn returns the attempts in a record. Requests carry no key, so this is how
// the audit learns which refund a request was for.
func attemptsIn(data string) (attempts []storedAttempt) {
	var record struct {
		Facts struct {
			Refunds []struct {
				Key      string
				Attempts []storedAttempt
			}
		}
	}
	_ = json.Unmarshal([]byte(data), &record)
	for _, refund := range record.Facts.Refunds {
		for _, attempt := range refund.Attempts {
			attempt.key = refund.Key
			attempts = append(attempts, attempt)
		}
	}
	return attempts
}
