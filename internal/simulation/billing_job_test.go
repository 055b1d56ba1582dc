package simulation

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// billingJob collects one bill, trying again after a decline. It saves nothing.
type billingJob struct {
	*worker
	agreementID, bill string
	// forgets has it rely on an idempotency key alone, as it must not.
	forgets bool
	// collectable is for the audit: whether the card will pay in the end.
	collectable bool
}

func (w *worker) bill(forgets bool) {
	j := &billingJob{
		worker: w, forgets: forgets, collectable: true,
		agreementID: must(w.srv.SeedAgreements(mockserver.SeedAgreement{Status: govukpay.AgreementActive}))[0],
		bill:        []string{"GW-1042", "{February}", "100%41", "Tŷ Gwyn & co"}[w.rng.IntN(4)],
	}
	if n := w.rng.IntN(10); n < 3 {
		j.collectable = n > 0
		must(j, w.srv.DeclineNextCharge(j.agreementID, j.collectable))
	}
	w.finish("billing job", j)
}

func (j *billingJob) run(ctx context.Context, client *govukpay.Client) outcome {
	request := govukpay.CreatePaymentRequest{
		Amount: 450, AuthorisationMode: govukpay.ModeAgreement, AgreementID: j.agreementID,
		Description: []string{"Garden waste", "Reworded between runs"}[j.rng.IntN(8)/7],
	}
	for attempt := 1; ; attempt++ {
		request.Reference = fmt.Sprint(j.bill, "/", attempt)
		payment, err := j.charge(ctx, client, request)
		if err == nil {
			payment, err = client.Payments.Wait(ctx, payment.ID)
		}
		switch {
		case errors.Is(err, govukpay.ErrAgreementInactive):
			return unchanged
		case err != nil:
			return ""
		case payment.State.Status == govukpay.StatusSuccess:
			return happened
		}
	}
}

func (j *billingJob) charge(ctx context.Context, client *govukpay.Client, request govukpay.CreatePaymentRequest) (*govukpay.Payment, error) {
	if j.forgets {
		request.IdempotencyKey = fmt.Sprintf("%s-%x", j.agreementID, request.Reference)
		return client.Payments.Create(ctx, request)
	}
	var rival sync.WaitGroup
	defer rival.Wait()
	if j.rng.IntN(8) == 0 { // another process, with no lock between the two
		rival.Go(func() { _, _ = j.srv.Client(govukpay.WithLedgerLag(ledgerLag)).Payments.CreateOnce(ctx, request) })
	}
	return client.Payments.CreateOnce(ctx, request)
}

func (j *billingJob) audit(end outcome, held records) {
	charges := 0
	for _, p := range held.payments[j.agreementID] {
		if must(j.srv.CardRecord(p.ID)).Charged > 0 {
			charges++
		}
	}
	switch {
	case charges > 1:
		j.breach("a card was charged twice for %s", j.agreementID)
	case end != did(j.collectable) || end != did(charges == 1):
		j.breach("a bill ended %q after %d charges of %s", end, charges, j.agreementID)
	}
}
