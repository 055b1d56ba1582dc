package control_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
)

func TestAChallengeCanBeStoppedAtThenPassedOrFailed(t *testing.T) {
	m := start(t)
	for step, want := range map[string]govukpay.Status{
		"pass-challenge": govukpay.StatusSubmitted,
		"fail-challenge": govukpay.StatusFailed,
	} {
		id := m.create()
		assert.Equal(t, govukpay.StatusStarted, m.step(id, "pay",
			`{"card_number": "4000002500003155", "stop_at_challenge": true}`).State.Status)
		assert.Equal(t, want, m.step(id, step, "").State.Status)
		m.call("POST /payments/"+id+"/"+step, "", http.StatusConflict)
	}
}

func TestAWalletPays(t *testing.T) {
	m := start(t)
	id := m.create()
	assert.Contains(t, m.call("POST /payments/"+id+"/pay-with-wallet",
		`{"wallet_type": "apple"}`, http.StatusBadRequest), "wallet_type")
	paid := m.step(id, "pay-with-wallet", `{"wallet_type": "Apple Pay"}`)
	assert.Equal(t, govukpay.StatusSuccess, paid.State.Status)
	assert.Equal(t, "Apple Pay", paid.CardDetails.WalletType)
}

func TestPageSettingsAreKeptAndChecked(t *testing.T) {
	m := start(t)
	const settings = `"email_collection": "off", "no_billing_address": true, "skip_outcome_pages": true,
		"card_types": ["visa_debit", "jcb"],
		"page_text": {"declined": "a", "error": "b", "cancelled": "c", "email_hint": "d", "banner": "e"}`
	m.call("POST /accounts", `{"api_key": "second_key", `+settings+`}`, http.StatusCreated)
	assert.JSONEq(t, `{"account_id": 2, "api_keys": ["second_key"], "provider": "sandbox", `+settings+`}`,
		m.call("PATCH /accounts/2", `{"card_types": null}`, http.StatusOK))

	for body, says := range map[string]string{
		`{"email_collection": "OFF"}`:   "email_collection: unknown email collection",
		`{"card_types": ["visa"]}`:      "use visa_debit, visa_credit",
		`{"card_types": []}`:            "at least one card type",
		`{"card_types": "visa_debit"}`:  "must be a list",
		`{"page_text": {"title": "a"}}`: "title",
	} {
		assert.Contains(t, m.call("PATCH /accounts/2", body, http.StatusBadRequest), says)
	}
}
