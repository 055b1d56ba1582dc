package cutover

import (
	"context"
	"flag"
	"maps"
	"slices"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
)

var (
	runs     = flag.Int("runs", 200, "how many cut-overs to simulate")
	firstRun = flag.Int("first-run", 0, "the seed of the first")
)

// What the simulation must meet to be worth anything.
const (
	crashes             = "crashes"
	paidAcrossDeploy    = "old links paid while the journal was running"
	paidAcrossRollback  = "journal's links paid after a rollback"
	linksWithheld       = "payments that the old code made but could not link to"
	handedBack          = "orders handed back"
	lostBeforePreparing = "refunds whose answer was lost before step 1"
	lostAfterPreparing  = "refunds whose answer was lost after step 1"
)

// What it excuses, because the old code did it with no help from the journal.
const (
	chargedTwiceByOldCode  = "excused: the old code charged twice before the order moved"
	refundedTwiceByOldCode = "excused: the old code repeated a refund before step 1 was complete"
)

// shortcut is a way to depart from the page. The zero value follows it.
type shortcut struct {
	// adopt takes the place of takeOver.
	adopt                                      func(context.Context, *process) error
	noSavePayment, noSearch, noClaim           bool
	noSender, noAdoptRefund, noDuplicateReview bool
	fulfilEveryReport, rollBackTooFar          bool
}

func simulate(t *testing.T, seed int, s shortcut) (w *world) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		w = newWorld(t, seed, s)
		w.play()
		w.audit()
	})
	return w
}

func TestTheCutOverMovesMoneyOnce(t *testing.T) {
	t.Parallel()
	n := *runs
	if testing.Short() {
		n /= 10
	}
	counts := map[string]int{}
	for seed := *firstRun; seed < *firstRun+n; seed++ {
		w := simulate(t, seed, shortcut{})
		assert.Empty(t, w.breaches, "seed %d", seed)
		for what, n := range w.counts {
			counts[what] += n
		}
	}
	for _, what := range slices.Sorted(maps.Keys(counts)) {
		t.Logf("%6d %s", counts[what], what)
	}
	if n >= 200 {
		for _, what := range []string{
			crashes, paidAcrossDeploy, paidAcrossRollback, linksWithheld, handedBack, lostBeforePreparing, lostAfterPreparing,
		} {
			assert.Positive(t, counts[what], what)
		}
	}
}

func adoptNothing(context.Context, *process) error { return nil }

func adoptStoredID(ctx context.Context, p *process) error {
	var id string
	err := p.w.db.QueryRowContext(ctx, `SELECT COALESCE(payment_id, '') FROM orders WHERE id = $1`, orderKey).Scan(&id)
	if err == nil && id != "" {
		_, err = p.j.AdoptPayment(ctx, orderKey, id)
	}
	return err
}

func adoptBySearch(ctx context.Context, p *process) error {
	for payment, err := range p.client.Payments.All(ctx, govukpay.PaymentFilter{Reference: orderKey}) {
		if err == nil && payment.Reference == orderKey {
			_, err = p.j.AdoptPayment(ctx, orderKey, payment.ID)
		}
		if err != nil {
			return err
		}
	}
	return adoptStoredID(ctx, p)
}

// These are the rows of the page's table of shorter ways, but for the one that needs staff: see
// TestARefundMadeInTheAdminToolIsNotRepeated.
func TestTheSimulationCatchesEachShortcut(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs enough runs for each to go wrong")
	}
	t.Parallel()
	const paidTwice, refundedTwice = "charged £184.00", "£46.00 was refunded 2 times"
	naive := shortcut{adopt: adoptNothing, noSavePayment: true, noSender: true, noAdoptRefund: true, noDuplicateReview: true}
	for _, tc := range []struct {
		name string
		shortcut
		breach string
	}{
		{"just deploy, and pay", naive, paidTwice},
		{"just deploy, and refund", naive, refundedTwice},
		{"adopt the stored ID", shortcut{adopt: adoptStoredID, noSavePayment: true}, paidTwice},
		{"search at each click", shortcut{adopt: adoptBySearch, noSavePayment: true}, paidTwice},
		{"skip step 2", shortcut{noSearch: true}, paidTwice},
		{"no claim of earlier refunds", shortcut{noClaim: true}, refundedTwice},
		{"no sender", shortcut{noSender: true}, refundedTwice},
		{"fulfil every report", shortcut{fulfilEveryReport: true}, oldOrderKey + " was fulfilled 2 times"},
		{"roll back too far", shortcut{rollBackTooFar: true}, paidTwice},
	} {
		t.Run(tc.name, func(t *testing.T) {
			for seed := range 1000 {
				if slices.Contains(simulate(t, seed, tc.shortcut).breaches, tc.breach) {
					t.Logf("seed %d: %s", seed, tc.breach)
					return
				}
			}
			t.Errorf("no run gave %q", tc.breach)
		})
	}
}
