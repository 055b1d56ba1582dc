package mockserver_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestDirectReadsAgreeWithWhatTheClientReads(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithFrozenClock(monday), mockserver.WithAccount(mockserver.AccountConfig{
		Provider: govukpay.ProviderStripe, Surcharges: mockserver.Surcharges{Credit: 250},
	}))
	client, ctx := srv.Client(), t.Context()
	_, err := srv.Seed(
		mockserver.SeedPayment{Status: "success", Card: mockserver.CardCorporateCredit, Refunds: []govukpay.Pence{100}},
		mockserver.SeedPayment{
			Status: "success", Card: mockserver.CardThreeDSecure, Metadata: govukpay.Metadata{"n": govukpay.IntValue(1)},
		},
		mockserver.SeedPayment{Status: "success", Card: mockserver.CardDisputeLost},
		mockserver.SeedPayment{Status: "failed"},
	)
	require.NoError(t, err)
	agreement, err := client.Agreements.Create(ctx, govukpay.CreateAgreementRequest{Reference: "R", Description: "D"})
	require.NoError(t, err)
	setUp := councilTax
	setUp.SetUpAgreement = agreement.ID
	payment, err := client.Payments.Create(ctx, setUp)
	require.NoError(t, err)
	require.NoError(t, srv.Pay(payment.ID, mockserver.CardDeclinesRecurring))
	_, err = client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount: 100, Reference: "R", Description: "D", AuthorisationMode: govukpay.ModeAgreement, AgreementID: agreement.ID,
	})
	require.NoError(t, err)
	srv.Advance(30 * 24 * time.Hour)

	require.Len(t, srv.Account().Payments(), 6)
	for _, direct := range srv.Account().Payments() {
		read, err := client.Payments.Get(ctx, direct.ID)
		require.NoError(t, err)
		read.Links = govukpay.Links{}
		assert.Equal(t, *read, direct)
	}
	agreement, err = client.Agreements.Get(ctx, agreement.ID)
	require.NoError(t, err)
	assert.Equal(t, []govukpay.Agreement{*agreement}, srv.Account().Agreements())

	direct := srv.Account().Refunds()[0]
	refund, err := client.Refunds.Get(ctx, direct.PaymentID, direct.ID)
	require.NoError(t, err)
	refund.Links, refund.PaymentID = govukpay.RelatedLinks{}, direct.PaymentID
	assert.Equal(t, *refund, direct)

	disputes := 0
	for dispute, err := range client.Disputes.All(ctx, govukpay.DisputeFilter{}) {
		require.NoError(t, err)
		dispute.Links = govukpay.RelatedLinks{}
		assert.Equal(t, []govukpay.Dispute{dispute}, srv.Account().Disputes())
		disputes++
	}
	assert.Equal(t, 1, disputes)
}

func TestDirectReadsNeverLag(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithSearchLag(time.Hour))
	paidOn(t, srv)
	assert.Equal(t, govukpay.StatusSuccess, srv.Account().Payments()[0].State.Status)
}

func TestAnOldSeedStaysAsSeededForAFullWindow(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithFrozenClock(monday), mockserver.Realistic())
	lastYear := monday.AddDate(-1, 0, 0)
	ids, err := srv.Seed(
		mockserver.SeedPayment{CreatedDate: lastYear},
		mockserver.SeedPayment{CreatedDate: lastYear, Status: "success"},
	)
	require.NoError(t, err)
	assert.Equal(t, monday, srv.Now())
	assert.Equal(t, lastYear, srv.Account().Payments()[1].SettlementSummary.CaptureSubmitTime)

	srv.Advance(89 * time.Minute)
	assert.Equal(t, govukpay.StatusCreated, stateOn(t, srv, ids[0]).Status)
	srv.Advance(time.Minute)
	assert.Equal(t, govukpay.CodePaymentExpired, stateOn(t, srv, ids[0]).Code)
}

func TestEveryDirectDebitStateCanBeSeeded(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithAccount(mockserver.AccountConfig{DirectDebit: true}))
	for _, status := range []govukpay.Status{"started", "pending", "success", "failed", "cancelled"} {
		ids, err := srv.Seed(mockserver.SeedPayment{Status: status})
		require.NoError(t, err)
		assert.Equal(t, status, stateOn(t, srv, ids[0]).Status)
	}
}

func TestOneBadSeedStoresNone(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithFrozenClock(monday))
	for cause, seed := range map[string]mockserver.SeedPayment{
		`has the state "pending"`:        {Status: govukpay.StatusPending},
		`with the code "P0020"`:          {Status: govukpay.StatusSuccess, Code: govukpay.CodePaymentExpired},
		"after the mock's time":          {CreatedDate: monday.Add(time.Second)},
		"[amount]":                       {Amount: -1},
		"cannot leave a payment success": {Status: govukpay.StatusSuccess, Card: mockserver.CardDeclined},
		"only a successful card payment": {Refunds: []govukpay.Pence{1}},
		"the 400 left":                   {Status: govukpay.StatusSuccess, Refunds: []govukpay.Pence{600, 600}},
		"Keys must be between":           {Metadata: govukpay.Metadata{"": govukpay.IntValue(1)}},
	} {
		_, err := srv.Seed(mockserver.SeedPayment{}, seed)
		assert.ErrorContains(t, err, "seed 1: ")
		assert.ErrorContains(t, err, cause)
	}
	assert.Empty(t, srv.Account().Payments())
}
