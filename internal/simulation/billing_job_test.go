package simulation

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// billingJob collects one bill, trying again after a decline. It saves nothing.
type billingJob struct {
	*worker
	agreementID, bill string
	// forgets has it rely on an idempotency key alone, as it must not.
	forgets bool

	// collectable is whether the saved card will pay in the end.
	collectable bool
	// hasty is set if the job starts before searches can show its set-up payments,
	// which breaks what CreateOnce asks of its caller.
	hasty bool
}

const setUps = "set-up payments"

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
	var payer sync.WaitGroup
	if !forgets && w.rng.IntN(2) == 0 {
		j.openSetUps(&payer)
	}
	w.finish(j)
	payer.Wait()
}

// openSetUps starts set-up payments under the bill's reference. The payer abandons
// each or enters a card, before the job starts or while it runs, and pays at most one.
func (j *billingJob) openSetUps(payer *sync.WaitGroup) {
	cards := []mockserver.Card{"", "", mockserver.CardVisa, mockserver.CardDeclined, mockserver.CardProviderError}
	request := govukpay.CreatePaymentRequest{
		Amount: 450, Reference: j.bill + "/1", Description: "Garden waste", ReturnURL: returnURL, SetUpAgreement: j.agreementID,
	}
	visits := map[string]mockserver.Card{}
	for _, i := range j.rng.Perm(len(cards))[:1+j.rng.IntN(3)] {
		payment := insist(func() (*govukpay.Payment, error) { return j.srv.Client().Payments.Create(j.t.Context(), request) })
		visits[payment.ID] = cards[i]
	}
	for id, card := range visits {
		if delay := time.Duration(j.rng.Int64N(int64(3 * ledgerLag))); card != "" {
			payer.Go(func() {
				time.Sleep(delay)
				must(j, j.srv.Pay(id, card))
			})
		}
	}
	if j.hasty = j.rng.IntN(5) == 0; !j.hasty {
		time.Sleep(ledgerLag + time.Second)
	}
}

// run is one process's attempt. It returns "" if the job must run again.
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
		case payment.State.Status == govukpay.StatusError:
			return flagged
		}
	}
}

func (j *billingJob) charge(
	ctx context.Context, client *govukpay.Client, request govukpay.CreatePaymentRequest,
) (*govukpay.Payment, error) {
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

// audit judges how the job ended by what moved on the card.
func (j *billingJob) audit(end outcome, payments []govukpay.Payment) {
	var charges, paidSetUps int
	want := did(j.collectable)
	for _, p := range payments {
		switch charged := must(j.srv.CardRecord(p.ID)).Charged > 0; {
		case charged && p.AuthorisationMode == govukpay.ModeWeb:
			paidSetUps++
		case charged:
			charges++
		case p.State.Status == govukpay.StatusError:
			want = flagged
		}
	}
	if paidSetUps > 0 {
		want = happened
	}
	taken := charges + paidSetUps
	switch {
	case j.hasty && charges == 1 && paidSetUps == 1:
		j.count(setUps, "excused: billed too soon, and paid twice", 1)
	case taken > 1:
		j.breach("a card was charged twice for %s", j.agreementID)
	case j.hasty && (end != happened || taken == 1):
		j.count(setUps, "billed too soon, and paid at most once", 1)
	case end != want || (end == happened) != (taken == 1):
		j.breach("a bill ended %q, not %q, after %d charges of %s", end, want, taken, j.agreementID)
	case paidSetUps == 1:
		j.count(setUps, "paid the bill", 1)
	}
}
