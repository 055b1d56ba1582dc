package journal_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// refundJob is up to three refunds of one payment, often of equal amounts, each asked
// for more than once. Staff refund it too, and a person works through the reviews.
type refundJob struct {
	*world
	paymentID string
	total     govukpay.Pence
	wanted    map[string]govukpay.Pence
	reported  map[string]journal.Refund
	// origins says, by refund ID, where each refund came from.
	origins map[string]*origin
	// asked has the keys that a person was asked about, and when they last were.
	asked map[string]time.Time
}

type origin struct {
	key     string // empty for staff
	twin    bool   // the same request went on to make another
	changed time.Time
}

func runRefundJob(w *world) {
	job := &refundJob{
		world: w, total: 5000, wanted: map[string]govukpay.Pence{}, reported: map[string]journal.Refund{},
		origins: map[string]*origin{}, asked: map[string]time.Time{},
	}
	ids, err := w.srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: job.total, CreatedDate: w.srv.Now().Add(-oneOf(w, 0, 47*time.Hour, 7*day))})
	require.NoError(w.t, err)
	job.paymentID = ids[0]
	w.onRefundRequest = job.trace
	w.onChange = func(change journal.Change) {
		if change.Refund.Revision >= job.reported[change.Refund.Key].Revision {
			job.reported[change.Refund.Key] = *change.Refund
		} else {
			job.counts[overtaken]++
		}
		job.act(*change.Refund)
	}
	amounts := []govukpay.Pence{ten, ten, ten, 2500, 5000}
	keys := []string{"a", "b", "c"}[:1+w.rng.IntN(3)]
	for _, key := range keys {
		job.wanted[key] = oneOf(w, amounts...)
	}
	for _, key := range keys {
		for range 1 + w.rng.IntN(3) {
			w.after(w.upTo(oneOf(w, 100*time.Millisecond, time.Hour)), func() { job.ask(key) })
		}
	}
	if !w.calm && w.chance(0.3) {
		w.after(w.upTo(2*time.Hour), func() { job.refundAsStaff(oneOf(w, amounts...)) })
	}
	if !w.calm && w.chance(0.4) {
		w.after(time.Minute+w.upTo(10*day), job.changeLate)
	}
	w.play(job.finished)
	w.locked(job.audit)
}

// ask calls Refund until a live process has an answer, as the contract says to.
func (job *refundJob) ask(key string) {
	for answered := false; !answered; time.Sleep(job.upTo(time.Hour)) {
		job.inProcess(func(ctx context.Context, p *process) {
			p.key = key
			refund, err := p.Refund(ctx, job.paymentID, key, job.wanted[key])
			job.locked(func() {
				if answered = err == nil && !p.dead(); answered {
					job.act(refund)
				} else if answered = errors.Is(err, govukpay.ErrInvalid); answered {
					job.breach("a good request was called invalid: %v", err)
				}
			})
		})
	}
}

// trace notes which refunds a request made. It makes at most one that works, and
// before that perhaps one whose transfer failed.
func (job *refundJob) trace(key string, deliver func()) {
	before := len(job.srv.Account().Refunds())
	deliver()
	job.locked(func() {
		var last *origin
		for _, refund := range job.srv.Account().Refunds()[before:] {
			if job.origins[refund.ID] != nil {
				continue
			}
			if last != nil {
				last.twin = true
			}
			last = &origin{key: key}
			if job.origins[refund.ID] = last; refund.Status != govukpay.RefundError {
				break
			}
		}
	})
}

// refundAsStaff meets no faults, so that its refund's ID is known.
func (job *refundJob) refundAsStaff(amount govukpay.Pence) {
	job.locked(func() {
		job.srv.ClearFaults()
		defer job.addFaults()
		payment, err := job.srv.Payment(job.paymentID)
		require.NoError(job.t, err)
		if left := payment.RefundSummary.AmountAvailable; left >= amount {
			client := job.srv.Client(govukpay.WithoutRateLimit(), govukpay.WithRetry(govukpay.Retry{Attempts: 1}))
			if refund, err := client.Refunds.Create(job.t.Context(), job.paymentID, govukpay.CreateRefundRequest{Amount: amount, AmountAvailable: left}); err == nil {
				job.origins[refund.ID] = &origin{}
			}
		}
	})
}

// changeLate has support reverse a Stripe refund, or Adyen pay one that had failed.
func (job *refundJob) changeLate() {
	job.locked(func() {
		for _, refund := range job.srv.Account().Refunds() {
			from := job.origins[refund.ID]
			switch {
			case from == nil || from.key == "":
				continue
			case job.provider == govukpay.ProviderStripe && refund.Status == govukpay.RefundSuccess:
				require.NoError(job.t, job.srv.FailRefund(refund.ID))
			case job.provider == govukpay.ProviderAdyen && refund.Status == govukpay.RefundError && !job.onCard(refund.ID):
				require.NoError(job.t, job.srv.ConfirmRefund(refund.ID))
			default:
				continue
			}
			from.changed = time.Now()
			return
		}
	})
}

func (job *refundJob) onCard(refundID string) bool {
	card, err := job.srv.CardRecord(job.paymentID)
	require.NoError(job.t, err)
	return slices.Contains(card.RefundIDs, refundID)
}

// truth returns the key's refunds that are on the card, whether any is still with the
// provider, and the ID of one that changed late.
func (job *refundJob) truth(key string) (paid []*origin, waiting bool, changed string) {
	for _, refund := range job.srv.Account().Refunds() {
		if from := job.origins[refund.ID]; from != nil && from.key == key {
			if job.onCard(refund.ID) {
				paid = append(paid, from)
			}
			if !from.changed.IsZero() {
				changed = refund.ID
			}
			waiting = waiting || refund.Status == govukpay.RefundSubmitted
		}
	}
	return paid, waiting, changed
}

// act checks what the journal has said, and passes a review to a person.
func (job *refundJob) act(refund journal.Refund) {
	paid, _, changed := job.truth(refund.Key)
	switch refund.State {
	case journal.RefundDone:
		// A request whose answer is slow has not been traced yet, so its ID is checked too.
		if len(paid) == 0 && changed == "" && !job.onCard(refund.ID) {
			job.breach("refund %s was called done before it reached the card", refund.Key)
		}
	case journal.RefundReview:
		job.counts[reviewed], job.asked[refund.Key] = 1, time.Now()
		job.after(30*time.Minute+job.upTo(day), func() { job.review(refund) })
	case journal.RefundPending, journal.RefundRefused:
	}
}

// review is a person who looks at the provider's records, and submits their finding
// until it is accepted. They know nothing of requests that are still on their way.
func (job *refundJob) review(refund journal.Refund) {
	for try, accepted := 0, false; !accepted && try < 60; try++ {
		finding, waiting := oneOf(job.world, journal.NotMade, journal.NotMade, journal.Dropped), false
		job.locked(func() {
			var paid []*origin
			if paid, waiting, _ = job.truth(refund.Key); len(paid) > 0 {
				finding = journal.Made
			}
		})
		if !waiting {
			job.inProcess(func(ctx context.Context, p *process) {
				_, err := p.Resolve(ctx, refund, finding)
				accepted = err == nil && !p.dead()
			})
		}
		if !accepted {
			time.Sleep(time.Hour)
		}
	}
}

func (job *refundJob) finished() bool {
	for key := range job.wanted {
		if state := job.reported[key].State; state != journal.RefundDone && state != journal.RefundRefused {
			return false
		}
	}
	return true
}

func (job *refundJob) audit() {
	record, err := job.store.Load(job.t.Context(), "default", "refunds/"+job.paymentID)
	require.NoError(job.t, err)
	var ours govukpay.Pence
	for key, amount := range job.wanted {
		refund := job.reported[key]
		paid, _, changed := job.truth(key)
		job.counts["ended "+string(refund.State)]++
		job.auditDoubles(key, paid)
		if slices.ContainsFunc(paid, func(from *origin) bool { return from.changed.IsZero() }) {
			ours += amount
		}
		from := job.origins[refund.ID]
		switch done := refund.State == journal.RefundDone; {
		case !done && refund.State != journal.RefundRefused:
			job.breach("refund %s was left %q: %s", key, refund.State, refund.Reason)
		case from != nil && from.key != "" && from.key != key:
			job.breach("refund %s took the refund of %s for its own", key, from.key)
		case done && from != nil && from.key == "":
			job.auditAdoption(key, refund.ID, record.Data)
		case done == (len(paid) > 0):
		case changed != "" && !strings.Contains(record.Data, `"refund_id":"`+changed):
			job.counts[lostTrack]++
		default:
			job.breach("refund %s ended %s, and reached the card %d times", key, refund.State, len(paid))
		}
	}
	if ours > job.total {
		job.breach("%s was refunded of %s", ours, job.total)
	}
	if len(job.breaches) > 0 {
		job.t.Logf("job %d, on %s with a lag of %s, ended with %s", job.seed, job.provider, job.lag, record.Data)
		for _, refund := range job.srv.Account().Refunds() {
			job.t.Logf("  %s %s %s %s: on the card %t, %+v", refund.ID, refund.CreatedDate, refund.Amount, refund.Status, job.onCard(refund.ID), job.origins[refund.ID])
		}
	}
}

// auditDoubles excuses a second refund only if GOV.UK Pay or the provider made it unasked.
func (job *refundJob) auditDoubles(key string, paid []*origin) {
	if len(paid) < 2 {
		return
	}
	asked := 0
	for _, from := range paid {
		switch {
		case from.twin:
			job.counts[repeated]++
		case !from.changed.IsZero():
			job.counts[lateRefund]++
		default:
			asked++
			continue
		}
		if last, ok := job.asked[key]; !ok || last.Before(from.changed) {
			job.counts[unnoticed]++
		}
	}
	if asked > 1 {
		job.breach("refund %s was refunded twice", key)
	}
}

// auditAdoption excuses taking a refund by staff only within the limit that Refund
// documents: it is of the same amount, and was made in the ten minutes of an attempt.
func (job *refundJob) auditAdoption(key, refundID, record string) {
	refunds := job.srv.Account().Refunds()
	theirs := refunds[slices.IndexFunc(refunds, func(r govukpay.Refund) bool { return r.ID == refundID })]
	for _, attempt := range attemptsIn(record) {
		if age := theirs.CreatedDate.Sub(attempt.At); attempt.key == key && theirs.Amount == job.wanted[key] && age >= 0 && age <= 10*time.Minute {
			job.counts[staffsOwn]++
			return
		}
	}
	job.breach("refund %s took a refund by staff for its own", key)
}
