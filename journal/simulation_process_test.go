package journal_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"maps"
	"net/http"
	"strings"
	"testing/iotest"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

var (
	errKilled      = errors.New("the process was killed")
	errUnreachable = errors.New("the other end cannot be reached")
)

// process is a journal with a client of its own. It is that client's transport and
// that journal's store, so it can die, stall or fail at any request or save.
type process struct {
	*journal.Journal
	journal.Store
	w        *world
	client   *govukpay.Client
	kill     context.CancelFunc
	began    time.Time
	restores int
	// skew is the error in the dates that GOV.UK Pay gives it.
	skew time.Duration

	// The world's lock guards the rest.
	// steps counts down to its death, and is negative if it will live.
	steps int
	// sending has, by payment ID, what was known when it last saved an attempt.
	sending map[string]origin
	// read has the latest answer to each path that it has read.
	read map[string][]byte
}

func (w *world) newProcess(account *mockserver.Account) *process {
	p := &process{w: w, began: time.Now(), steps: -1, sending: map[string]origin{}, read: map[string][]byte{}}
	if p.unlucky(0.25) {
		p.steps = 1 + w.rng.IntN(12)
	}
	if p.unlucky(0.05) {
		p.skew = w.eitherWay(w.upTo(3 * time.Hour))
	}
	p.client = account.Client(govukpay.WithRetry(govukpay.Retry{}), govukpay.WithHTTPClient(&http.Client{Transport: p}))
	w.locked(func() {
		p.Store, p.restores, p.Journal = w.store, w.restores, journal.New(p.client, p, w.options...)
		if w.stopped {
			p.steps = 0
		}
	})
	return p
}

// inProcess runs work in a new process.
func (w *world) inProcess(work func(context.Context, *process)) {
	w.newProcess(w.srv.Account()).run(work)
}

func (p *process) run(work func(context.Context, *process)) {
	deadline := 100 * day
	if p.unlucky(0.3) {
		deadline = 10 * time.Second
	}
	var ctx context.Context
	ctx, p.kill = context.WithTimeout(p.w.t.Context(), deadline)
	defer p.kill()
	work(ctx, p)
}

// revive lets a process run while the service is stopped, as the team's own script does.
func (p *process) revive() { p.w.locked(func() { p.steps = -1 }) }

func (p *process) unlucky(chance float64) (yes bool) {
	p.w.locked(func() { yes = !p.w.settled && p.w.mishap(chance) })
	return yes
}

// ifAlive runs do with the world's lock, unless the process is dead.
func (p *process) ifAlive(do func()) {
	p.w.locked(func() {
		if p.steps != 0 && p.restores == p.w.restores {
			do()
		}
	})
}

func (p *process) alive() (yes bool) {
	p.ifAlive(func() { yes = true })
	return yes
}

// step reports whether the process lives through its next step.
func (p *process) step() bool {
	p.ifAlive(func() {
		if p.steps--; p.steps == 0 {
			p.w.counts[seenCrash]++
			p.kill()
		}
	})
	return p.alive()
}

// dawdle lets other processes run, and now and then stalls for hours.
func (p *process) dawdle() {
	time.Sleep(p.w.upTo(20 * time.Millisecond))
	if p.unlucky(0.003) {
		time.Sleep(p.w.upTo(5*time.Hour) + time.Minute)
	}
}

func (p *process) RoundTrip(req *http.Request) (*http.Response, error) {
	w := p.w
	time.Sleep(w.upTo(20 * time.Millisecond))
	if !p.alive() {
		p.kill()
		return nil, errKilled
	}
	paymentID, isRefund := strings.CutSuffix(strings.TrimPrefix(req.URL.Path, "/v1/payments/"), "/refunds")
	isRefund = isRefund && req.Method == http.MethodPost
	var from origin
	w.locked(func() {
		from = p.sending[paymentID]
		// A list that is not found counts as empty. A payment's answer stays, since another of a sweep's workers may be using it.
		if strings.HasSuffix(req.URL.Path, "/refunds") {
			delete(p.read, req.URL.Path)
		}
	})

	switch {
	case w.under(spellUnreachable):
		return nil, errUnreachable
	case w.under(spellErrorPages), p.unlucky(0.005):
		return p.errorPage(req), nil
	case w.under(spellSearchHangs) && req.Method == http.MethodGet && req.URL.Path == "/v1/payments":
		<-req.Context().Done()
		return nil, req.Context().Err()
	case w.under(spellRefundsFail) && isRefund:
		body := `{"code":"P0698","description":"Downstream system error"}`
		return cannedAnswer(http.StatusInternalServerError, "application/json", body, w.srv.Now()), nil
	case w.under(spellRevokedKey):
		req = req.Clone(req.Context())
		req.Header.Set("Authorization", "Bearer api_test_revoked")
	}

	deliver := func(req *http.Request) (*http.Response, error) {
		if isRefund {
			return w.deliverRefund(req, from)
		}
		return w.srv.HTTPClient().Transport.RoundTrip(req)
	}
	if !p.step() {
		if req.Method == http.MethodPost && w.chance(0.7) { // it outlives the process, perhaps by longer than the journal looks
			w.after(w.upTo(20*time.Minute), func() {
				if resp, err := deliver(req.WithContext(w.t.Context())); err == nil {
					_ = resp.Body.Close()
				}
			})
		}
		return nil, errKilled
	}
	resp, err := deliver(req)
	if err != nil {
		return nil, err
	}
	date, _ := http.ParseTime(resp.Header.Get("Date"))
	resp.Header.Set("Date", date.Add(p.skew).Format(http.TimeFormat))
	if body, whole := bufferBody(resp); whole && req.Method == http.MethodGet && resp.StatusCode == http.StatusOK {
		w.locked(func() { p.read[req.URL.Path] = body })
	}
	return resp, nil
}

// errorPage is a proxy's page, dated up to two years out. Not all have a proxy's usual status.
func (p *process) errorPage(req *http.Request) *http.Response {
	status := oneOf(p.w, http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusInternalServerError)
	if req.Method == http.MethodGet && p.w.chance(0.1) {
		status = http.StatusForbidden
	}
	// One proxy makes all of a job's pages, so they agree with each other.
	wrongBy := []time.Duration{-700 * day, -time.Hour, 10 * time.Minute, 3 * time.Hour, 700 * day}[p.w.seed%5]
	return cannedAnswer(status, "text/html", "<h1>Something went wrong</h1>", p.w.srv.Now().Add(wrongBy))
}

func cannedAnswer(status int, contentType, body string, date time.Time) *http.Response {
	header := http.Header{"Content-Type": {contentType}, "Date": {date.Format(http.TimeFormat)}}
	return &http.Response{StatusCode: status, Header: header, Body: io.NopCloser(strings.NewReader(body))}
}

// bufferBody reads an answer's body, and leaves it to be read again with the same ending.
func bufferBody(resp *http.Response) (body []byte, whole bool) {
	body, err := io.ReadAll(resp.Body)
	_ = resp.Body.Close()
	resp.Body = io.NopCloser(bytes.NewReader(body))
	if err != nil {
		resp.Body = io.NopCloser(io.MultiReader(resp.Body, iotest.ErrReader(err)))
	}
	return body, err == nil
}

func (p *process) storeFails() bool { return !p.alive() || p.w.under(spellStoreDown) }

func (p *process) Load(ctx context.Context, account, key string) (journal.Record, error) {
	if p.storeFails() || p.unlucky(0.01) {
		return journal.Record{}, errUnreachable
	}
	defer p.dawdle()
	return p.Store.Load(ctx, account, key)
}

func (p *process) Due(ctx context.Context, account string, now time.Time) ([]string, error) {
	if p.storeFails() || p.unlucky(0.01) {
		return nil, errUnreachable
	}
	return p.Store.Due(ctx, account, now)
}

func (p *process) Save(ctx context.Context, record journal.Record) (bool, error) {
	p.dawdle()
	if p.storeFails() {
		return false, errUnreachable
	}
	if !p.step() || p.unlucky(0.02) {
		if p.w.chance(0.5) { // it is the answer that is lost
			_, _ = p.save(context.WithoutCancel(ctx), record)
		}
		return false, errUnreachable
	}
	defer p.dawdle()
	return p.save(ctx, record)
}

// save also notes any new attempt. Requests carry no key, so this is how the audit
// learns which refund a request was for, and what its sender could have known.
func (p *process) save(ctx context.Context, record journal.Record) (saved bool, err error) {
	w := p.w
	w.mu.Lock()
	defer w.mu.Unlock()
	old, _ := p.Store.Load(ctx, record.Account, record.Key)
	if saved, err = p.Store.Save(ctx, record); !saved || p.restores != w.restores {
		return saved, err
	}
	w.records[recordName{record.Account, record.Key}] = true
	_, was, _ := strings.Cut(old.Data, `"facts":`)
	if _, facts, _ := strings.Cut(record.Data, `"facts":`); facts != was {
		w.tell("saved %s with a skew of %s: %s", record.Key, p.skew, facts)
		paymentID := strings.TrimPrefix(record.Key, "refunds/")
		if w.withdrawal.wanted && paymentID != record.Key {
			w.noteRests(paymentID)
		}
		for name, wish := range w.wishes {
			key := `"key":"` + name.key + `"`
			if name.paymentID == paymentID && strings.Contains(facts, key) && !strings.Contains(was, key) {
				wish.recorded, wish.skew = time.Now(), max(p.skew, 0)
			}
		}
		for _, attempt := range attemptsIn(record.Data) {
			if from := w.origins[attempt.RefundID]; from != nil && from.key != attempt.key {
				w.taken[from.id] = true
			}
			if attempt.Token != "" && !strings.Contains(old.Data, attempt.Token) {
				p.sending[paymentID] = origin{
					refundName: refundName{paymentID, attempt.key}, byJournal: true, restores: p.restores, decided: time.Now(),
					read: maps.Clone(p.read), before: old.Data, order: w.orderOnFile(), token: attempt.Token,
					wish: *w.wishes[refundName{paymentID, attempt.key}],
				}
			}
		}
	}
	return true, nil
}
