package control_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestPayLeavesWhatTheGoHelperLeaves(t *testing.T) {
	overHTTP, inGo := start(t, mockserver.WithRandomSeed(1)), start(t, mockserver.WithRandomSeed(1))
	got := overHTTP.step(overHTTP.create(), "pay", "")

	id := inGo.create()
	require.NoError(t, inGo.Pay(id, mockserver.CardVisa))
	want, err := inGo.Payment(id)
	require.NoError(t, err)
	assert.Equal(t, govukpay.StatusSuccess, got.State.Status)
	assert.Equal(t, *want, got)
	assert.Equal(t, *want, decode[govukpay.Payment](t, overHTTP.call("GET /payments/"+id, "", http.StatusOK)))
}

func TestEachPayerStepWorksAlone(t *testing.T) {
	m := start(t)
	id := m.create()
	assert.Equal(t, govukpay.StatusStarted, m.step(id, "open-page", "").State.Status)
	entered := m.step(id, "enter-card", `{"card_number": "5200 8282 8282 8210", "expiry_date": "01/30",
		"cardholder_name": "B Payer", "email": "b@example.com",
		"billing_address": {"line1": "1", "line2": "2", "postcode": "AB1 2CD", "city": "C", "country": "GB"}}`)
	assert.Equal(t, govukpay.StatusSubmitted, entered.State.Status)
	assert.Equal(t, "b@example.com", entered.Email)
	assert.Equal(t, govukpay.CardDetails{
		CardBrand: "Mastercard", CardType: "debit", FirstDigits: "520082",
		LastDigits: "8210", ExpiryDate: "01/30", CardholderName: "B Payer",
		BillingAddress: govukpay.Address{Line1: "1", Line2: "2", Postcode: "AB1 2CD", City: "C", Country: "GB"},
	}, entered.CardDetails)
	assert.Equal(t, govukpay.StatusSuccess, m.step(id, "confirm", "").State.Status)

	assert.EqualValues(t, "P0030", m.step(m.create(), "cancel-as-payer", "").State.Code)
	assert.EqualValues(t, "P0010", m.step(m.create(), "pay", `{"card_number": "4000000000000002"}`).State.Code)
}

func TestDirectDebitsAreConfirmed(t *testing.T) {
	m := start(t, mockserver.WithAccount(mockserver.AccountConfig{DirectDebit: true}))
	payment := m.step(m.create(), "confirm-direct-debit", `{"name": "B Payer"}`)
	assert.Equal(t, govukpay.StatusSuccess, payment.State.Status)
	assert.Equal(t, "B Payer", payment.PayerName)

	m.create()
	agreements := decode[list[govukpay.Agreement]](t, m.call("GET /agreements", "", http.StatusOK))
	require.Len(t, agreements.Results, 2)
	confirmed := m.call("POST /agreements/"+agreements.Results[0].ID+"/confirm-direct-debit", "", http.StatusOK)
	assert.EqualValues(t, "active", decode[govukpay.Agreement](t, confirmed).Status)
}

func TestAccountsKeepEverySetting(t *testing.T) {
	const settings = `"provider": "stripe", "live": true, "service_name": "Parking", "description": "Permits",
		"disabled": true, "not_linked": true, "no_moto": true, "no_moto_api": true, "no_recurring": true, "no_telephone": true,
		"allow_zero_amount": true, "block_prepaid_cards": true, "await_provider": true,
		"surcharges": {"credit": 1, "debit": 2, "prepaid_debit": 3}`
	m := start(t, mockserver.WithAPIKey("first"))
	want := `{"account_id": 2, "api_keys": ["second"], ` + settings + `}`
	assert.JSONEq(t, want, m.call("POST /accounts", `{"api_key": "second", `+settings+`}`, http.StatusCreated))
	assert.JSONEq(t, want, m.call("GET /accounts/2", "", http.StatusOK))
	assert.JSONEq(t, `{"total": 2, "results": [{"account_id": 1, "api_keys": ["first"], "provider": "sandbox"}, `+want+`]}`,
		m.call("GET /accounts", "", http.StatusOK))
}

func TestAPatchChangesOnlyWhatItNames(t *testing.T) {
	m := start(t, mockserver.WithAccount(mockserver.AccountConfig{
		APIKey: "first", NoMOTO: true, Surcharges: mockserver.Surcharges{Debit: 2},
	}))
	assert.JSONEq(t, `{"api_key": "spare"}`, m.call("POST /accounts/1/keys", `{"api_key": "spare"}`, http.StatusCreated))
	m.call("PATCH /accounts/1", `{"service_name": "Lost", "live": true}`, http.StatusBadRequest)
	assert.JSONEq(t,
		`{"account_id": 1, "api_keys": ["first", "spare"], "provider": "sandbox", `+
			`"disabled": true, "surcharges": {"credit": 1, "debit": 2}}`,
		m.call("PATCH /accounts/1", `{"disabled": true, "no_moto": false, "surcharges": {"credit": 1}}`, http.StatusOK))

	_, err := m.clientFor("spare").Payments.Create(t.Context(), permit)
	assert.ErrorIs(t, err, govukpay.CodeAccountDisabled)
}

func TestSeedingStoresEveryFieldInTheAccountNamed(t *testing.T) {
	m := start(t)
	other, err := m.AddAccount(mockserver.AccountConfig{})
	require.NoError(t, err)
	ids := decode[map[string][]string](t, m.call("POST /payments", `{"payments": [{}, {
		"account_id": 2, "status": "success", "amount": 900, "reference": "R", "description": "D", "language": "cy",
		"return_url": "https://service.example.org/r", "metadata": {"zone": "B"},
		"delayed_capture": true, "email": "b@example.com",
		"cardholder_name": "B Payer", "card_number": "4242424242424242",
		"refunds": [100, 200], "created_date": "2026-01-01 01:00:00+0100"
	}]}`, http.StatusCreated))["payment_ids"]

	require.Len(t, ids, 2)
	assert.Equal(t, ids[0], m.Account().Payments()[0].ID)
	p := other.Payments()[0]
	assert.Equal(t,
		ids[1]+" success £9.00 R D cy https://service.example.org/r map[zone:B] "+
			"true b@example.com B Payer 4242 £3.00 2026-01-01 00:00:00 +0000 UTC\n",
		fmt.Sprintln(p.ID, p.State.Status, p.Amount, p.Reference, p.Description,
			p.Language, p.ReturnURL, p.Metadata, p.DelayedCapture,
			p.Email, p.CardDetails.CardholderName, p.CardDetails.LastDigits, p.RefundSummary.AmountSubmitted, p.CreatedDate))
}

func TestOneBadSeedStoresNone(t *testing.T) {
	m := start(t)
	m.call("POST /payments", `{"payments": [{}, {"language": "fr"}]}`, http.StatusBadRequest)
	assert.Empty(t, m.Account().Payments())
}

func TestListsArePagedNewestFirstAndNeverLag(t *testing.T) {
	m := start(t, mockserver.Realistic())
	ids, err := m.Seed(mockserver.SeedPayment{Reference: "A"}, mockserver.SeedPayment{}, mockserver.SeedPayment{})
	require.NoError(t, err)
	for query, total := range map[string]int{"display_size=2&page=2": 3, "account_id=1&reference=a": 1} {
		page := decode[list[govukpay.Payment]](t, m.call("GET /payments?"+query, "", http.StatusOK))
		assert.Equal(t, total, page.Total, query)
		require.Len(t, page.Results, 1, query)
		assert.Equal(t, ids[0], page.Results[0].ID, query)
	}
	assert.JSONEq(t, `{"total": 0, "results": []}`, m.call("GET /refunds", "", http.StatusOK))
}

func TestTheClockExpiresAPayment(t *testing.T) {
	m := start(t)
	m.create()
	assert.JSONEq(t, `{"now": "2026-03-02T09:00:00.000Z"}`, m.call("GET /clock", "", http.StatusOK))
	assert.JSONEq(t, `{"now": "2026-03-02T10:31:00.000Z"}`, m.call("POST /clock/advance", `{"by": "91m"}`, http.StatusOK))
	assert.EqualValues(t, "P0020", m.Account().Payments()[0].State.Code)
}

func TestTheProviderAnswersLate(t *testing.T) {
	m := start(t, mockserver.WithAccount(mockserver.AccountConfig{AwaitProvider: true}))
	failed, captured := m.step(m.create(), "pay", "").ID, m.step(m.create(), "pay", "").ID
	assert.Equal(t, govukpay.StatusError, m.step(failed, "fail-capture", "").State.Status)
	assert.EqualValues(t, "available", m.step(captured, "confirm-capture", "").RefundSummary.Status)

	for answer, want := range map[string]string{"confirm": "success", "fail": "error"} {
		refund, err := m.Client().Refunds.Create(t.Context(), captured, govukpay.CreateRefundRequest{Amount: 100})
		require.NoError(t, err)
		assert.EqualValues(t, want,
			decode[govukpay.Refund](t, m.call("POST /refunds/"+refund.ID+"/"+answer, "", http.StatusOK)).Status)
	}
	assert.Equal(t, 2, decode[list[govukpay.Refund]](t, m.call("GET /refunds", "", http.StatusOK)).Total)
}

func TestADisputeIsOpenedAndDecided(t *testing.T) {
	m := start(t)
	id := m.step(m.create(), "pay", "").ID
	opened := decode[govukpay.Dispute](t, m.call("POST /payments/"+id+"/dispute", `{"reason": "duplicate"}`, http.StatusCreated))
	assert.EqualValues(t, "duplicate", opened.Reason)
	assert.Contains(t, m.call("PATCH /disputes/"+opened.ID, `{"status": "drawn"}`, http.StatusBadRequest), `"field":"status"`)
	m.call("PATCH /disputes/"+opened.ID, `{"status": "lost"}`, http.StatusOK)

	listed := decode[list[govukpay.Dispute]](t, m.call("GET /disputes", "", http.StatusOK)).Results
	require.Len(t, listed, 1)
	assert.EqualValues(t, "lost", listed[0].Status)
}

func TestAFaultTakesEffectAndIsLogged(t *testing.T) {
	m := start(t)
	id := m.create()
	m.call("DELETE /requests", "", http.StatusNoContent)
	fault := `{"kind": "error", "operation": "get_payment", "payment_id": "` + id +
		`", "code": "P0200", "latency": "1ms", "probability": 1, "times": %d}`
	m.call("POST /faults", fmt.Sprintf(fault, 2), http.StatusCreated)

	_, err := m.Client().Payments.Get(t.Context(), id)
	assert.ErrorIs(t, err, govukpay.ErrNotFound)
	assert.JSONEq(t, `{"total": 1, "results": [`+fmt.Sprintf(fault, 1)+`]}`, m.call("GET /faults", "", http.StatusOK))
	assert.JSONEq(t,
		fmt.Sprintf(`{"total": 1, "results": [{"time": "2026-03-02T09:00:00.000Z", "operation": "get_payment", "method": "GET",
		"path": "/v1/payments/%s", "account_id": 1, "payment_id": %[1]q,
		"status_code": 404, "code": "P0200", "fault": "error"}]}`, id),
		m.call("GET /requests", "", http.StatusOK))

	m.call("DELETE /faults", "", http.StatusNoContent)
	_, err = m.Client().Payments.Get(t.Context(), id)
	assert.NoError(t, err)
}

func TestAConfirmationEmailIsListed(t *testing.T) {
	m := start(t, mockserver.WithAccount(mockserver.AccountConfig{ServiceName: "Parking"}))
	id := m.step(m.create(), "pay", `{"email": "b@example.com"}`).ID
	assert.JSONEq(t, `{"total": 1, "results": [{"time": "2026-03-02T09:00:00.000Z", "to": "b@example.com", "account_id": 1,
		"service_name": "Parking",
		"payment_id": "`+id+`", "reference": "PK-1", "description": "A permit", "amount": 2500, "text": ""}]}`,
		m.call("GET /emails", "", http.StatusOK))
}

func TestResetForgetsPaymentsAndKeepsAccounts(t *testing.T) {
	m := start(t)
	id := m.create()
	m.call("POST /accounts", "", http.StatusCreated)
	m.call("POST /reset", "", http.StatusNoContent)
	m.call("GET /payments/"+id, "", http.StatusNotFound)
	m.call("GET /accounts/2", "", http.StatusOK)
}
