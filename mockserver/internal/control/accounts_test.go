package control_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestDeletingAnAccountForgetsAllOfItAndNothingElse(t *testing.T) {
	m := start(t)
	one, two := m.addWorker(), m.addWorker()
	gone, kept := one.takePayment(), two.takePayment()
	m.call("POST /accounts/2/keys", `{"api_key": "second"}`, http.StatusCreated)
	for _, aim := range []string{`"account_id": 2`, `"account_id": 3`, `"payment_id": "` + gone + `"`} {
		m.call("POST /faults", `{"kind": "error", "operation": "cancel_payment", `+aim+`}`, http.StatusCreated)
	}
	require.Equal(t, [...]int{3, 2, 2, 2, 2}, m.totals(""))

	m.call("DELETE /accounts/2", "", http.StatusNoContent)
	assert.Equal(t, [...]int{1, 1, 1, 1, 1}, m.totals(""))
	assert.Equal(t, 2, decode[list[any]](t, m.call("GET /accounts", "", http.StatusOK)).Total)
	for _, route := range []string{"GET /accounts/2", "DELETE /accounts/2", "GET /payments/" + gone} {
		m.call(route, "", http.StatusNotFound)
	}
	m.retryWebhooks()
	assert.Equal(t, []int64{1, 2}, []int64{one.heard.Load(), two.heard.Load()})
	for _, key := range []string{one.APIKey(), "second"} {
		_, err := m.clientFor(key).Payments.Get(t.Context(), gone)
		assert.ErrorIs(t, err, govukpay.ErrUnauthorised)
	}
	_, err := two.Client().Payments.Get(t.Context(), kept)
	assert.NoError(t, err)

	one.Reset()
	assert.Empty(t, one.Payments())
	assert.ErrorContains(t, one.Update(func(*mockserver.AccountConfig) {}), "no account has the id 2")
}

func TestADeletedAccountsKeyIsFreeButItsIDIsNotUsedAgain(t *testing.T) {
	m := start(t)
	m.call("POST /accounts", `{"api_key": "worker"}`, http.StatusCreated)
	m.call("DELETE /accounts/2", "", http.StatusNoContent)
	assert.Contains(t, m.call("POST /accounts", `{"api_key": "worker"}`, http.StatusCreated), `"account_id":3`)
}

func TestTheDefaultAccountCannotBeDeleted(t *testing.T) {
	m := start(t)
	id := m.create()
	assert.Contains(t, m.call("DELETE /accounts/1", "", http.StatusConflict), "/_mock/reset")
	m.call("DELETE /accounts/0", "", http.StatusNotFound)
	m.call("GET /payments/"+id, "", http.StatusOK)
}

func TestAutoPayComesFromAConfigFileAndIsTurnedOffByAPatch(t *testing.T) {
	m := start(t, mockserver.WithConfigFile(write(t, `{"accounts": [{"auto_pay": "4444333322221111", "wallets": true}]}`)))
	assert.Contains(t, m.call("GET /payments/"+m.create(), "", http.StatusOK), `"status":"success"`)
	assert.Equal(t, "auto_pay", decode[refusal](t, m.call("PATCH /accounts/1", `{"auto_pay": "1"}`, http.StatusBadRequest)).Field)
	assert.Contains(t, m.call("PATCH /accounts/1", `{"auto_pay": ""}`, http.StatusOK), `"wallets":true`)
	assert.Contains(t, m.call("GET /payments/"+m.create(), "", http.StatusOK), `"status":"created"`)
}
