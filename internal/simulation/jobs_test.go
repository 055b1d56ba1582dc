package simulation

import (
	"context"
	"flag"
	"io"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

var jobs = flag.Int("jobs", 400, "how many billing jobs the simulation runs")

// worker runs one job, in a new process each time.
type worker struct {
	t   *testing.T
	srv *mockserver.Server
	rng *rand.Rand
	report

	job *billingJob
	end outcome
}

// pauses are how long a job can wait to run again: within the ledger's lag,
// either side of an idempotency key's life, and past archiving.
var pauses = []time.Duration{0, 0, time.Second, time.Minute, 24*time.Hour - 10*time.Second, 24 * time.Hour, 72 * time.Hour}

// finish runs j until it ends, and sometimes again, as a queue may deliver it twice.
func (w *worker) finish(j *billingJob) {
	const maxRuns = 200
	var end outcome
	runs := 0
	for ; runs < maxRuns && (end == "" || (end != flagged && w.rng.IntN(2) == 0)); runs++ {
		if runs > 0 {
			time.Sleep(pauses[w.rng.IntN(len(pauses))])
		}
		if got := w.process(j); got != "" {
			end = got
		}
	}
	if end == "" {
		w.breach("a job did not end in %d runs", runs)
	}
	w.count("billing job", end, 1)
	w.count("processes", "started", runs)
	w.job, w.end = j, end
}

// process runs j with a new client. Half the time it dies at some request,
// which is then lost, already answered, or still on its way to the service.
func (w *worker) process(j *billingJob) outcome {
	ctx, die := context.WithTimeout(w.t.Context(), 10*time.Minute)
	defer die()
	requestsLeft := -1
	if w.rng.IntN(2) == 0 {
		requestsLeft = 1 + w.rng.IntN(1<<(1+w.rng.IntN(5)))
	}
	next := w.srv.HTTPClient().Transport
	crashing := over(func(req *http.Request) (*http.Response, error) {
		time.Sleep(5 * time.Millisecond)
		if requestsLeft--; requestsLeft != 0 {
			return next.RoundTrip(req)
		}
		switch w.rng.IntN(3) {
		case 0:
			deliver(next, req)
		case 1: // it must still reach the ledger within the lag
			late := req.WithContext(w.t.Context())
			time.AfterFunc(time.Duration(w.rng.Int64N(int64(ledgerLag-staleLag-time.Second))), func() { deliver(next, late) })
		}
		w.count("processes", "crashed", 1)
		die()
		return nil, io.ErrUnexpectedEOF
	})
	client := w.srv.Client(govukpay.WithRetry(govukpay.Retry{}), govukpay.WithLedgerLag(ledgerLag), crashing)
	if end := j.run(ctx, client); ctx.Err() == nil {
		return end
	}
	return "" // a dead process records nothing
}

// deliver sends a request whose answer nobody is left to read.
func deliver(next http.RoundTripper, req *http.Request) {
	if resp, err := next.RoundTrip(req); err == nil {
		_ = resp.Body.Close()
	}
}

// runJobs runs n jobs at once against every fault.
func runJobs(t *testing.T, seed uint64, n int, forgets bool) (sum report) {
	t.Helper()
	srv := startUnkindMock(t, seed, everyFault(0), mockserver.WithSearchLag(5*time.Second),
		mockserver.WithRateLimits(govukpay.Rates{}))
	workers := make([]worker, n)
	var wg sync.WaitGroup
	for i := range workers {
		workers[i] = worker{t: t, srv: srv, rng: rand.New(rand.NewPCG(seed, uint64(i)))}
		wg.Go(func() { workers[i].bill(forgets) })
	}
	wg.Wait()
	time.Sleep(5 * time.Minute) // for the provider
	byAgreement := map[string][]govukpay.Payment{}
	for _, p := range srv.Account().Payments() {
		byAgreement[p.AgreementID] = append(byAgreement[p.AgreementID], p)
	}
	for i := range workers {
		w := &workers[i]
		w.job.audit(w.end, byAgreement[w.job.agreementID])
		sum.add(w.report)
	}
	return sum
}

func TestJobsThatCrashMoveMoneyOnce(t *testing.T) {
	found := inRounds(t, *jobs, 200, func(t *testing.T, seed uint64, n int) report { return runJobs(t, seed, n, false) })
	found.check(t)
	assert.Positive(t, found.tally["processes"]["crashed"])
	assert.Positive(t, found.tally["billing job"][happened])
	assert.Positive(t, found.tally[setUps]["paid the bill"])
}

func TestSimulationCatchesJobsThatForget(t *testing.T) {
	found := inRounds(t, 40, 40, func(t *testing.T, seed uint64, n int) report { return runJobs(t, seed, n, true) })
	assert.Contains(t, strings.Join(found.breaches, "\n"), "charged twice")
}
