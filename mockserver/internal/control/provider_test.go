package control_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

func TestAFailedTransferShowsInTheCardRecord(t *testing.T) {
	m := start(t)
	m.call("POST /payments", `{"payments":[{"payment_id":"order-7","status":"success"}]}`, http.StatusCreated)
	assert.JSONEq(t, `{"charged":1000,"refunded":0,"refund_ids":[]}`,
		m.call("GET /payments/order-7/card-record", "", http.StatusOK))

	m.call("POST /faults", `{"kind":"transfer_failure","account_id":1}`, http.StatusCreated)
	_, err := m.Client().Refunds.Create(t.Context(), "order-7", govukpay.CreateRefundRequest{Amount: 300})
	require.ErrorIs(t, err, govukpay.ErrOutcomeUnknown)
	assert.JSONEq(t, `{"charged":1000,"refunded":300,"refund_ids":["`+m.Account().Refunds()[0].ID+`"]}`,
		m.call("GET /payments/order-7/card-record", "", http.StatusOK))
}

func TestASeededAgreementCanBeMadeToDecline(t *testing.T) {
	const id = "permit-0000000000000000001"
	m := start(t)
	assert.JSONEq(t, `{"agreement_ids":["`+id+`"]}`,
		m.call("POST /agreements", `{"agreements":[{"agreement_id":"`+id+`"}]}`, http.StatusCreated))
	m.call("POST /agreements/"+id+"/decline-next-charge", `{"can_retry":true}`, http.StatusNoContent)

	_, err := m.Client().Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: 500, Reference: "R", Description: "D", AuthorisationMode: govukpay.ModeAgreement, AgreementID: id,
	})
	require.NoError(t, err)
	state := m.Account().Payments()[0].State
	require.Equal(t, govukpay.StatusFailed, state.Status)
	assert.True(t, *state.CanRetry)
}

func TestOnePaymentCanBeExpired(t *testing.T) {
	m := start(t)
	id := m.create()
	assert.EqualValues(t, "P0020", m.step(id, "expire", "").State.Code)
	m.call("POST /payments/"+id+"/expire", "", http.StatusConflict)
}

func TestABadSeedOrFaultNamesItsField(t *testing.T) {
	m := start(t)
	for _, c := range []struct{ route, body, field string }{
		{"POST /payments", `{"payments":[{"payment_id":"a"},{"payment_id":"a"}]}`, "payments[1].payment_id"},
		{"POST /payments", `{"payments":[{"payment_id":"a b","amount":5}]}`, "payments[0].payment_id"},
		{"POST /agreements", `{"agreements":[{},{"agreement_id":"short","reference":"R"}]}`, "agreements[1].agreement_id"},
		{"POST /agreements", `{"agreements":[{"card_number":"4000000000000002"}]}`, "agreements[0].card_number"},
		{"POST /faults", `{"kind":"error","account_id":9}`, "account_id"},
		{"POST /faults", `{"kind":"error","lag":"1s"}`, "lag"},
		{"POST /faults", `{"kind":"race","operation":"get_payment"}`, "operation"},
	} {
		assert.Equal(t, c.field, decode[refusal](t, m.call(c.route, c.body, http.StatusBadRequest)).Field, c.body)
	}
	assert.Empty(t, m.Account().Payments())
	assert.Empty(t, m.Account().Agreements())
}

func TestLateChangesCanBeStaged(t *testing.T) {
	m := start(t)
	m.call("POST /accounts", `{"provider":"stripe"}`, http.StatusCreated)
	m.call("POST /payments", `{"payments":[
		{"payment_id":"errored","status":"error"}, {"account_id":2,"status":"success","refunds":[300]}]}`, http.StatusCreated)
	assert.Equal(t, govukpay.StatusSuccess, m.step("errored", "confirm-capture", "").State.Status)

	refund := decode[list[govukpay.Refund]](t, m.call("GET /refunds?account_id=2", "", http.StatusOK)).Results[0]
	assert.Equal(t, govukpay.RefundError,
		decode[govukpay.Refund](t, m.call("POST /refunds/"+refund.ID+"/fail", "", http.StatusOK)).Status)
	assert.Equal(t, 2, decode[list[govukpay.Payment]](t, m.call("GET /payments?account_id=2", "", http.StatusOK)).Total)

	m.call("POST /faults", `{"kind":"recurring_failure"}`, http.StatusCreated)
}
