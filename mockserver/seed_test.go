package mockserver_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

const permitAgreement = "permit-0000000000000000001"

// charge takes a recurring payment, and returns the state in which it ends.
func charge(t *testing.T, srv *mockserver.Server, agreementID string) govukpay.State {
	t.Helper()
	payment, err := srv.Client().Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: 500, Reference: "R", Description: "D", AuthorisationMode: govukpay.ModeAgreement, AgreementID: agreementID,
	})
	require.NoError(t, err)
	return stateOn(t, srv, payment.ID)
}

func TestASeedChoosesItsID(t *testing.T) {
	srv := mockserver.Start(t)
	ids, err := srv.Seed(mockserver.SeedPayment{ID: "order-7", Status: govukpay.StatusSuccess, Refunds: []govukpay.Pence{100}})
	require.NoError(t, err)
	assert.Equal(t, []string{"order-7"}, ids)
	refunds, err := srv.Client().Refunds.List(t.Context(), "order-7")
	require.NoError(t, err)
	assert.Equal(t, "order-7", refunds[0].PaymentID)

	for cause, id := range map[string]string{
		"already has the id": "order-7", "an earlier seed": "order-8",
		"letters, digits": "a/b", "at most 64": strings.Repeat("a", 65),
	} {
		_, err := srv.Seed(mockserver.SeedPayment{ID: "order-8"}, mockserver.SeedPayment{ID: id})
		assert.ErrorContains(t, err, cause)
	}
	assert.Len(t, srv.Account().Payments(), 1)
}

func TestSeededAgreementsCanBeReadAndCharged(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithFrozenClock(monday))
	lastYear := monday.AddDate(-1, 0, 0)
	ids, err := srv.SeedAgreements(
		mockserver.SeedAgreement{ID: permitAgreement, Reference: "PERMIT", CreatedDate: lastYear, CardholderName: "A Resident"},
		mockserver.SeedAgreement{Status: govukpay.AgreementCancelled},
		mockserver.SeedAgreement{Status: govukpay.AgreementCreated},
	)
	require.NoError(t, err)
	assert.Empty(t, srv.Account().Payments())

	read := func(id string) *govukpay.Agreement {
		agreement, err := srv.Client().Agreements.Get(t.Context(), id)
		require.NoError(t, err)
		return agreement
	}
	active := read(permitAgreement)
	assert.Equal(t, []any{govukpay.AgreementActive, "PERMIT", lastYear}, []any{
		active.Status, active.Reference, active.CreatedDate,
	})
	assert.Equal(t, "A Resident", active.PaymentInstrument.CardDetails.CardholderName)
	assert.Equal(t, monday, read(ids[1]).CancelledDate)
	assert.Zero(t, read(ids[2]).PaymentInstrument)
	assert.Equal(t, govukpay.StatusSuccess, charge(t, srv, permitAgreement).Status)
}

func TestOneBadAgreementSeedStoresNone(t *testing.T) {
	srv := mockserver.Start(t)
	for cause, seed := range map[string]mockserver.SeedAgreement{
		"must be 26 characters": {ID: "short"},
		"an earlier seed":       {ID: permitAgreement},
		`not "paused"`:          {Status: "paused"},
		"cannot set up":         {Card: mockserver.CardDeclined},
		"has no card":           {Status: govukpay.AgreementCreated, Card: mockserver.CardVisa},
		"at most 255":           {Reference: strings.Repeat("r", 256)},
		"after the mock's time": {CreatedDate: srv.Now().Add(time.Hour)},
	} {
		_, err := srv.SeedAgreements(mockserver.SeedAgreement{ID: permitAgreement}, seed)
		assert.ErrorContains(t, err, cause)
	}
	assert.Empty(t, srv.Account().Agreements())
}

func TestDeclineNextChargeDeclinesOneChargeForEachCall(t *testing.T) {
	srv := mockserver.Start(t)
	_, err := srv.SeedAgreements(mockserver.SeedAgreement{ID: permitAgreement})
	require.NoError(t, err)
	for _, canRetry := range []bool{true, false} {
		assert.Equal(t, govukpay.StatusSuccess, charge(t, srv, permitAgreement).Status)
		require.NoError(t, srv.DeclineNextCharge(permitAgreement, canRetry))
		state := charge(t, srv, permitAgreement)
		assert.Equal(t, govukpay.CodePaymentRejected, state.Code)
		assert.Equal(t, &canRetry, state.CanRetry)
	}
	assert.Equal(t, govukpay.AgreementInactive, srv.Account().Agreements()[0].Status)
	assert.ErrorContains(t, srv.DeclineNextCharge("missing", true), "no agreement")
}

func TestExpireEndsOneUnfinishedPayment(t *testing.T) {
	srv := mockserver.Start(t)
	spared := createOn(t, srv)
	for _, id := range []string{createOn(t, srv), capturableOn(t, srv)} {
		require.NoError(t, srv.Expire(id))
		assert.EqualValues(t, "P0020", stateOn(t, srv, id).Code)
	}
	assert.Equal(t, govukpay.StatusCreated, stateOn(t, srv, spared).Status)
	assert.ErrorContains(t, srv.Expire(paidOn(t, srv)), "cannot expire")
}
