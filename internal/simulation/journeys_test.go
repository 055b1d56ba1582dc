package simulation

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// world is what the callers of one run share.
type world struct {
	t             *testing.T
	srv           *mockserver.Server
	card, debit   *govukpay.Client
	ledger        ledger
	maxPatience   time.Duration
	references    atomic.Int64
	currentTarget atomic.Pointer[refundTarget]
}

// refundTarget is a payment that all callers refund at once. Each refund has an
// amount of its own, by which the audit knows it.
type refundTarget struct {
	id         string
	lastAmount atomic.Int64
}

// caller is one goroutine's part in a run.
type caller struct {
	*world
	rng *rand.Rand
}

var journeys = []func(caller){
	caller.payOnTheWeb, caller.payByMOTO, caller.subscribe, caller.captureAndCancel,
	caller.refund, caller.refund, caller.refund, caller.refundAsAnotherFails, caller.refundAsAnotherFails,
	caller.notify, caller.signDirectDebit,
}

// call makes one call, now and then under a context that ends early.
func (c caller) call(op, effect string, do func(context.Context) error) (ok bool) {
	ctx, cancel := context.WithCancel(c.t.Context())
	defer cancel()
	switch patience := time.Duration(c.rng.Int64N(int64(c.maxPatience))); c.rng.IntN(12) {
	case 0:
		cancel()
	case 1:
		defer time.AfterFunc(patience, cancel).Stop()
	case 2:
		var stop context.CancelFunc
		ctx, stop = context.WithTimeout(ctx, patience)
		defer stop()
	}
	err := do(ctx)
	c.ledger.add(claim{op, effect, err})
	return err == nil
}

func (c caller) reference() string { return fmt.Sprint("R", c.references.Add(1)) }

// create returns nil if the call failed.
func (c caller) create(op string, request govukpay.CreatePaymentRequest) (payment *govukpay.Payment) {
	request.Amount, request.Reference, request.Description = 1000, c.reference(), "A licence"
	c.call(op, created(request.Reference), func(ctx context.Context) (err error) {
		payment, err = c.card.Payments.Create(ctx, request)
		return err
	})
	return payment
}

func (c caller) cancel(id string) {
	c.call("cancel", reached(id, govukpay.StatusCancelled), func(ctx context.Context) error { return c.card.Payments.Cancel(ctx, id) })
}

const returnURL = "https://service.example.org/paid"

func (c caller) payOnTheWeb() {
	payment := c.create("create web", govukpay.CreatePaymentRequest{ReturnURL: returnURL})
	if payment == nil {
		return
	}
	if c.rng.IntN(2) == 0 { // too late to cancel
		assert.NoError(c.t, c.srv.Pay(payment.ID, mockserver.CardVisa))
	}
	c.cancel(payment.ID)
}

func (c caller) payByMOTO() {
	payment := c.create("create MOTO", govukpay.CreatePaymentRequest{AuthorisationMode: govukpay.ModeMOTOAPI})
	if payment == nil {
		return
	}
	n := c.rng.IntN(3)
	card := []mockserver.Card{mockserver.CardVisa, mockserver.CardDeclined, mockserver.CardProviderError}[n]
	// A decline goes by its code, since a payment left alone for long enough fails too.
	end := []string{string(govukpay.StatusSuccess), string(govukpay.CodePaymentRejected), string(govukpay.CodeProviderError)}[n]
	c.call("authorise", reached(payment.ID, end), func(ctx context.Context) error {
		return c.card.Payments.Authorise(ctx, govukpay.AuthoriseRequest{
			OneTimeToken: payment.OneTimeToken(), CardNumber: string(card), CVC: "123", ExpiryDate: "12/79", CardholderName: "A Payer",
		})
	})
}

func (c caller) subscribe() {
	var agreement *govukpay.Agreement
	request := govukpay.CreateAgreementRequest{Reference: c.reference(), Description: "A subscription"}
	if !c.call("create agreement", created(request.Reference), func(ctx context.Context) (err error) {
		agreement, err = c.card.Agreements.Create(ctx, request)
		return err
	}) {
		return
	}
	// Without a set-up payment the rest is refused, which must be reported truly too.
	if setUp := c.create("create web", govukpay.CreatePaymentRequest{ReturnURL: returnURL, SetUpAgreement: agreement.ID}); setUp != nil {
		assert.NoError(c.t, c.srv.Pay(setUp.ID, mockserver.CardVisa))
	}
	for range 3 {
		c.create("create recurring", govukpay.CreatePaymentRequest{AuthorisationMode: govukpay.ModeAgreement, AgreementID: agreement.ID})
	}
	c.call("cancel agreement", reached(agreement.ID, govukpay.AgreementCancelled), func(ctx context.Context) error {
		return c.card.Agreements.Cancel(ctx, agreement.ID)
	})
}

// captureAndCancel races the two on one payment.
func (c caller) captureAndCancel() {
	id := c.seed(mockserver.SeedPayment{Status: govukpay.StatusCapturable, DelayedCapture: true})
	var wg sync.WaitGroup
	rival := caller{c.world, rand.New(rand.NewPCG(c.rng.Uint64(), 0))}
	wg.Go(func() { rival.cancel(id) })
	c.call("capture", reached(id, govukpay.StatusSuccess), func(ctx context.Context) error { return c.card.Payments.Capture(ctx, id) })
	wg.Wait()
}

func (c caller) refund() {
	target := c.currentTarget.Load()
	if target == nil || target.lastAmount.Load() > 20 { // the amounts asked for have long since overdrawn it
		target = &refundTarget{id: c.seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: 60})}
		c.currentTarget.Store(target)
	}
	amount := govukpay.Pence(target.lastAmount.Add(1))
	c.call("refund", refunded(target.id, amount), func(ctx context.Context) error {
		_, err := c.card.Refunds.Create(ctx, target.id, govukpay.CreateRefundRequest{Amount: amount})
		return err
	})
}

// refundAsAnotherFails aims at the gap in a refund's guard: an equal refund that
// fails meanwhile restores the figure, so a repeat would be accepted.
func (c caller) refundAsAnotherFails() {
	id := c.seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: 60})
	earlier, err := c.card.Refunds.Create(c.t.Context(), id, govukpay.CreateRefundRequest{Amount: 10, AmountAvailable: 60})
	if err != nil {
		return
	}
	c.ledger.unclaimed.Store(earlier.ID, true)
	delay := time.Duration(c.rng.Int64N(int64(c.maxPatience / 2)))
	defer time.AfterFunc(delay, func() { _ = c.srv.FailRefund(earlier.ID) }).Stop() // it may have ended already
	c.call("refund", refunded(id, 10), func(ctx context.Context) error {
		return errOf(c.card.Refunds.Create(ctx, id, govukpay.CreateRefundRequest{Amount: 10, AmountAvailable: 50}))
	})
}

func (c caller) notify() {
	reference := c.reference()
	c.call("notify", created(reference), func(ctx context.Context) error {
		_, err := c.card.Notifications.Send(ctx, govukpay.NotificationRequest{
			Amount: 1000, Reference: reference, Description: "A call", ProviderID: reference, ProcessorID: reference,
			Outcome: govukpay.PaymentOutcome{Status: govukpay.StatusSuccess}, CardBrand: govukpay.BrandVisa,
		})
		return err
	})
}

func (c caller) signDirectDebit() {
	request := govukpay.CreateDirectDebitRequest{Type: govukpay.DirectDebitOnDemand, ReturnURL: returnURL, Reference: c.reference()}
	c.call("create Direct Debit", created(request.Reference), func(ctx context.Context) error {
		_, err := c.debit.Agreements.CreateDirectDebit(ctx, request)
		return err
	})
}

func (c caller) seed(payment mockserver.SeedPayment) string {
	ids, err := c.srv.Seed(payment)
	if err != nil {
		panic(err) // the seeds are fixed, and require cannot be used off the test's goroutine
	}
	return ids[0]
}
