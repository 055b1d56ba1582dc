package journal_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

const orderKey = "17"

// orderJob is one order, and payers with several tabs who use every link that they are
// given. Older code has links out too, and the service may close the order.
type orderJob struct {
	*world
	tries     map[string]*paymentTry // by payment ID
	willClose bool
	// closing is set once the service wants the order closed, and closed is when it was told that it is.
	closing bool
	closed  time.Time
	// closingForgotten is set if it was then restored from a backup, and closing it again found it paid.
	closingForgotten bool
	// releasedRecipe says how the service gives back a spare: see [orderJob.refundSpare].
	releasedRecipe bool
	staffActed     bool
	// emptied is when staff refunded the payment that was left after an extra one had gone back,
	// and emptiedHeard is set once the service has heard of a review since.
	emptied      time.Time
	emptiedHeard bool
}

// paymentTry is what has really happened to one payment.
type paymentTry struct {
	request govukpay.CreatePaymentRequest
	// older is set if older code made it, and known once the journal has given its link or adopted it.
	older, known bool
	entered      time.Time
	confirmed    bool
	late         bool // the provider captured it after it had ended
}

func runOrderJob(w *world) {
	job := &orderJob{world: w, tries: map[string]*paymentTry{}, releasedRecipe: w.chance(0.5)}
	w.play(job, job.start)
}

func (job *orderJob) start() {
	asked := govukpay.CreatePaymentRequest{
		Amount: 4500, Reference: "ORDER-17", Description: "Garden waste", ReturnURL: "https://service.example.org/orders/17",
		DelayedCapture: job.chance(0.2),
	}
	paidTwice := job.mishap(0.3) // by older code, perhaps so long ago that both payments are archived
	for older := 0; older < 2 && (paidTwice || job.mishap(0.3)); older++ {
		id := job.startAsOlderCode(asked)
		if paidTwice {
			job.tries[id].entered, job.tries[id].confirmed = time.Now(), true
			require.NoError(job.t, job.srv.Pay(id, mockserver.CardVisa))
			job.srv.Advance(oneOf(job.world, 0, 3*day))
		}
	}
	for payer := range 1 + job.rng.IntN(3) {
		theirs := asked
		if job.chance(0.4) { // it is someone else, and not another tab
			theirs.ReturnURL += fmt.Sprint("?payer=", payer)
		}
		job.after(job.upTo(100*time.Millisecond), func() { job.tab(theirs) })
	}
	if job.willClose = job.chance(0.2); job.willClose {
		job.after(job.upTo(day), job.close)
	}
	if job.chance(0.3) {
		job.planWithdrawal(job.between(time.Second, oneOf(job.world, time.Hour, 10*day)), withdrawal{answered: job.noteWithdrawn})
	}
}

func (job *orderJob) noteWithdrawn(order journal.Order, p *process) {
	if job.closed.IsZero() {
		job.closed = time.Now()
	}
	job.act(order, p.began)
}

func (job *orderJob) startAsOlderCode(asked govukpay.CreatePaymentRequest) (id string) {
	job.withoutFaults(func(client *govukpay.Client) {
		payment, err := client.Payments.Create(job.t.Context(), asked)
		require.NoError(job.t, err)
		id = payment.ID
	})
	job.tries[id] = &paymentTry{request: asked, older: true}
	job.tell("older code gives out %s", id)
	job.after(job.upTo(time.Hour), func() { job.useLink(id) })
	for range 1 + job.rng.IntN(2) {
		job.after(job.upTo(oneOf(job.world, time.Hour, 5*day)), func() {
			job.insist("AdoptPayment", func(ctx context.Context, p *process) bool { return job.adopt(ctx, p, id) })
		})
	}
	return id
}

func (job *orderJob) adopt(ctx context.Context, p *process, id string) bool {
	order, err := p.AdoptPayment(ctx, orderKey, id)
	if err == nil {
		p.ifAlive(func() {
			job.tell("%s is adopted", id)
			job.counts[seenAdoption]++
			if try := job.tries[id]; try != nil {
				try.known = true
			}
			job.act(order, p.began)
		})
	}
	return err == nil
}

// changeMind alters one thing about a request.
func (job *orderJob) changeMind(asked *govukpay.CreatePaymentRequest) {
	oneOf(job.world,
		func() { asked.Amount += 100 },
		func() { asked.Amount -= 100 },
		func() { asked.DelayedCapture = !asked.DelayedCapture },
		func() { asked.Description += "!" },
		func() { asked.Language = govukpay.LanguageWelsh },
		func() { asked.Email = fmt.Sprintf("payer%d@example.org", job.rng.IntN(2)) },
		func() { asked.PrefilledCardholderDetails.CardholderName = fmt.Sprint("Payer ", job.rng.IntN(2)) },
	)()
}

func (job *orderJob) tab(asked govukpay.CreatePaymentRequest) {
	for range 1 + job.rng.IntN(4) {
		if job.chance(0.3) {
			job.changeMind(&asked)
		}
		job.inProcess(func(ctx context.Context, p *process) {
			order, err := p.Pay(ctx, orderKey, asked)
			p.ifAlive(func() {
				switch {
				case errors.Is(err, govukpay.ErrInvalid):
					job.breach("a good request was called invalid: %v", err)
				case err != nil && order.NextURL != "":
					job.breach("a link came with an error")
				case err == nil && order.State == journal.OrderOpen:
					job.takeLink(order, asked, p)
					fallthrough
				case err == nil:
					job.act(order, p.began)
				}
			})
		})
		time.Sleep(job.upTo(3 * time.Hour))
	}
}

// takeLink checks that a link from Pay is for the payer's own request, and has them use it.
func (job *orderJob) takeLink(order journal.Order, asked govukpay.CreatePaymentRequest, p *process) {
	id := order.Payment.ID
	job.tell("Pay gives a link to %s", id)
	try, payment := job.tries[id], job.payment(id)
	if try == nil {
		try = &paymentTry{request: asked}
		job.tries[id] = try
	} else {
		job.counts[seenResumed]++
	}
	try.known = true

	shown := asked
	shown.Amount, shown.Description, shown.ReturnURL = payment.Amount, payment.Description, payment.ReturnURL
	shown.DelayedCapture = payment.DelayedCapture
	if try.entered.IsZero() {
		shown.Email, shown.PrefilledCardholderDetails.CardholderName = payment.Email, payment.CardDetails.CardholderName
	}
	sameLanguage := (payment.Language == govukpay.LanguageWelsh) == (asked.Language == govukpay.LanguageWelsh)
	if order.NextURL == "" || !reflect.DeepEqual(try.request, asked) || !reflect.DeepEqual(shown, asked) || !sameLanguage {
		job.breach("Pay gave no link, or one to a payment with another request")
	}
	// The journal's clock is only to the second, and as wrong as the dates that it is given.
	if age := job.srv.Now().Sub(payment.CreatedDate) - time.Since(p.began); age > time.Hour+2*time.Second+p.skew.Abs() {
		job.breach("Pay gave a link to a payment that was %s old", age)
	}
	if !job.closed.IsZero() && p.began.After(job.closed) {
		job.breach("Pay gave a link to a closed order")
	}
	job.after(job.upTo(3*time.Hour), func() { job.useLink(id) })
}

// act checks what the journal has said to a call that began at some time, and does what a service would.
func (job *orderJob) act(order journal.Order, began time.Time) {
	for _, id := range order.PaidBy {
		if try := job.tries[id]; try == nil || (!try.confirmed && !try.late) {
			job.breach("payment %s was called paid, and never was", id)
		}
	}
	if order.NextURL != "" && job.tries[order.Payment.ID] != nil {
		switch entered := job.tries[order.Payment.ID].entered; {
		case entered.IsZero():
		case entered.Before(began):
			job.breach("a link was given to a payment with a card entered")
		default:
			job.counts[excusedEnteredSince]++
		}
	}
	job.checkOneAtATime()

	switch order.State {
	case journal.OrderCapturable:
		job.after(job.upTo(time.Hour), func() {
			job.inProcess(func(ctx context.Context, p *process) { _ = p.client.Payments.Capture(ctx, order.Payment.ID) })
		})
	case journal.OrderReview:
		job.counts[seenReview] = 1
		job.emptiedHeard = job.emptiedHeard || !job.emptied.IsZero()
		job.after(job.upTo(day), job.refundAsStaff)
		if order.Spare != nil && job.chance(0.6) {
			restores := job.restores
			job.after(job.upTo(day), func() { job.refundSpare(order, restores) })
		}
	case journal.OrderPaid:
		if len(order.Payments) > 1 && !job.settled && job.mishap(0.1) {
			job.after(job.between(time.Minute, 7*day), func() { job.locked(job.emptyRemaining) })
		}
	case journal.OrderOpen, journal.OrderUnpaid, journal.OrderClosed:
	}
}

// checkOneAtATime checks that no payment that the journal answers for can add to money that
// is taken, or may be. A late capture is left out, since the journal may not have seen it yet.
func (job *orderJob) checkOneAtATime() {
	unfinished, paid := 0, 0
	for id, try := range job.tries {
		switch state := job.payment(id).State; {
		case !try.known || try.late:
		case !state.Finished:
			unfinished++
		case state.Status == govukpay.StatusSuccess:
			paid++
		}
	}
	if unfinished > 0 && unfinished+paid > 1 {
		job.breach("two payments could take money")
	}
	if unfinished > 0 && !job.closed.IsZero() {
		job.breach("a closed order could take money")
	}
}

// useLink is a payer who may stop at any page.
func (job *orderJob) useLink(id string) {
	card := oneOf(job.world, mockserver.CardVisa, mockserver.CardVisa, mockserver.CardVisa, mockserver.CardThreeDSecure,
		mockserver.CardDeclined, mockserver.CardProviderError)
	entered := false
	job.locked(func() {
		_ = job.srv.OpenPage(id) // which another tab may have done
		entered = job.chance(0.9) && job.srv.EnterCard(id, card, mockserver.Payer{StopAtChallenge: true}) == nil
		if try := job.tries[id]; entered && try.entered.IsZero() {
			try.entered = time.Now()
		}
	})
	if !entered {
		return
	}
	if job.mishap(0.4) {
		job.after(2*time.Minute+job.upTo(10*day), func() { job.captureLate(id) })
	}
	time.Sleep(job.upTo(oneOf(job.world, time.Second, 2*time.Hour)))
	job.locked(func() {
		job.checkOneAtATime()
		_ = job.srv.PassChallenge(id) // if there is one
		if job.chance(0.85) && job.srv.Confirm(id) == nil {
			job.tell("%s is confirmed", id)
			job.tries[id].confirmed = true
		}
	})
	if job.chance(0.7) { // the user comes back, or a webhook arrives
		job.inProcess(func(ctx context.Context, p *process) {
			if order, err := p.Order(ctx, orderKey); err == nil {
				p.ifAlive(func() { job.act(order, p.began) })
			}
		})
	}
}

func (job *orderJob) captureLate(id string) {
	job.locked(func() {
		payment := job.payment(id)
		ended := payment.State.Finished && payment.State.Status != govukpay.StatusSuccess
		if ended && payment.Provider != govukpay.ProviderStripe && job.srv.ConfirmCapture(id) == nil {
			job.tell("%s is captured late", id)
			job.tries[id].late = true
			job.after(job.upTo(day), job.refundAsStaff)
		}
	})
}

func (job *orderJob) close() {
	job.locked(func() { job.closing = true })
	job.insist("CloseOrder", job.closeIn)
}

func (job *orderJob) closeIn(ctx context.Context, p *process) bool {
	order, err := p.CloseOrder(ctx, orderKey)
	if err == nil {
		p.ifAlive(func() {
			job.tell("CloseOrder says %s", order.State)
			if order.State == journal.OrderClosed && job.closed.IsZero() {
				job.closed = time.Now()
				job.counts[seenClosing]++
			}
			job.act(order, p.began)
		})
	}
	return err == nil
}

func (job *orderJob) hear(change journal.Change, began time.Time) {
	if change.Refund != nil {
		job.checkRefund(*change.Refund)
	} else {
		job.act(*change.Order, began)
	}
}

// recover follows the manual: before the service starts, it adopts every payment that has the
// order's reference, and closes or refunds the order again if it was.
func (job *orderJob) recover(restart func()) {
	time.Sleep(20 * time.Minute) // for the last requests of the processes that were stopped
	var closing, wasClosed bool
	job.locked(func() {
		closing, wasClosed, job.closed = job.closing, !job.closed.IsZero(), time.Time{}
		job.options = []journal.Option{journal.WithDuplicateReview()}
		for _, try := range job.tries {
			try.known = false
		}
	})
	asScript := func(do func(context.Context, *process) bool) {
		job.insist("recovery", func(ctx context.Context, p *process) bool {
			p.revive()
			return do(ctx, p)
		})
	}
	for _, payment := range job.srv.Account().Payments() {
		asScript(func(ctx context.Context, p *process) bool { return job.adopt(ctx, p, payment.ID) })
	}
	if closing {
		asScript(job.closeIn)
	}
	job.refundOrderAgain()
	job.locked(func() {
		if wasClosed && !job.wantsNothing() {
			job.counts[excusedForgotClosing]++
			job.closingForgotten = true
		}
	})
	restart()
}
