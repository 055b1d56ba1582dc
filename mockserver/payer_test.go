package mockserver_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestThePayersStepsOneByOne(t *testing.T) {
	srv := mockserver.Start(t)
	id := createOn(t, srv)
	require.NoError(t, srv.OpenPage(id))
	assert.Equal(t, govukpay.StatusStarted, stateOn(t, srv, id).Status)

	address := govukpay.Address{Line1: "2 Example Road", City: "Exampleton", Postcode: "ZZ9 9ZZ", Country: "GB"}
	require.NoError(t, srv.EnterCard(id, mockserver.CardVisaDebit, mockserver.Payer{
		Name: "B Payer", Email: "other@example.com", ExpiryDate: "12/99", BillingAddress: address,
	}))
	payment, err := srv.Payment(id)
	require.NoError(t, err)
	assert.Equal(t, govukpay.StatusSubmitted, payment.State.Status)
	assert.Equal(t, "other@example.com", payment.Email)
	assert.Equal(t, govukpay.CardDetails{
		CardBrand: "Visa", CardType: "debit", FirstDigits: "400005", LastDigits: "5556",
		ExpiryDate: "12/99", CardholderName: "B Payer", BillingAddress: address,
	}, payment.CardDetails)

	require.NoError(t, srv.Confirm(id))
	assert.Equal(t, govukpay.StatusSuccess, stateOn(t, srv, id).Status)

	other := createOn(t, srv)
	require.NoError(t, srv.CancelAsPayer(other))
	assert.Equal(t, govukpay.CodeCancelledByUser, stateOn(t, srv, other).Code)
}

func TestAWrongHelperCallSaysWhyAndChangesNothing(t *testing.T) {
	srv := mockserver.Start(t)
	created, paid := createOn(t, srv), paidOn(t, srv)
	capturable, err := srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusCapturable})
	require.NoError(t, err)
	before := srv.Account().Payments()

	assert.EqualError(t, srv.Pay("nope", mockserver.CardVisa), `mockserver: no payment has the id "nope"`)
	assert.EqualError(t, srv.Pay(paid, mockserver.CardVisa), "mockserver: cannot pay: payment "+paid+" is success (CAPTURED)")
	assert.ErrorContains(t, srv.Confirm(created), "is created")
	assert.ErrorContains(t, srv.EnterCard(created, mockserver.CardVisa, mockserver.Payer{}), "is created")
	assert.ErrorContains(t, srv.CancelAsPayer(capturable[0]), "is capturable")
	assert.ErrorContains(t, srv.FailCapture(paid), "is success")
	assert.ErrorContains(t, srv.ConfirmDirectDebit(created, mockserver.Payer{}), "is created")
	assert.ErrorContains(t, srv.Pay(created, mockserver.CardNotAccepted), "card type is not enabled")
	assert.EqualError(t, srv.Pay(created, "4444333322221112"), "mockserver: The card_number is not a valid card number")
	assert.ErrorContains(t, srv.FailRefund("nope"), "no refund")
	_, err = srv.OpenDispute(created, "")
	assert.ErrorContains(t, err, "is created")
	assert.Equal(t, before, srv.Account().Payments())
}

func TestATestCanAnswerForTheProvider(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithAccount(mockserver.AccountConfig{AwaitProvider: true}))
	kept, lost := paidOn(t, srv), paidOn(t, srv)
	srv.Advance(time.Hour)
	require.NoError(t, srv.ConfirmCapture(kept))
	require.NoError(t, srv.FailCapture(lost))
	assert.Equal(t, govukpay.StatusError, stateOn(t, srv, lost).Status)

	for _, answer := range []func(string) error{srv.FailRefund, srv.ConfirmRefund} {
		refund, err := srv.Client().Refunds.Create(t.Context(), kept, govukpay.CreateRefundRequest{Amount: councilTax.Amount})
		require.NoError(t, err)
		assert.Equal(t, govukpay.RefundSubmitted, refund.Status)
		require.NoError(t, answer(refund.ID))
		assert.ErrorContains(t, answer(refund.ID), "already ended")
	}
	refunds := srv.Account().Refunds()
	assert.Equal(t, []govukpay.RefundStatus{govukpay.RefundError, govukpay.RefundSuccess},
		[]govukpay.RefundStatus{refunds[0].Status, refunds[1].Status})
}

func TestADisputeBlocksRefundsUntilItIsWon(t *testing.T) {
	srv := mockserver.Start(t)
	id := paidOn(t, srv)
	refund := func() error {
		_, err := srv.Client().Refunds.Create(t.Context(), id, govukpay.CreateRefundRequest{Amount: 1})
		return err
	}
	_, err := srv.OpenDispute(id, "whim")
	assert.ErrorContains(t, err, "unknown dispute reason")
	dispute, err := srv.OpenDispute(id, govukpay.ReasonDuplicate)
	require.NoError(t, err)
	_, err = srv.OpenDispute(id, "")
	assert.ErrorContains(t, err, "already has dispute")

	require.NoError(t, srv.UpdateDispute(dispute.ID, govukpay.DisputeUnderReview))
	assert.Equal(t, govukpay.DisputeUnderReview, srv.Account().Disputes()[0].Status)
	assert.ErrorIs(t, refund(), govukpay.CodeRefundNotAvailable)

	require.NoError(t, srv.UpdateDispute(dispute.ID, govukpay.DisputeWon))
	assert.NoError(t, refund())
	assert.ErrorContains(t, srv.UpdateDispute(dispute.ID, govukpay.DisputeLost), "already won")
}
