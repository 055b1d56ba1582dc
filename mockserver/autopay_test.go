package mockserver_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestAutoPayEndsAsPayingWithThatCardDoes(t *testing.T) {
	type ending struct {
		State    govukpay.State
		Digits   string
		Messages []string
	}
	take := func(t *testing.T, auto, byHand mockserver.Card, delayed bool) ending {
		srv := mockserver.Start(t, mockserver.WithoutListener(), mockserver.WithAccount(mockserver.AccountConfig{AutoPay: auto}))
		srv.HoldWebhooks()
		require.NoError(t, srv.AddWebhook(mockserver.Webhook{URL: "http://127.0.0.1:0", Secret: "s"}))
		p, err := srv.Client().Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
			Amount: 100, Reference: "R", Description: "D", ReturnURL: "https://service.example.org/paid", DelayedCapture: delayed,
		})
		require.NoError(t, err)
		assert.Equal(t, govukpay.StatusCreated, p.State.Status)
		assert.NotEmpty(t, p.NextURL())
		if byHand != "" {
			require.NoError(t, srv.Pay(p.ID, byHand))
		}
		p, err = srv.Payment(p.ID)
		require.NoError(t, err)
		got := ending{State: p.State, Digits: p.CardDetails.LastDigits}
		for _, m := range srv.WebhookMessages() {
			got.Messages = append(got.Messages, string(m.Type))
		}
		return got
	}
	for _, card := range []mockserver.Card{
		mockserver.CardVisa, mockserver.CardThreeDSecure, mockserver.CardDeclined, mockserver.CardProviderError,
	} {
		for _, delayed := range []bool{false, true} {
			assert.Equal(t, take(t, "", card, delayed), take(t, card, "", delayed), card)
		}
	}
	assert.Equal(t, []string{"card_payment_succeeded", "card_payment_captured"}, take(t, mockserver.CardVisa, "", false).Messages)
}

func TestAutoPaySetsUpAnAgreementAndLeavesOtherPaymentsAlone(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithoutListener(),
		mockserver.WithAccount(mockserver.AccountConfig{AutoPay: "4444 3333 2222 1111"}))
	agreements, err := srv.SeedAgreements(mockserver.SeedAgreement{Status: govukpay.AgreementCreated})
	require.NoError(t, err)
	for _, request := range []govukpay.CreatePaymentRequest{
		{SetUpAgreement: agreements[0], ReturnURL: "https://service.example.org/paid"}, {AuthorisationMode: govukpay.ModeMOTOAPI},
	} {
		request.Amount, request.Reference, request.Description = 100, "R", "D"
		_, err = srv.Client().Payments.Create(t.Context(), request)
		require.NoError(t, err)
	}
	_, err = srv.Seed(mockserver.SeedPayment{})
	require.NoError(t, err)

	assert.Equal(t, govukpay.AgreementActive, srv.Account().Agreements()[0].Status)
	var statuses []govukpay.Status
	for _, p := range srv.Account().Payments() {
		statuses = append(statuses, p.State.Status)
	}
	assert.Equal(t, []govukpay.Status{govukpay.StatusSuccess, govukpay.StatusCreated, govukpay.StatusCreated}, statuses)
}

func TestAutoPayNeedsATestCardThatTheAccountTakes(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithoutListener(),
		mockserver.WithAccount(mockserver.AccountConfig{AutoPay: mockserver.CardVisa}))
	for config, says := range map[mockserver.AccountConfig]string{
		{AutoPay: "true"}:                                               "one of the test cards",
		{AutoPay: "4000000000001000"}:                                   "one of the test cards", // valid, but not listed
		{AutoPay: mockserver.CardVisa, DirectDebit: true}:               "takes no cards",
		{AutoPay: mockserver.CardVisa, CardTypes: mockserver.AcceptJCB}: "not enabled: visa",
	} {
		_, err := srv.AddAccount(config)
		require.ErrorContains(t, err, says)
		assert.NotContains(t, err.Error(), string(config.AutoPay))
	}
	assert.ErrorContains(t, srv.Account().Update(func(c *mockserver.AccountConfig) {
		c.CardTypes = mockserver.AcceptJCB
	}), "automatically")
}
