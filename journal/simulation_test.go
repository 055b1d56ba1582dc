package journal_test

import (
	"context"
	"flag"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay/journal"
)

// The simulation runs each job, an order or a payment's refunds, on a mock and a fake
// clock of its own. Several processes and people work on it at once, and it is judged by
// the mock's record of the cards. The files beside this one hold its parts:
//
//   - world and process: the job's surroundings, and what goes wrong in them
//   - order and refund: the two kinds of job, and the people in each
//   - spare and whole: an order with too much money, and one that is refunded in full
//   - oncall: the person who works through Problems
//   - cards: what really moved, and the audit of each refund
var (
	jobs     = flag.Int("jobs", 500, "how many jobs each simulation runs")
	firstJob = flag.Int("first-job", 0, "the seed of the first job")
	runFor   = flag.Duration("for", 0, "if set, start no job after this long")
)

// What the simulation counts, to show that each actor got to act.
const (
	seenReview      = "jobs sent to review"
	seenCrash       = "crashes"
	seenPanic       = "callbacks that panicked"
	seenRestore     = "backups restored"
	seenSwitch      = "accounts that switched to Adyen"
	seenOvertaken   = "reports that arrived after a newer one"
	seenAdoption    = "adoptions"
	seenClosing     = "orders closed"
	seenResumed     = "payments resumed"
	seenDrop        = "waiting refunds dropped"
	seenByHand      = "refunds by staff, of a waiting refund or an order paid twice"
	seenSpare       = "spares asked for"
	seenPutRight    = "orders put right by hand"
	seenLateCapture = "paid twice or after closing, by a provider's late capture"
	seenOlderLink   = "paid twice or after closing, by older code's link before its adoption"

	seenWithdrawal   = "whole orders refunded"
	seenLeftToSweep  = "whole orders left to the sweep after an error"
	seenRest         = "refunds of what was left of a payment"
	seenRestAgain    = "refunds of what was left, asked for again with another amount"
	seenByHandToo    = "refunds by staff, of an order that is refunded whole"
	seenFoundMade    = "waiting refunds repaid another way and found made"
	seenNotGivenBack = "whole orders that a person had to finish"
	seenExact        = "payments of whole orders that had back exactly what they took"
	seenPartReviewed = "refunds sent after a person had seen staff's part refund"
	seenEmptied      = "orders back in review after staff emptied the remaining payment"
)

// What the simulation excuses. Each is a limit that docs/evidence.md lists.
const (
	excusedRepeat        = "excused: GOV.UK Pay refunded twice for one request"
	excusedLateRefund    = "excused: a provider paid a failed refund after it had been made again"
	excusedUnnoticed     = "excused: of those second refunds, not sent to review"
	excusedLostTrack     = "excused: a late change to a refund that was settled without its ID"
	excusedTaken         = "excused: someone else's equal refund was taken for a request in doubt"
	excusedTied          = "excused: the finding Made was tied to an equal refund that the person did not mean"
	excusedOtherAmount   = "excused: staff refunded part within a minute of the asking, or unseen, and the whole was sent"
	excusedSameMoment    = "excused: staff made a refund within three seconds of its being asked for, and it was sent too"
	excusedWrongDate     = "excused: staff's refund seemed earlier than the asking, because GOV.UK Pay's own date was ahead"
	excusedForgotten     = "excused: a refund was repeated, because the backup was older than its key"
	excusedUnlisted      = "excused: a refund in error was repeated after a restore, because the list did not show it"
	excusedForgotDrop    = "excused: a dropped refund was sent, because the backup was older than the drop"
	excusedForgotClosing = "excused: a closed order read as paid, because the backup was older than the closing"
	excusedEnteredSince  = "excused: a card was entered while the link was on its way"
	excusedUnseenRefund  = "excused: staff refunded the kept payment, and no read showed it before the spare was sent"
	excusedMisnamed      = "excused: the released recipe set aside a spare that a person then kept in place of the other"
	excusedSpareKept     = "excused: the released recipe set aside a spare whose refund was then refused"
	excusedOtherAccount  = "excused: another account's sweeper took a report that no payment had been read for"
	excusedEmptiedAside  = "excused: staff emptied the remaining payment, and the extra one was set aside"

	excusedStaffExcess   = "excused: whole order, staff gave back more than was left"
	excusedExcessLate    = "excused: whole order, a provider paid a failed refund after the rest had gone"
	excusedExcessHidden  = "excused: whole order, a refund in error had reached the card and was not listed yet"
	excusedExcessTied    = "excused: whole order, a repayment outside GOV.UK Pay was tied to an equal refund that its review named"
	excusedExcessRace    = "excused: whole order, staff refunded while a request was on its way, and GOV.UK Pay accepted both"
	excusedExcessUntold  = "excused: whole order, the store had no word of a repayment outside GOV.UK Pay"
	excusedSpareAside    = "excused: whole order, a spare was set aside and its refund was refused"
	excusedReversedAside = "excused: whole order, a refund was reversed and its payment was set aside"
)

// simulate runs up to n jobs, half of them orders and half refunds. It stops early if enough says so.
func simulate(
	t *testing.T, n int, calm bool, newStore func() journal.Store, enough func(breaches []string) bool,
) (counts map[string]int, breaches []string) {
	t.Helper()
	counts = map[string]int{}
	began := time.Now()
	for seed := *firstJob; seed < *firstJob+n && !enough(breaches); seed++ {
		if *runFor > 0 && time.Since(began) > *runFor {
			break
		}
		synctest.Test(t, func(t *testing.T) {
			w := newWorld(t, seed, calm, newStore)
			kind := "orders: "
			if seed%2 == 0 {
				runOrderJob(w)
			} else {
				kind = "refunds: "
				runRefundJob(w)
			}
			w.counts["jobs"] = 1
			for what, n := range w.counts {
				counts[kind+what] += n
			}
			breaches = append(breaches, w.breaches...)
			if len(w.breaches) > 0 && len(breaches) < 20 {
				w.logStory()
			}
		})
	}
	for _, what := range slices.Sorted(maps.Keys(counts)) {
		t.Logf("%7d %s", counts[what], what)
	}
	return counts, breaches
}

func jobsToRun() int {
	if testing.Short() {
		return *jobs / 4
	}
	return *jobs
}

func tooManyBreaches(breaches []string) bool { return len(breaches) >= 100 }

func TestSimulatedJobsMoveMoneyOnce(t *testing.T) {
	counts, breaches := simulate(t, jobsToRun(), false, journal.NewMemoryStore, tooManyBreaches)
	if len(breaches) > 0 {
		t.Error("\n" + strings.Join(breaches, "\n"))
	}
	if jobsToRun() < 500 {
		return // too few for every actor to be sure of a turn
	}
	everywhere := []string{
		seenCrash, seenPanic, seenReview, seenRestore, seenSwitch, seenAdoption, seenByHand,
		seenWithdrawal, seenLeftToSweep, seenRest, seenByHandToo, seenNotGivenBack, seenExact,
	}
	for kind, expected := range map[string][]string{
		"orders: ":  {"ended paid", "ended closed", seenResumed, seenSpare, seenPutRight, seenLateCapture, seenOlderLink},
		"refunds: ": {"refunds that ended done", seenDrop, seenFoundMade},
	} {
		for _, what := range slices.Concat(everywhere, expected) {
			assert.Positive(t, counts[kind+what], kind+what)
		}
	}
}

func TestSimulatedJobsNeedNoPersonWithoutFaults(t *testing.T) {
	counts, breaches := simulate(t, jobsToRun()/3, true, journal.NewMemoryStore, tooManyBreaches)
	assert.Empty(t, breaches)
	assert.Zero(t, counts["orders: "+seenReview]+counts["refunds: "+seenReview])
}

// overwritingStore breaks the one rule that the journal relies on.
type overwritingStore struct{ journal.Store }

func (s overwritingStore) Save(ctx context.Context, record journal.Record) (bool, error) {
	for {
		old, err := s.Load(ctx, record.Account, record.Key)
		if err != nil {
			return false, err
		}
		record.Version = old.Version + 1
		if saved, err := s.Store.Save(ctx, record); saved || err != nil {
			return saved, err
		}
	}
}

func TestTheSimulationCatchesAJournalWithoutCompareAndSwap(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs enough jobs for processes to collide")
	}
	caught := func(breaches []string) bool {
		all := strings.Join(breaches, "\n")
		return strings.Contains(all, "two payments could take money") && strings.Contains(all, "refunded twice")
	}
	_, breaches := simulate(t, 5000, true, func() journal.Store { return overwritingStore{journal.NewMemoryStore()} }, caught)
	assert.True(t, caught(breaches), breaches)
}
