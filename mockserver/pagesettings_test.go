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

func startWith(t *testing.T, account mockserver.AccountConfig) *mockserver.Server {
	t.Helper()
	return mockserver.Start(t, mockserver.WithAccount(account))
}

func createChanged(t *testing.T, srv *mockserver.Server, change func(*govukpay.CreatePaymentRequest)) string {
	t.Helper()
	req := govukpay.CreatePaymentRequest{
		Amount: 1000, Reference: "R1", Description: "A permit", ReturnURL: "https://service.example.org/back",
	}
	change(&req)
	payment, err := srv.Client().Payments.Create(t.Context(), req)
	require.NoError(t, err)
	return payment.ID
}

func readBack(t *testing.T, srv *mockserver.Server, id string) *govukpay.Payment {
	t.Helper()
	payment, err := srv.Client().Payments.Get(t.Context(), id)
	require.NoError(t, err)
	return payment
}

func TestAPaymentLacksWhatItsAccountDoesNotAskFor(t *testing.T) {
	srv := startWith(t, mockserver.AccountConfig{EmailCollection: mockserver.EmailOff, NoBillingAddress: true})
	paid := readBack(t, srv, paidOn(t, srv))
	assert.Empty(t, paid.Email)
	assert.Zero(t, paid.CardDetails.BillingAddress)

	id := createChanged(t, srv, func(req *govukpay.CreatePaymentRequest) { req.Email = "prefilled@example.com" })
	require.NoError(t, srv.OpenPage(id))
	require.NoError(t, srv.EnterCard(id, mockserver.CardVisa, mockserver.Payer{Email: "typed@example.com"}))
	assert.Equal(t, "prefilled@example.com", readBack(t, srv, id).Email)
}

func TestEachCardTypeLetsInOnlyItsOwnCards(t *testing.T) {
	cards := map[mockserver.CardTypes]mockserver.Card{
		mockserver.AcceptVisaDebit: mockserver.CardVisaDebit, mockserver.AcceptVisaCredit: mockserver.CardVisa,
		mockserver.AcceptMastercardDebit: mockserver.CardMastercard, mockserver.AcceptMastercardCredit: "5101180000000007",
		mockserver.AcceptAmericanExpress: mockserver.CardAmericanExpress, mockserver.AcceptDinersClub: "36148900647913",
		mockserver.AcceptDiscover: "6011000990139424",
		mockserver.AcceptJCB:      "3566002020360505",
		mockserver.AcceptUnionPay: "6200000000000005",
	}
	for accepted := range cards {
		srv := startWith(t, mockserver.AccountConfig{CardTypes: accepted})
		for cardType, card := range cards {
			if err := srv.Pay(createOn(t, srv), card); cardType == accepted {
				assert.NoError(t, err, card)
			} else {
				assert.ErrorContains(t, err, "card type is not enabled", card)
			}
		}
	}
	srv := startWith(t, mockserver.AccountConfig{CardTypes: mockserver.AcceptVisaDebit})
	assert.NoError(t, srv.Pay(createOn(t, srv), mockserver.CardDeclined), "it may be credit or debit")
}

func TestUnknownPageSettingsAreRefused(t *testing.T) {
	srv := mockserver.Start(t)
	_, err := srv.AddAccount(mockserver.AccountConfig{EmailCollection: "sometimes"})
	assert.ErrorContains(t, err, "use mandatory, optional or off")
	_, err = srv.AddAccount(mockserver.AccountConfig{CardTypes: mockserver.AcceptUnionPay << 1})
	assert.ErrorContains(t, err, "unknown card types")
}

func TestAPaymentRestsAtItsChallengeUntilSomethingEndsIt(t *testing.T) {
	srv := startWith(t, mockserver.AccountConfig{Provider: govukpay.ProviderStripe})
	for want, end := range map[string]func(id string) error{
		"submitted ":      srv.PassChallenge,
		"failed P0010":    srv.FailChallenge,
		"failed P0030":    srv.CancelAsPayer,
		"cancelled P0040": func(id string) error { return srv.Client().Payments.Cancel(t.Context(), id) },
		"failed P0020":    func(string) error { srv.Advance(2 * time.Hour); return nil },
	} {
		id := createOn(t, srv)
		require.NoError(t, srv.OpenPage(id))
		require.ErrorContains(t, srv.PassChallenge(id), "ENTERING CARD DETAILS")
		require.NoError(t, srv.EnterCard(id, mockserver.CardThreeDSecure, mockserver.Payer{StopAtChallenge: true}))
		resting := readBack(t, srv, id)
		assert.Equal(t, govukpay.StatusStarted, resting.State.Status)
		assert.True(t, resting.AuthorisationSummary.ThreeDSecure.Required)
		require.ErrorContains(t, srv.Confirm(id), "3DS REQUIRED")

		require.NoError(t, end(id))
		state := stateOn(t, srv, id)
		assert.Equal(t, want, string(state.Status)+" "+string(state.Code))
		assert.Error(t, srv.FailChallenge(id))
	}

	id := createOn(t, srv)
	require.NoError(t, srv.Pay(id, mockserver.CardThreeDSecure))
	assert.Equal(t, govukpay.StatusSuccess, stateOn(t, srv, id).Status)
}

func TestWorldpaysOwnCardsPayOnlyThere(t *testing.T) {
	for provider, want := range map[govukpay.Provider]govukpay.Status{
		govukpay.ProviderWorldpay: govukpay.StatusSuccess,
		"":                        govukpay.StatusError,
	} {
		srv := startWith(t, mockserver.AccountConfig{Provider: provider})
		id := createOn(t, srv)
		require.NoError(t, srv.Pay(id, "4462030000000000"))
		assert.Equal(t, want, stateOn(t, srv, id).Status)
	}
}

func TestAWalletPaymentShowsItsWalletAndNoAddressOrSurcharge(t *testing.T) {
	srv := startWith(t, mockserver.AccountConfig{Surcharges: mockserver.Surcharges{Credit: 250}})
	id := createOn(t, srv)
	require.NoError(t, srv.PayWithWallet(id, mockserver.WalletGooglePay, mockserver.CardCorporateCredit))
	paid, err := srv.Payment(id)
	require.NoError(t, err)
	assert.Equal(t, govukpay.StatusSuccess, paid.State.Status)
	assert.Zero(t, paid.CorporateCardSurcharge)
	assert.Equal(t, govukpay.CardDetails{
		CardBrand: "Visa", CardType: "credit", LastDigits: "1111",
		ExpiryDate: paid.CardDetails.ExpiryDate, CardholderName: "A Payer", WalletType: "Google Pay",
	}, paid.CardDetails)

	assert.ErrorContains(t, srv.PayWithWallet(createOn(t, srv), "Cash", mockserver.CardVisa), `unknown wallet "Cash"`)
	moto := createChanged(t, srv, func(req *govukpay.CreatePaymentRequest) { req.MOTO = true })
	assert.ErrorContains(t, srv.PayWithWallet(moto, mockserver.WalletApplePay, mockserver.CardVisa), "MOTO")
	assert.Equal(t, govukpay.StatusCreated, stateOn(t, srv, moto).Status)
}

func TestTheSandboxJudgesAWalletByTheDescriptionAndOthersByTheCard(t *testing.T) {
	for _, c := range []struct {
		provider    govukpay.Provider
		description string
		card        mockserver.Card
		want        govukpay.Code
	}{
		{"", "Declined", mockserver.CardVisa, "P0010"},
		{"", "REFUSED", mockserver.CardVisa, "P0010"},
		{"", "error", mockserver.CardVisa, "P0050"},
		{"", "Not declined", mockserver.CardDeclined, ""},
		{govukpay.ProviderStripe, "Declined", mockserver.CardVisa, ""},
		{govukpay.ProviderStripe, "A permit", mockserver.CardDeclined, "P0010"},
	} {
		srv := startWith(t, mockserver.AccountConfig{Provider: c.provider})
		id := createChanged(t, srv, func(req *govukpay.CreatePaymentRequest) { req.Description = c.description })
		require.NoError(t, srv.PayWithWallet(id, mockserver.WalletApplePay, c.card))
		state := stateOn(t, srv, id)
		assert.True(t, state.Finished, c)
		assert.Equal(t, c.want, state.Code, c)
	}
}

func TestAConfigFileGivesTheSamePageSettingsAsGo(t *testing.T) {
	path := filepath.Join(t.TempDir(), "mock.json")
	require.NoError(t, os.WriteFile(path,
		[]byte(`{"accounts": [{"api_key": "a_key", "email_collection": "optional", "no_billing_address": true,
		"skip_outcome_pages": true, "card_types": ["mastercard_debit", "unionpay"],
		"page_text": {"email_hint": "Ours"}}]}`), 0o600))
	var got mockserver.AccountConfig
	require.NoError(t, mockserver.Start(t, mockserver.WithConfigFile(path)).Account().Update(func(c *mockserver.AccountConfig) {
		got = *c
	}))
	assert.Equal(t, mockserver.AccountConfig{
		APIKey: "a_key", Provider: govukpay.ProviderSandbox,
		EmailCollection: mockserver.EmailOptional, NoBillingAddress: true, SkipOutcomePages: true,
		CardTypes: mockserver.AcceptMastercardDebit | mockserver.AcceptUnionPay, PageText: mockserver.PageText{EmailHint: "Ours"},
	}, got)
}
