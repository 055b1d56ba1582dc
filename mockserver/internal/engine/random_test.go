package engine

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The engine panics on an illegal transition, so this also shows that no order of calls reaches one.
func TestNoOrderOfCallsOverdrawsAPaymentOrReordersItsHistory(t *testing.T) {
	for _, settings := range []Settings{
		{},
		{Provider: Stripe},
		{Provider: Adyen},
		{Provider: Worldpay, AwaitProvider: true},
		{Provider: DirectDebit},
	} {
		sometimes := func(_ int64, id string) bool { return id[0] < '8' }
		e := New(Config{
			FrozenAt: time.Date(2027, time.March, 1, 9, 0, 0, 0, time.UTC), Seed: new(uint64),
			Delays: Delays{
				Capture: time.Minute, Recurring: time.Minute, Refund: time.Minute, Search: time.Minute, Adyen: time.Minute,
			},
			CaptureFails: sometimes, RefundFails: sometimes, RecurringFails: sometimes,
		})
		a, err := e.AddAccount(settings, "")
		require.NoError(t, err)
		var callers sync.WaitGroup
		for seed := range uint64(4) {
			callers.Go(func() { callAtRandom(e, a, rand.New(rand.NewPCG(seed, 0))) })
		}
		callers.Wait()

		page, err := e.SearchPayments(a.ID, Query{Freshness: Current}, PaymentFilter{})
		require.NoError(t, err)
		require.NotEmpty(t, page.Items)
		for _, p := range page.Items {
			assert.GreaterOrEqual(t, p.RefundAvailable(), int64(0))
			h := e.paymentByID[p.ID].history
			assert.True(t, slices.IsSortedFunc(h, func(a, b step[Status]) int { return a.at.Compare(b.at) }))
			assert.Equal(t, p.Status, h.statusAt(e.Now()))
		}
	}
}

// callAtRandom ignores refusals: most of its calls come at the wrong moment.
func callAtRandom(e *Engine, a Account, dice *rand.Rand) {
	var (
		p Payment
		g Agreement
		r Refund
	)
	create := func(request PaymentRequest) {
		request.Amount, request.DelayedCapture = 100, dice.IntN(3) == 0
		if created, _, err := e.CreatePayment(a.ID, request, Idempotency{}); err == nil {
			p = created
		}
	}
	payer := func() Payer { return Payer{CardNumber: testCards[dice.IntN(len(testCards))].Number, FillBlanks: true} }
	const returnURL = "https://service.example.org"
	calls := []func(){
		func() { create(PaymentRequest{ReturnURL: returnURL, SetUpAgreement: []string{"", g.ID}[dice.IntN(2)]}) },
		func() { create(PaymentRequest{Mode: ModeAgreement, AgreementID: g.ID}) },
		func() { create(PaymentRequest{Mode: ModeMOTOAPI}) },
		func() {
			if g.ID == "" || dice.IntN(5) == 0 {
				g, _ = e.CreateAgreement(a.ID, AgreementRequest{Type: map[Provider]DebitType{DirectDebit: OnDemand}[a.Provider]})
			}
		},
		func() { _, _ = e.ConfirmDebitAgreement(g.ID, payer()) },
		func() { _, _ = e.CancelAgreement(a.ID, g.ID) },
		func() { _ = e.Authorise(Authorisation{p.Token, payer().CardNumber, "123", "12/99", "A Payer"}) },
		func() { _, _ = e.Start(p.ID) },
		func() { _, _ = e.EnterCard(p.ID, payer()) },
		func() { _, _ = e.Confirm(p.ID) },
		func() {
			_, _ = e.Pay(p.ID, Payer{CardNumber: "4000002500003155", FillBlanks: true, StopAtChallenge: true})
		},
		func() { _, _ = e.PassChallenge(p.ID) },
		func() { _, _ = e.FailChallenge(p.ID) },
		func() { _, _ = e.PayWithWallet(p.ID, ApplePay, payer()) },
		func() { _, _ = e.Expire(p.ID) },
		func() { _, _ = e.Pay(p.ID, payer()) },
		func() { _, _ = e.ConfirmDebit(p.ID, payer()) },
		func() { _, _ = e.UserCancel(p.ID) },
		func() { _, _ = e.Cancel(a.ID, p.ID) },
		func() { _, _ = e.Capture(a.ID, p.ID) },
		func() { _, _ = e.ConfirmCapture(p.ID) },
		func() { _, _ = e.FailCapture(p.ID) },
		func() { r, _ = e.CreateRefund(a.ID, p.ID, 60, nil) },
		func() { _, _ = e.ConfirmRefund(r.ID) },
		func() { _, _ = e.FailRefund(r.ID) },
		func() { _, _ = e.ConfirmFee(p.ID) },
		func() { _, _ = e.ConfirmRefundFee(r.ID) },
		func() { _, _ = e.ConfirmAgreement(g.ID) },
		func() { _, _ = e.DisableCard(g.ID) },
		func() { _, _ = e.OpenDispute(p.ID, "") },
		func() { _, _ = e.SearchPayments(a.ID, Query{Size: 5}, PaymentFilter{State: "success"}) },
		func() { _ = e.Advance(time.Second << dice.IntN(14)) },
	}
	for range 5000 {
		calls[dice.IntN(len(calls))]()
	}
}
