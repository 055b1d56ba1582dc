package journal_test

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// orderJob is a user with several tabs, who uses every link that they are given.
type orderJob struct {
	*world
	linked     []string
	authorised map[string]bool // by payment ID, as is late
	late       map[string]bool
	reported   journal.Order
}

func runOrderJob(w *world) {
	job := &orderJob{world: w, authorised: map[string]bool{}, late: map[string]bool{}, reported: journal.Order{State: journal.OrderUnpaid}}
	w.onChange = func(change journal.Change) {
		if change.Order.Revision >= job.reported.Revision {
			job.reported = *change.Order
		} else {
			job.counts[overtaken]++
		}
		job.act(*change.Order)
	}
	asked := request
	asked.DelayedCapture = w.chance(0.25)
	for range 1 + w.rng.IntN(3) {
		w.after(w.upTo(100*time.Millisecond), func() { job.tab(asked) })
	}
	w.play(job.agrees)
	w.locked(job.audit)
}

func (job *orderJob) tab(asked govukpay.CreatePaymentRequest) {
	for range 1 + job.rng.IntN(4) {
		if job.chance(0.2) {
			asked.Amount += 100
		}
		job.inProcess(func(ctx context.Context, p *process) {
			order, err := p.Pay(ctx, "17", asked)
			job.locked(func() {
				switch {
				case errors.Is(err, govukpay.ErrInvalid):
					job.breach("a good request was called invalid: %v", err)
				case err != nil && order.NextURL != "":
					job.breach("a link came with an error")
				case err == nil && order.State == journal.OrderOpen && (order.NextURL == "" || order.Payment.Amount != asked.Amount):
					job.breach("Pay gave no link for the amount asked")
				case err == nil && !p.dead():
					job.act(order)
				}
			})
		})
		time.Sleep(job.upTo(3 * time.Hour))
	}
}

// act checks what the journal has said, and does what a user and a service would.
func (job *orderJob) act(order journal.Order) {
	for _, id := range order.PaidBy {
		if !job.authorised[id] && !job.late[id] {
			job.breach("payment %s was called paid, and never was", id)
		}
	}
	switch order.State {
	case journal.OrderOpen:
		if id := order.Payment.ID; order.NextURL != "" && !slices.Contains(job.linked, id) {
			job.linked = append(job.linked, id)
			job.checkOneAtATime()
			job.after(job.upTo(3*time.Hour), func() { job.useLink(id) })
		}
	case journal.OrderCapturable:
		job.after(job.upTo(time.Hour), func() {
			job.inProcess(func(ctx context.Context, p *process) { _ = p.client.Payments.Capture(ctx, order.Payment.ID) })
		})
	case journal.OrderReview:
		job.counts[reviewed] = 1
	case journal.OrderPaid, journal.OrderUnpaid:
	}
}

func (job *orderJob) checkOneAtATime() {
	live := 0
	for _, id := range job.linked {
		payment, err := job.srv.Payment(id)
		require.NoError(job.t, err)
		if !job.late[id] && (!payment.State.Finished || payment.State.Status == govukpay.StatusSuccess) {
			live++
		}
	}
	if live > 1 {
		job.breach("two payments could take money")
	}
}

func (job *orderJob) useLink(id string) {
	job.locked(func() {
		card := oneOf(job.world, mockserver.CardVisa, mockserver.CardVisa, mockserver.CardDeclined, mockserver.CardProviderError)
		job.authorised[id] = job.srv.Pay(id, card) == nil && card == mockserver.CardVisa
	})
	if !job.calm && job.provider != govukpay.ProviderStripe && job.chance(0.3) {
		job.after(2*time.Minute+job.upTo(10*day), func() { job.captureLate(id) })
	}
	if job.chance(0.7) { // the user comes back, or a webhook arrives
		job.inProcess(func(ctx context.Context, p *process) {
			if order, err := p.Order(ctx, "17"); err == nil && !p.dead() {
				job.locked(func() { job.act(order) })
			}
		})
	}
}

func (job *orderJob) captureLate(id string) {
	job.locked(func() {
		payment, err := job.srv.Payment(id)
		require.NoError(job.t, err)
		job.late[id] = payment.State.Finished && payment.State.Status != govukpay.StatusSuccess && job.srv.ConfirmCapture(id) == nil
	})
}

// charged returns the payments that took money from the card, oldest first.
func (job *orderJob) charged() (ids []string) {
	for _, payment := range job.srv.Account().Payments() {
		card, err := job.srv.CardRecord(payment.ID)
		require.NoError(job.t, err)
		if card.Charged > 0 {
			ids = append(ids, payment.ID)
		}
	}
	return ids
}

// agrees reports whether the last change that was reported matches the card.
func (job *orderJob) agrees() bool {
	charged := job.charged()
	want := []journal.OrderState{journal.OrderUnpaid, journal.OrderPaid, journal.OrderReview}[min(len(charged), 2)]
	return job.reported.State == want && slices.Equal(slices.Sorted(slices.Values(job.reported.PaidBy)), slices.Sorted(slices.Values(charged)))
}

func (job *orderJob) audit() {
	charged := job.charged()
	if !job.agrees() {
		job.breach("the order was last reported %s by %v, but the card was charged for %v", job.reported.State, job.reported.PaidBy, charged)
		record, _ := job.store.Load(job.t.Context(), "default", "order/17")
		job.t.Logf("job %d ended with %+v, after a report of revision %d", job.seed, record, job.reported.Revision)
	}
	if ours := slices.DeleteFunc(slices.Clone(charged), func(id string) bool { return job.late[id] }); len(ours) > 1 {
		job.breach("the order was paid twice")
	} else if len(charged) > 1 {
		job.counts[lateCapture]++
	}
	job.counts["ended "+string(job.reported.State)]++
}
