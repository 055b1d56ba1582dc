package cutover

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

type release int

const (
	original release = iota
	prepared         // by step 1
	withJournal
)

var errLost = errors.New("the connection was lost")

// process handles one request. It is its own transport and store, so it can stall or die
// on either side of any call to GOV.UK Pay or any save.
type process struct {
	journal.Store
	w       *world
	release release
	old     oldCode
	client  *govukpay.Client
	j       account
	kill    context.CancelFunc
	// posted is called for each change that GOV.UK Pay accepts, whether or not the process hears of it.
	posted func()
}

// serve gives a request to one of the replicas that are running.
func (w *world) serve(work func(context.Context, *process)) {
	var chosen release
	w.locked(func() { chosen = oneOf(w, w.replicas...) })
	w.run(chosen, work)
}

func (w *world) run(r release, work func(context.Context, *process)) {
	w.locked(func() { w.running[r]++ })
	defer w.locked(func() { w.running[r]-- })
	ctx, kill := context.WithCancel(w.t.Context())
	defer kill()

	p := &process{Store: w.store, w: w, release: r, kill: kill, posted: func() {}}
	transport := &http.Client{Transport: p}
	p.old = oldCode{
		db: w.db, srv: w.srv, http: transport,
		savesEveryID: r == prepared && !w.noSavePayment, claimsRefunds: r == prepared && !w.noSender,
	}
	p.client = w.srv.Client(govukpay.WithHTTPClient(transport))
	p.j = newAccount("default", p.client, p)
	if w.noDuplicateReview {
		p.j.Journal = journal.New(p.client, p)
	}
	work(ctx, p)
}

// step lets other processes run, and may be this one's last.
func (p *process) step(ctx context.Context) error {
	time.Sleep(p.w.upTo(200 * time.Millisecond))
	if p.w.unlucky(0.01) {
		time.Sleep(p.w.upTo(5 * time.Minute))
	}
	if p.w.unlucky(0.01) {
		p.w.count(crashes)
		p.kill()
	}
	return ctx.Err()
}

func (p *process) RoundTrip(req *http.Request) (*http.Response, error) {
	if err := p.step(req.Context()); err != nil {
		return nil, err
	}
	resp, err := p.w.srv.HTTPClient().Transport.RoundTrip(req)
	if err != nil {
		return nil, err
	}
	post := req.Method == http.MethodPost
	if post && resp.StatusCode < http.StatusMultipleChoices {
		p.posted()
	}
	if p.step(req.Context()) != nil || (post && p.w.unlucky(0.15)) {
		return nil, errors.Join(errLost, resp.Body.Close())
	}
	return resp, nil
}

func (p *process) Save(ctx context.Context, record journal.Record) (bool, error) {
	if err := p.step(ctx); err != nil {
		return false, err
	}
	saved, err := p.Store.Save(ctx, record)
	if died := p.step(ctx); died != nil {
		return false, died
	}
	return saved, err
}

// The rest is the new code: the page's samples, unless a control takes a shortcut.

func (p *process) pay(ctx context.Context) (journal.Order, error) {
	if p.w.adopt == nil {
		return pay(ctx, p.w.db, p.j, orderKey, requestFor(orderKey))
	}
	if err := p.w.adopt(ctx, p); err != nil {
		return journal.Order{}, err
	}
	return p.j.Pay(ctx, orderKey, requestFor(orderKey))
}

func (p *process) check(ctx context.Context) (journal.Order, error) {
	if p.w.adopt == nil {
		return check(ctx, p.w.db, p.j, orderKey)
	}
	if err := p.w.adopt(ctx, p); err != nil {
		return journal.Order{}, err
	}
	return p.j.Order(ctx, orderKey)
}

func (p *process) refund(ctx context.Context, item string) (journal.Refund, error) {
	if p.w.noAdoptRefund {
		return p.j.Refund(ctx, p.w.oldPayment, item, items[item])
	}
	return refund(ctx, p.w.db, p.j, p.w.oldPayment, item)
}

func (p *process) sweep(ctx context.Context) error {
	if !p.w.fulfilEveryReport {
		return sweep(ctx, p.w.db, p.j)
	}
	return p.j.Sweep(ctx, func(_ context.Context, change journal.Change) error {
		if order := change.Order; order != nil && order.State == journal.OrderPaid {
			execute(p.w.t, p.w.db, `INSERT INTO deliveries VALUES ($1)`, order.Key)
		}
		return nil
	})
}
