package simulation

import (
	"context"
	"errors"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// Each journey makes some calls and, in a run that recovers, follows
// docs/errors.md after an unknown outcome.
var journeys = []func(caller){
	caller.payOnTheWeb, caller.payByMOTO, caller.payByMOTO,
	caller.subscribe, caller.chargeFromTwoWorkers, caller.captureAndCancel,
	caller.refund, caller.refund, caller.refund, caller.refundAsAnotherFails, caller.refundAsAnotherFails, caller.doubleClick,
	caller.refundTooMuchAtOnce, caller.notify, caller.signDirectDebit,
}

const returnURL = "https://service.example.org/paid"

// create returns nil if no payment came of it.
func (c caller) create(op, reference string, request govukpay.CreatePaymentRequest) (payment *govukpay.Payment) {
	request.Amount, request.Reference, request.Description = 1000, reference, "A licence"
	_, err := c.call(op, created(reference), func(ctx context.Context) (err error) {
		payment, err = c.card.Payments.Create(ctx, request)
		return err
	})
	var doubt *govukpay.OutcomeUnknownError
	if !c.recovers || !errors.As(err, &doubt) {
		return payment
	}
	request.IdempotencyKey = doubt.IdempotencyKey // empty outside agreement mode, where this makes another
	payment, err = c.card.Payments.Create(c.t.Context(), request)
	if err == nil && request.IdempotencyKey != "" {
		c.conclude(op, charged(reference), happened)
	}
	return payment
}

func (c caller) cancel(id string) {
	effect := reached(id, govukpay.StatusCancelled)
	told, _ := c.call("cancel", effect, func(ctx context.Context) error { return c.card.Payments.Cancel(ctx, id) })
	if told == unknown && c.recovers {
		c.conclude("cancel", effect, did(c.finish(id, c.card.Payments.Cancel) == govukpay.StatusCancelled))
	}
}

// finish repeats a cancel or capture until the payment reads as finished.
func (c caller) finish(id string, change func(context.Context, string) error) govukpay.Status {
	for {
		if payment, err := c.card.Payments.Get(c.t.Context(), id); err == nil && payment.State.Finished {
			return payment.State.Status
		}
		_ = change(c.t.Context(), id)
		time.Sleep(time.Second)
	}
}

func did(ok bool) outcome {
	if ok {
		return happened
	}
	return unchanged
}

func (c caller) payOnTheWeb() {
	payment := c.create("create web", c.reference(), govukpay.CreatePaymentRequest{ReturnURL: returnURL})
	if payment == nil {
		return
	}
	if c.rng.IntN(2) == 0 { // too late to cancel
		assert.NoError(c.t, c.srv.Pay(payment.ID, mockserver.CardVisa))
	}
	c.cancel(payment.ID)
}

// payByMOTO must end up knowing whether to ask for another card.
func (c caller) payByMOTO() {
	reference := c.reference()
	payment := c.create("create MOTO", reference, govukpay.CreatePaymentRequest{AuthorisationMode: govukpay.ModeMOTOAPI})
	if payment == nil {
		return
	}
	n := c.rng.IntN(3)
	card := []mockserver.Card{mockserver.CardVisa, mockserver.CardDeclined, mockserver.CardProviderError}[n]
	// A decline goes by its code, since a payment left alone for long enough fails too.
	end := []string{string(govukpay.StatusSuccess), string(govukpay.CodePaymentRejected), string(govukpay.CodeProviderError)}[n]
	told, err := c.call("authorise", reached(payment.ID, end), func(ctx context.Context) error {
		return c.card.Payments.Authorise(ctx, govukpay.AuthoriseRequest{
			OneTimeToken: payment.OneTimeToken(), CardNumber: string(card),
			CVC: "123", ExpiryDate: "12/79", CardholderName: "A Payer",
		})
	})
	if !c.recovers {
		return
	}
	paid := err == nil
	if told == unknown {
		paid = insist(func() (bool, error) { return c.cancelOrWait(payment.ID) })
	}
	c.conclude("authorise", charged(reference), did(paid))
}

func (c caller) cancelOrWait(id string) (paid bool, err error) {
	if c.card.Payments.Cancel(c.t.Context(), id) == nil {
		return false, nil
	}
	ctx, cancel := context.WithTimeout(c.t.Context(), 10*time.Second)
	defer cancel()
	payment, err := c.card.Payments.Wait(ctx, id)
	return err == nil && payment.State.Status == govukpay.StatusSuccess, err
}

func (c caller) subscribe() {
	var agreement *govukpay.Agreement
	request := govukpay.CreateAgreementRequest{Reference: c.reference(), Description: "A subscription"}
	if told, _ := c.call("create agreement", created(request.Reference), func(ctx context.Context) (err error) {
		agreement, err = c.card.Agreements.Create(ctx, request)
		return err
	}); told != happened {
		return
	}
	// Without a set-up payment the rest is refused, which must be reported truly too.
	setUp := c.create("create web", c.reference(), govukpay.CreatePaymentRequest{
		ReturnURL: returnURL, SetUpAgreement: agreement.ID,
	})
	if setUp != nil {
		assert.NoError(c.t, c.srv.Pay(setUp.ID, mockserver.CardVisa))
	}
	for range 3 {
		c.create("create recurring", c.reference(), govukpay.CreatePaymentRequest{
			AuthorisationMode: govukpay.ModeAgreement, AgreementID: agreement.ID,
		})
	}
	effect := reached(agreement.ID, govukpay.AgreementCancelled)
	told, _ := c.call("cancel agreement", effect, func(ctx context.Context) error {
		return c.card.Agreements.Cancel(ctx, agreement.ID)
	})
	for told == unknown && c.recovers {
		err := c.card.Agreements.Cancel(c.t.Context(), agreement.ID)
		if err == nil || errors.Is(err, govukpay.CodeAgreementNotCancellable) {
			c.conclude("cancel agreement", reached(agreement.ID, govukpay.AgreementActive), unchanged)
			return
		}
	}
}

// chargeFromTwoWorkers races one request under one key. A worker that is told
// that the key belongs to another request picks a new one.
func (c caller) chargeFromTwoWorkers() {
	request := govukpay.CreatePaymentRequest{
		Amount: 1000, Reference: c.reference(), Description: "A bill", AuthorisationMode: govukpay.ModeAgreement,
		AgreementID: must(c.srv.SeedAgreements(mockserver.SeedAgreement{Status: govukpay.AgreementActive}))[0],
	}
	request.IdempotencyKey = request.Reference
	work := func(c caller) {
		c.ledger.calls.Add(1)
		_, err := c.card.Payments.Create(c.t.Context(), request)
		if errors.Is(err, govukpay.CodeIdempotencyKeyUsed) {
			again := request
			again.IdempotencyKey = c.reference()
			_, err = c.card.Payments.Create(c.t.Context(), again)
		}
		if err == nil {
			c.conclude("a race on one key", charged(request.Reference), happened)
		}
	}
	c.together(work, work)
}

// captureAndCancel races the two on one payment.
func (c caller) captureAndCancel() {
	id := c.seed(mockserver.SeedPayment{Status: govukpay.StatusCapturable, DelayedCapture: true})
	effect := reached(id, govukpay.StatusSuccess)
	c.together(func(c caller) { c.cancel(id) }, func(c caller) {
		told, _ := c.call("capture", effect, func(ctx context.Context) error { return c.card.Payments.Capture(ctx, id) })
		if told == unknown && c.recovers {
			c.conclude("capture", effect, did(c.finish(id, c.card.Payments.Capture) == govukpay.StatusSuccess))
		}
	})
}

func (c caller) notify() {
	reference := c.reference()
	request := govukpay.NotificationRequest{
		Amount: 1000, Reference: reference, Description: "A call", ProviderID: reference, ProcessorID: reference,
		Outcome: govukpay.PaymentOutcome{Status: govukpay.StatusSuccess}, CardBrand: govukpay.BrandVisa,
	}
	began := time.Now()
	told, _ := c.call("notify", created(reference), func(ctx context.Context) error {
		return errOf(c.card.Notifications.Send(ctx, request))
	})
	if told != unknown || !c.recovers {
		return
	}
	time.Sleep([]time.Duration{time.Hour, 72 * time.Hour}[c.rng.IntN(2)]) // by then the first is archived
	if errOf(c.card.Notifications.SendWith(c.t.Context(), request, govukpay.SendOptions{InDoubtSince: began})) == nil {
		c.conclude("notify", created(reference), happened)
	}
}

func (c caller) signDirectDebit() {
	request := govukpay.CreateDirectDebitRequest{
		Type: govukpay.DirectDebitOnDemand, ReturnURL: returnURL, Reference: c.reference(),
	}
	_, _ = c.call("create Direct Debit", created(request.Reference), func(ctx context.Context) error {
		return errOf(c.debit.Agreements.CreateDirectDebit(ctx, request))
	})
}
