package mockserver_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func switchTo(t *testing.T, srv *mockserver.Server, provider govukpay.Provider) {
	t.Helper()
	require.NoError(t, srv.Account().Update(func(c *mockserver.AccountConfig) { c.Provider = provider }))
}

func readRefund(t *testing.T, srv *mockserver.Server, paymentID, id string) *govukpay.Refund {
	t.Helper()
	refund, err := srv.Client().Refunds.Get(t.Context(), paymentID, id)
	require.NoError(t, err)
	return refund
}

// decide disputes a payment, and returns the dispute as a search shows it once it has ended.
func decide(t *testing.T, srv *mockserver.Server, paymentID string, status govukpay.DisputeStatus) govukpay.Dispute {
	t.Helper()
	dispute, err := srv.OpenDispute(paymentID, "")
	require.NoError(t, err)
	require.NoError(t, srv.UpdateDispute(dispute.ID, status))
	page, err := srv.Client().Disputes.Search(t.Context(), govukpay.DisputeFilter{})
	require.NoError(t, err)
	return page.Results[0]
}

// unpaid creates a web payment of £10, changed by edit.
func unpaid(t *testing.T, srv *mockserver.Server, edit func(*govukpay.CreatePaymentRequest)) string {
	t.Helper()
	request := govukpay.CreatePaymentRequest{
		Amount: 1000, Reference: "r", Description: "d", ReturnURL: "https://service.example.org",
	}
	if edit != nil {
		edit(&request)
	}
	payment, err := srv.Client().Payments.Create(t.Context(), request)
	require.NoError(t, err)
	return payment.ID
}

func TestEarlierPaymentsKeepTheirProviderAndItsRules(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderStripe}, mockserver.WithAdyenDelay(time.Minute))
	paid, open := paidOn(t, srv), unpaid(t, srv, nil)

	switchTo(t, srv, govukpay.ProviderAdyen)

	later := unpaid(t, srv, nil)
	const adyenOnly = "4000620000000007"
	require.NoError(t, srv.Pay(open, adyenOnly))
	require.NoError(t, srv.Pay(later, adyenOnly))
	assert.Equal(t, govukpay.StatusError, read(t, srv, open).State.Status)
	assert.Equal(t, govukpay.StatusSuccess, read(t, srv, later).State.Status)
	assert.Equal(t, govukpay.ProviderStripe, read(t, srv, open).Provider)
	assert.Equal(t, govukpay.ProviderAdyen, read(t, srv, later).Provider)

	refund := readRefund(t, srv, paid, refundOf(t, srv, paid, 100))
	assert.Equal(t, govukpay.RefundSuccess, refund.Status)
	assert.Zero(t, decide(t, srv, paid, govukpay.DisputeWon).Fee)
	srv.Advance(time.Hour)
	assert.Zero(t, readRefund(t, srv, paid, refund.ID).Fee)
	require.NoError(t, srv.FailRefund(refund.ID))
	assert.Equal(t, govukpay.ProviderStripe, srv.Account().Payments()[3].Provider, "the reversal's payment")
}

func TestAConfigFileCanDescribeAnAccountThatHasSwitched(t *testing.T) {
	path := filepath.Join(t.TempDir(), "mock.json")
	require.NoError(t, os.WriteFile(path, []byte(`{"accounts": [{"provider": "adyen", "await_provider": true}], "payments": [
		{"payment_id": "before", "status": "success", "payment_provider": "stripe"},
		{"payment_id": "after", "status": "success", "card_number": "4000620000000007"}]}`), 0o600))
	srv := mockserver.Start(t, mockserver.WithConfigFile(path))

	before, after := read(t, srv, "before"), read(t, srv, "after")
	assert.Equal(t, []any{govukpay.ProviderStripe, govukpay.Pence(30)}, []any{before.Provider, before.Fee})
	assert.Equal(t, []any{govukpay.ProviderAdyen, govukpay.Pence(22)}, []any{after.Provider, after.Fee})

	_, err := srv.Seed(mockserver.SeedPayment{
		Status: govukpay.StatusSuccess, Provider: govukpay.ProviderStripe, Card: "4000620000000007",
	})
	require.ErrorContains(t, err, "that card cannot")
	_, err = srv.Seed(mockserver.SeedPayment{Provider: "acme"})
	assert.ErrorContains(t, err, `cannot have a payment with the provider "acme"`)
}

func TestAnAccountCannotSwitchToDirectDebit(t *testing.T) {
	err := mockserver.Start(t).Account().Update(func(c *mockserver.AccountConfig) { c.Provider, c.DirectDebit = "", true })
	assert.ErrorContains(t, err, "between cards and Direct Debit")
}

func TestEachProviderPaysOutItsOwnBalance(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderStripe})
	old := paidOn(t, srv)
	srv.Advance(7 * day)
	switchTo(t, srv, govukpay.ProviderAdyen)
	taken, disputed := paidOn(t, srv), paidOn(t, srv)
	owed, refund := refundOf(t, srv, old, 100), refundOf(t, srv, taken, 120)
	won := decide(t, srv, disputed, govukpay.DisputeWon)
	srv.Advance(7 * day)

	payout := govukpay.DateOf(monday.Add(9 * day))
	payment := read(t, srv, taken)
	assert.Equal(t, []govukpay.Pence{157, 14343}, []govukpay.Pence{payment.Fee, payment.NetAmount})
	assert.Equal(t, payout, payment.SettlementSummary.SettledDate)
	assert.Equal(t, payout, readRefund(t, srv, taken, refund).SettlementSummary.SettledDate)
	assert.Equal(t, []govukpay.Pence{1500, -1500}, []govukpay.Pence{won.Fee, won.NetAmount})
	assert.Equal(t, payout, srv.Account().Disputes()[0].SettlementSummary.SettledDate)
	assert.Zero(t, readRefund(t, srv, old, owed).SettlementSummary, "Adyen's takings do not cover a Stripe refund")
}

func TestOnlyReadsAndListsShowARefundsFee(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderAdyen})
	id, refunds := paidOn(t, srv), srv.Client().Refunds
	created, err := refunds.Create(t.Context(), id, govukpay.CreateRefundRequest{Amount: 120})
	require.NoError(t, err)
	listed, err := refunds.List(t.Context(), id)
	require.NoError(t, err)
	found, err := refunds.Search(t.Context(), govukpay.RefundFilter{})
	require.NoError(t, err)

	var got [][2]govukpay.Pence
	for _, r := range []govukpay.Refund{
		*created, found.Results[0], *readRefund(t, srv, id, created.ID), listed[0], srv.Account().Refunds()[0],
	} {
		got = append(got, [2]govukpay.Pence{r.Fee, r.NetAmount})
	}
	assert.Equal(t, [][2]govukpay.Pence{{}, {}, {4, -124}, {4, -124}, {4, -124}}, got)
}

func TestARealisticAdyenTakesMinutesOverEachStep(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderAdyen}, mockserver.Realistic())
	id := paidOn(t, srv)
	known := func() [2]bool {
		payment := read(t, srv, id)
		return [2]bool{!payment.SettlementSummary.CapturedDate.IsZero(), payment.Fee != 0}
	}
	srv.Advance(2 * time.Minute)
	assert.Equal(t, [2]bool{false, false}, known())
	assert.NotZero(t, read(t, srv, id).SettlementSummary.CaptureSubmitTime)
	srv.Advance(2 * time.Minute)
	assert.Equal(t, [2]bool{true, false}, known())
	srv.Advance(time.Second)
	assert.Equal(t, [2]bool{true, true}, known())

	refund := refundOf(t, srv, id, 120)
	for _, want := range []govukpay.Refund{{Status: "submitted"}, {Status: "success"}, {Status: "success", Fee: 4}} {
		srv.Advance(2 * time.Minute)
		got := readRefund(t, srv, id, refund)
		assert.Equal(t, want, govukpay.Refund{Status: got.Status, Fee: got.Fee})
	}
}

func TestATestDecidesWhenAdyenReportsAFee(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderAdyen, AwaitProvider: true})
	id := paidOn(t, srv)
	require.ErrorContains(t, srv.ConfirmFee(id), "not captured")
	require.NoError(t, srv.ConfirmCapture(id))
	srv.Advance(7 * day)
	assert.Zero(t, read(t, srv, id).Fee)
	require.NoError(t, srv.ConfirmFee(id))
	assert.EqualValues(t, 157, read(t, srv, id).Fee)
	require.ErrorContains(t, srv.ConfirmFee(id), "already shows")
	require.ErrorContains(t, srv.ConfirmFee("unknown"), "no payment or refund")

	refund := refundOf(t, srv, id, 120)
	require.NoError(t, srv.FailRefund(refund))
	assert.Zero(t, readRefund(t, srv, id, refund).NetAmount)
	require.NoError(t, srv.ConfirmFee(refund))
	assert.EqualValues(t, -4, readRefund(t, srv, id, refund).NetAmount)
	require.NoError(t, srv.ConfirmRefund(refund))
	assert.EqualValues(t, -124, readRefund(t, srv, id, refund).NetAmount)

	switchTo(t, srv, govukpay.ProviderStripe)
	assert.ErrorContains(t, srv.ConfirmFee(paidOn(t, srv)), "only Adyen")
}

func TestAnAgreementKeepsItsStatusUntilAdyenHasSavedTheCard(t *testing.T) {
	for name, await := range map[string]bool{"when told": true, "in time": false} {
		t.Run(name, func(t *testing.T) {
			srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderAdyen, AwaitProvider: await},
				mockserver.WithAdyenDelay(time.Minute))
			agreement, err := srv.Client().Agreements.Create(t.Context(),
				govukpay.CreateAgreementRequest{Reference: "r", Description: "d"})
			require.NoError(t, err)
			status := func() govukpay.AgreementStatus { return srv.Account().Agreements()[0].Status }
			require.ErrorContains(t, srv.ConfirmAgreement(agreement.ID), "no set-up payment")
			require.ErrorContains(t, srv.DisableCard(agreement.ID), "is created")

			for _, before := range []govukpay.AgreementStatus{govukpay.AgreementCreated, govukpay.AgreementInactive} {
				setUp := unpaid(t, srv, func(r *govukpay.CreatePaymentRequest) { r.SetUpAgreement = agreement.ID })
				require.NoError(t, srv.Pay(setUp, mockserver.CardVisa))
				srv.Advance(59 * time.Second)
				assert.Equal(t, before, status())
				if srv.Advance(time.Second); await {
					assert.Equal(t, before, status())
					require.NoError(t, srv.ConfirmAgreement(agreement.ID))
				}
				assert.Equal(t, govukpay.AgreementActive, status())
				require.NoError(t, srv.DisableCard(agreement.ID))
			}
			assert.Len(t, srv.Account().Payments(), 2, "no payment failed")
		})
	}
}

func TestWhichWalletPaymentsHaveAnExpiryDate(t *testing.T) {
	for account, want := range map[mockserver.AccountConfig][2]bool{
		{Provider: govukpay.ProviderStripe}:                       {true, false},
		{Provider: govukpay.ProviderStripe, NoWalletExpiry: true}: {true, false},
		{Provider: govukpay.ProviderAdyen}:                        {true, true},
		{Provider: govukpay.ProviderAdyen, NoWalletExpiry: true}:  {false, false},
	} {
		srv := startHolding(t, account)
		for i, wallet := range []mockserver.Wallet{mockserver.WalletApplePay, mockserver.WalletGooglePay} {
			id := unpaid(t, srv, nil)
			require.NoError(t, srv.PayWithWallet(id, wallet, mockserver.CardVisa))
			assert.Equal(t, want[i], read(t, srv, id).CardDetails.ExpiryDate != "", "%s with %s", wallet, account.Provider)
		}
	}
}

func TestAdyensTestCardsAndNames(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderAdyen})
	enter := func(card mockserver.Card, name string) *govukpay.Payment {
		id := unpaid(t, srv, nil)
		require.NoError(t, srv.OpenPage(id))
		require.NoError(t, srv.EnterCard(id, card, mockserver.Payer{Name: name, StopAtChallenge: true}))
		return read(t, srv, id)
	}
	for card, want := range map[mockserver.Card]string{
		"371449635398431": "American Express credit", "36006666333344": "Diners Club credit", "3569990010095841": "Jcb credit",
		"5555440012345670": "Mastercard credit", "5355630012345678": "Mastercard debit", "4000020000000000": "Visa credit",
		"4000620000000007": "Visa debit", mockserver.CardVisa: "Visa credit",
	} {
		payment := enter(card, "")
		assert.Equal(t, govukpay.StatusSubmitted, payment.State.Status, card)
		assert.Equal(t, want, payment.CardDetails.CardBrand+" "+string(payment.CardDetails.CardType))
	}
	for name, want := range map[string]string{
		"DECLINED":     "P0010",
		"CARD_EXPIRED": "P0010",
		"CVC_DECLINED": "P0010",
		"ERROR":        "P0050",
	} {
		assert.EqualValues(t, want, enter("5355630012345678", name).State.Code, name)
		assert.Empty(t, enter(mockserver.CardVisa, name).State.Code, name)
	}
	assert.NoError(t, srv.PassChallenge(enter("4111111111111111", "").ID))
}

func TestAdyenTakesNoLessThan21Pence(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderAdyen})
	unpaid(t, srv, func(r *govukpay.CreatePaymentRequest) { r.Amount = 21 })
	_, err := srv.Client().Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: 20, Reference: "r", Description: "d", ReturnURL: "https://service.example.org",
	})
	assert.ErrorContains(t, err, "status 422, P0102")
	assert.ErrorContains(t, err, "Must be greater than or equal to 21.")
}
