package cutover

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

const (
	day = 24 * time.Hour
	// A user is paying for one order. Another was paid and fulfilled last month, and is being refunded.
	orderKey    = "permit-a"
	oldOrderKey = "PERMIT-A"

	// When each deploy begins, and how long it takes.
	prepareAt  = time.Hour
	deployAt   = prepareAt + day + time.Hour
	rollBackAt = deployAt + time.Hour
	forwardAt  = rollBackAt + 4*time.Hour
	rolling    = 20 * time.Minute
)

// items are the old order's refunds. Each has its own amount, so a card's record shows which was made.
var items = map[string]govukpay.Pence{"permit": 4600, "visitor": 1100, "postage": 300}

// world is one run of the cut-over, in a synctest bubble.
type world struct {
	shortcut
	t          *testing.T
	srv        *mockserver.Server
	db         *sql.DB
	store      journal.Store
	oldPayment string
	// reckless is set if the user will even pay two links that the old code alone has given them.
	reckless bool
	actors   sync.WaitGroup

	rngMu sync.Mutex
	rng   *rand.Rand

	mu       sync.Mutex
	replicas []release
	running  map[release]int
	calm     bool
	// stepOneDone is set once the earlier refunds are claimed. The old code has no excuse for a repeat after that.
	stepOneDone bool
	// unguarded holds the old code's links that the journal has had no chance to stop, and
	// paidUnguarded those that were paid while that was so.
	unguarded, paidUnguarded map[string]bool
	refundsByOriginal        map[string]int // by item, as is refundsByPrepared, which counts only during step 1
	refundsByPrepared        map[string]int
	counts                   map[string]int
	breaches                 []string
}

func newWorld(t *testing.T, seed int, s shortcut) *world {
	t.Helper()
	w := &world{
		shortcut: s, t: t, db: openDatabase(t), store: journal.NewMemoryStore(), rng: rand.New(rand.NewPCG(uint64(seed), 29)),
		replicas: []release{original}, running: map[release]int{}, counts: map[string]int{},
		unguarded: map[string]bool{}, paidUnguarded: map[string]bool{},
		refundsByOriginal: map[string]int{}, refundsByPrepared: map[string]int{},
	}
	w.srv = mockserver.Start(t, mockserver.WithoutListener(), mockserver.WithRandomSeed(uint64(seed)), mockserver.Realistic(),
		mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe, Archive: true}),
		mockserver.WithSearchLag(oneOf(w, time.Second, time.Minute, 10*time.Minute, 6*time.Hour)))
	require.NoError(t, w.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Probability: 0.03}))
	w.reckless = w.unlucky(0.1)
	w.oldPayment = seedOldOrder(t, w.srv, w.db, nil)
	execute(t, w.db, `INSERT INTO orders (id, fee) VALUES ($1, $2)`, orderKey, int64(fee))
	return w
}

// seedOldOrder stores last month's order with the refunds that it is owed, and returns its payment's ID.
func seedOldOrder(t *testing.T, srv *mockserver.Server, db *sql.DB, owed map[string]govukpay.Pence) string {
	t.Helper()
	const amount = 10 * fee // so that GOV.UK Pay would accept any repeat
	ids, err := srv.Seed(mockserver.SeedPayment{
		Status: govukpay.StatusSuccess, Amount: amount, Reference: oldOrderKey, CreatedDate: srv.Now().Add(-30 * day),
	})
	require.NoError(t, err)
	execute(t, db, `INSERT INTO orders (id, fee, payment_id, paid) VALUES ($1, $2, $3, TRUE)`, oldOrderKey, int64(amount), ids[0])
	execute(t, db, `INSERT INTO deliveries VALUES ($1)`, oldOrderKey)
	for item, amount := range owed {
		_, err := addRefund(t.Context(), db, "default", oldOrderKey, ids[0], item, amount)
		require.NoError(t, err)
	}
	return ids[0]
}

func (w *world) locked(do func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	do()
}

func (w *world) count(what string) { w.locked(func() { w.counts[what]++ }) }

func (w *world) random() float64 {
	w.rngMu.Lock()
	defer w.rngMu.Unlock()
	return w.rng.Float64()
}

func oneOf[T any](w *world, choices ...T) T { return choices[int(w.random()*float64(len(choices)))] }

func (w *world) unlucky(chance float64) (yes bool) {
	w.locked(func() { yes = !w.calm && w.random() < chance })
	return yes
}

// upTo returns a duration of any order of magnitude from a thousandth of most to most.
func (w *world) upTo(most time.Duration) time.Duration {
	return time.Duration(float64(most) / math.Pow(1000, w.random()))
}

// near returns a time from shortly before a deploy until some while after it.
func (w *world) near(deploy time.Duration) time.Duration {
	return deploy - rolling/2 + time.Duration(w.random()*float64(oneOf(w, rolling, 2*rolling, 6*rolling)))
}

func (w *world) after(wait time.Duration, act func()) {
	w.actors.Go(func() {
		time.Sleep(wait)
		act()
	})
}

// play runs the users and staff through every deploy, and then lets things settle.
func (w *world) play() {
	moments := []time.Duration{rolling, prepareAt, deployAt, deployAt, deployAt, rollBackAt, rollBackAt, forwardAt}
	start := w.near(oneOf(w, moments...))
	for range oneOf(w, 1, 2, 3) {
		w.after(start+w.upTo(30*time.Minute), w.tab)
	}
	w.after(w.near(oneOf(w, moments...))+oneOf(w, 0, time.Hour), w.tab)
	for _, item := range slices.Sorted(maps.Keys(items)) {
		for _, at := range []time.Duration{w.near(oneOf(w, rolling, deployAt, rollBackAt)), w.near(oneOf(w, moments...))} {
			for range oneOf(w, 1, 1, 1, 2) {
				w.after(at+w.upTo(time.Minute), func() { w.askForRefund(item) })
			}
		}
	}
	w.operate()
	w.actors.Wait()
	w.settle()
}

// operate follows the page: steps 1 to 3, a rollback, and step 3 again.
func (w *world) operate() {
	began := time.Now()
	until := func(at time.Duration) { time.Sleep(at - time.Since(began)) }
	sweepUntil := func(at time.Duration, also func(context.Context, *process)) {
		for ; time.Since(began) < at; time.Sleep(10 * time.Minute) {
			w.run(withJournal, func(ctx context.Context, p *process) {
				_ = p.sweep(ctx)
				_ = finish(ctx, w.db, slog.New(slog.DiscardHandler), map[string]account{"default": p.j})
				also(ctx, p)
			})
		}
	}
	nothing := func(context.Context, *process) {}
	runs := func(replicas ...release) { w.locked(func() { w.replicas = replicas }) }
	drain := func(r release) {
		for busy := true; busy; time.Sleep(time.Second) {
			w.locked(func() { busy = w.running[r] > 0 })
		}
	}

	until(prepareAt)
	runs(original, prepared)
	until(prepareAt + rolling)
	runs(prepared)
	drain(original)
	if !w.noClaim && !w.noSender {
		execute(w.t, w.db, samples(w.t, "sql claim"))
	}
	w.locked(func() { w.stepOneDone = true })

	until(deployAt - rolling)
	if !w.noSearch {
		assert.NoError(w.t, findOldPayments(w.t.Context(), w.db, w.srv.Client()))
	}

	until(deployAt)
	runs(prepared, withJournal)
	sweepUntil(deployAt+rolling, nothing)
	runs(withJournal)
	sweepUntil(rollBackAt, nothing)

	earlier := prepared
	if w.rollBackTooFar {
		earlier = original
	}
	runs(earlier, withJournal)
	sweepUntil(rollBackAt+rolling, nothing)
	runs(earlier)
	drain(withJournal)
	execute(w.t, w.db, samples(w.t, "sql rollback"))
	sweepUntil(forwardAt, func(ctx context.Context, p *process) {
		if count(w.t, w.db, "orders WHERE moved AND NOT paid") == 0 {
			return
		}
		if handBack(ctx, w.db, p.j, orderKey) == nil && count(w.t, w.db, "orders WHERE moved AND id = '"+orderKey+"'") == 0 {
			w.count(handedBack)
		}
	})

	runs(earlier, withJournal)
	sweepUntil(forwardAt+rolling, nothing)
	runs(withJournal)
}

// tab is a user who clicks on "Pay" now and then, and uses every link that they are given.
func (w *world) tab() {
	for range oneOf(w, 1, 1, 2, 3) {
		if w.unlucky(0.2) {
			w.after(w.upTo(300*time.Millisecond), w.click)
		}
		w.click()
		time.Sleep(w.upTo(3 * time.Hour))
	}
}

func (w *world) click() {
	w.serve(func(ctx context.Context, p *process) {
		if p.release == withJournal {
			if order, err := p.pay(ctx); w.answered(ctx, err) && order.State == journal.OrderOpen {
				w.after(0, func() { w.useLink(order.Payment.ID, withJournal) })
			}
			return
		}
		switch id, err := p.old.pay(ctx, orderKey); {
		case err == nil:
			w.locked(func() { w.unguarded[id] = true })
			w.after(0, func() { w.useLink(id, p.release) })
		case id != "" && errors.Is(err, sql.ErrNoRows):
			w.count(linksWithheld)
		}
	})
}

// answered reports whether the new code gave an answer. If so, every earlier link is its responsibility.
func (w *world) answered(ctx context.Context, err error) bool {
	if err != nil || ctx.Err() != nil {
		return false
	}
	w.locked(func() { clear(w.unguarded) })
	return true
}

// useLink goes through the card pages. Any step fails if the payment has been cancelled or has expired.
func (w *world) useLink(id string, from release) {
	card := mockserver.CardVisa
	if w.unlucky(0.3) {
		card = mockserver.CardDeclined
	}
	_ = w.srv.OpenPage(id)
	if w.unlucky(0.2) {
		return
	}
	time.Sleep(w.upTo(time.Hour) + time.Duration(w.random()*float64(10*time.Minute)))
	_ = w.srv.EnterCard(id, card, mockserver.Payer{})
	time.Sleep(w.upTo(20 * time.Minute))
	w.locked(func() {
		secondOldLink := w.unguarded[id] && slices.Contains(slices.Collect(maps.Values(w.paidUnguarded)), true)
		if (secondOldLink && !w.reckless) || w.srv.Confirm(id) != nil {
			return
		}
		w.paidUnguarded[id] = w.unguarded[id]
		switch newCodeRuns := slices.Contains(w.replicas, withJournal); {
		case from != withJournal && newCodeRuns:
			w.counts[paidAcrossDeploy]++
		case from == withJournal && !newCodeRuns:
			w.counts[paidAcrossRollback]++
		}
	})
	if w.unlucky(0.3) { // they never come back
		return
	}
	w.serve(func(ctx context.Context, p *process) {
		if p.release != withJournal {
			_ = p.old.comeBack(ctx, orderKey)
			return
		}
		_, err := p.check(ctx)
		w.answered(ctx, err)
	})
}

func (w *world) askForRefund(item string) {
	_, err := addRefund(w.t.Context(), w.db, "default", oldOrderKey, w.oldPayment, item, items[item])
	assert.NoError(w.t, err)
	w.serve(func(ctx context.Context, p *process) {
		switch p.release {
		case withJournal:
			_, _ = p.refund(ctx, item)
			return
		case original:
			p.posted = func() { w.locked(func() { w.refundsByOriginal[item]++ }) }
		case prepared:
			w.locked(func() {
				if !w.stepOneDone {
					p.posted = func() { w.locked(func() { w.refundsByPrepared[item]++ }) }
				}
			})
		}
		_ = p.old.refund(ctx, w.oldPayment, item)
	})
}

// settle ends the faults. The user tries once more, and staff see every refund through.
func (w *world) settle() {
	w.locked(func() { w.calm = true })
	w.srv.ClearFaults()
	time.Sleep(day)
	w.click()
	w.actors.Wait()
	w.run(withJournal, func(ctx context.Context, p *process) {
		assert.NoError(w.t, takeOver(ctx, w.db, p.j, oldOrderKey))
		waiting := slices.Sorted(maps.Keys(items))
		for round := 0; len(waiting) > 0 && round < 10; round++ {
			waiting = slices.DeleteFunc(waiting, func(item string) bool { return w.seeThrough(ctx, p, item) })
			time.Sleep(7 * time.Hour)
			assert.NoError(w.t, p.sweep(ctx))
		}
		for _, item := range waiting {
			w.breaches = append(w.breaches, "the refund of "+item+" never ended")
		}
	})
}

// seeThrough asks for a refund, and does what the page asks of a person.
func (w *world) seeThrough(ctx context.Context, p *process, item string) (done bool) {
	asked, err := p.refund(ctx, item)
	made := w.refundsOnCard(item)
	switch {
	case errors.Is(err, errOldRefund) && len(made) > 0:
		if w.refundsByOriginal[item] > 0 {
			w.count(lostBeforePreparing)
		} else {
			w.count(lostAfterPreparing)
		}
		assert.NoError(w.t, saveRefundID(ctx, w.db, w.oldPayment, item, made[0]))
	case errors.Is(err, errOldRefund):
		execute(w.t, w.db, `UPDATE refunds SET sender = 'default' WHERE item = $1`, item)
	case strings.HasPrefix(asked.Reason, "it was delayed") && len(made) == 0:
		execute(w.t, w.db, `UPDATE refunds SET sender = 'default', tries = 0 WHERE item = $1`, item)
	case strings.HasPrefix(asked.Reason, "it was delayed"):
		return true
	case asked.State == journal.RefundReview:
		finding := journal.NotMade
		if len(made) > 0 {
			finding = journal.Made
		}
		_, err := p.j.Resolve(ctx, asked, finding)
		assert.NoError(w.t, err)
	}
	return asked.State == journal.RefundDone
}

func (w *world) refundsOnCard(item string) (ids []string) {
	card, err := w.srv.CardRecord(w.oldPayment)
	assert.NoError(w.t, err)
	for _, made := range w.srv.Account().Refunds() {
		if made.Amount == items[item] && slices.Contains(card.RefundIDs, made.ID) {
			ids = append(ids, made.ID)
		}
	}
	return ids
}

// charges returns what each of an order's payments took from the card, if it took anything.
func charges(t *testing.T, srv *mockserver.Server, account *mockserver.Account, key string) map[string]govukpay.Pence {
	t.Helper()
	charged := map[string]govukpay.Pence{}
	for _, payment := range account.Payments() {
		card, err := srv.CardRecord(payment.ID)
		require.NoError(t, err)
		if payment.Reference == key && card.Charged > 0 {
			charged[payment.ID] = card.Charged
		}
	}
	return charged
}

// audit judges the run by the cards and the deliveries.
func (w *world) audit() {
	breach := func(format string, args ...any) { w.breaches = append(w.breaches, fmt.Sprintf(format, args...)) }

	var total govukpay.Pence
	oldCodeAlone := true
	for id, amount := range charges(w.t, w.srv, w.srv.Account(), orderKey) {
		total += amount
		oldCodeAlone = oldCodeAlone && w.paidUnguarded[id]
	}
	order, err := journal.New(w.srv.Client(), w.store).StoredOrder(w.t.Context(), orderKey)
	require.NoError(w.t, err)
	switch {
	case total > fee && oldCodeAlone:
		w.counts[chargedTwiceByOldCode]++
		if order.Code != journal.ReasonPaidTwice {
			breach("the old code's second charge went unnoticed")
		}
	case total != fee:
		breach("charged %s", total)
	case order.State != journal.OrderPaid:
		breach("the order ended %s", order.State)
	}

	if len(order.PaidBy) == 1 && count(w.t, w.db, "orders WHERE payment_id = '"+order.PaidBy[0]+"'") != 1 {
		breach("the stored ID is not the one that paid")
	}

	missed, err := pairs(w.t.Context(), w.db, `SELECT payment_id, why FROM to_check`)
	assert.NoError(w.t, err)
	for _, row := range missed {
		if card, err := w.srv.CardRecord(row[0]); err != nil || row[1] != "missed" || card.Charged == 0 {
			breach("staff were asked to check an order for nothing")
		}
	}

	for _, key := range []string{orderKey, oldOrderKey} {
		if n := count(w.t, w.db, "deliveries WHERE order_id = '"+key+"'"); n != 1 {
			breach("%s was fulfilled %d times", key, n)
		}
	}

	for item, amount := range items {
		made, byOriginal, byPrepared := len(w.refundsOnCard(item)), w.refundsByOriginal[item], w.refundsByPrepared[item]
		switch {
		case made > 1 && byPrepared <= 1 && made == byOriginal+byPrepared:
			w.counts[refundedTwiceByOldCode]++
		case made != 1:
			breach("%s was refunded %d times", amount, made)
		}
	}
}
