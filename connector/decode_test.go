package connector_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
)

func assertRoundTrip[T any](t *testing.T, value T) {
	t.Helper()
	data, err := json.Marshal(value)
	require.NoError(t, err)
	var back T
	require.NoError(t, json.Unmarshal(data, &back))
	assert.Equal(t, value, back)
}

func TestAChargeIsReadWithLooseIDsAndListedLinks(t *testing.T) {
	charge, err := newStub(t, reply{200, `{
		"charge_id": 90210, "gateway_account_id": "7", "amount": 3600, "reference": "ROD-7", "payment_provider": "worldpay",
		"gateway_transaction_id": "tx1", "state": {"status": "created", "finished": false},
		"card_brand": "Visa", "added_later": 1,
		"refund_summary": {"status": "pending", "amount_available": 3600, "amount_submitted": 0},
		"settlement_summary": {"capture_submit_time": null, "captured_date": null},
		"links": [{"rel": "next_url", "method": "GET", "href": "https://pay.example/charges/90210?chargeTokenId=551"}]
	}`}).Charges.Get(t.Context(), 7, "90210")
	require.NoError(t, err)
	assert.Equal(t, &connector.Charge{
		ID: "90210", AccountID: 7, Amount: 3600, Reference: "ROD-7", Provider: govukpay.ProviderWorldpay, ProviderID: "tx1",
		State:         govukpay.State{Status: govukpay.StatusCreated},
		CardDetails:   govukpay.CardDetails{CardBrand: "Visa"},
		RefundSummary: govukpay.RefundSummary{Status: govukpay.RefundAvailabilityPending, AmountAvailable: 3600},
		Links: connector.Links{
			{Rel: "next_url", Link: govukpay.Link{Method: "GET", Href: "https://pay.example/charges/90210?chargeTokenId=551"}},
		},
	}, charge)
	assert.Equal(t, "551", charge.Token())
	assertRoundTrip(t, charge)

	charge.Links[0].Href = "https://pay.example/secure/552"
	assert.Equal(t, "552", charge.Token())
}

func TestTheTokenRouteIsReadFromItsJavaShapes(t *testing.T) {
	charge, err := newStub(t, reply{200, `{
		"id": 4, "version": 2, "externalId": "ch1", "amount": 3600, "status": "EXPIRED", "gatewayTransactionId": null,
		"returnUrl": "https://service.example.org/done",
		"gatewayAccount": {"credentials": {}, "gateway_account_id": 7, "payment_provider": "sandbox"},
		"events": [{"id": 9, "status": "CREATED", "updated": {
			"year": 2030, "month": "JUNE", "monthValue": 6, "dayOfMonth": 1,
			"hour": 8, "minute": 5, "second": 9, "nano": 250000000}}],
		"createdDate": {"offset": {"totalSeconds": 3600, "id": "+01:00"},
			"year": 2030, "month": "JUNE", "monthValue": 6, "dayOfMonth": 1,
			"hour": 9, "minute": 5, "second": 9, "nano": 250000000}
	}`}).Frontend.ChargeByToken(t.Context(), token)
	require.NoError(t, err)
	created := time.Date(2030, 6, 1, 8, 5, 9, 250e6, time.UTC)
	assert.Equal(t, &connector.Charge{
		ID: "ch1", AccountID: 7, Amount: 3600, ReturnURL: "https://service.example.org/done", CreatedDate: created,
		Provider: govukpay.ProviderSandbox, Status: connector.StatusExpired,
		State:   govukpay.State{Status: govukpay.StatusFailed, Finished: true, Code: govukpay.CodePaymentExpired},
		History: []connector.StatusChange{{Status: connector.StatusCreated, Updated: created}},
	}, charge)
	assertRoundTrip(t, charge)
}

func TestAnImpossibleJavaDateIsRefused(t *testing.T) {
	for _, date := range []string{
		`{}`, `{"year":2030,"monthValue":2,"dayOfMonth":30}`, `{"year":2030,"monthValue":2,"dayOfMonth":1,"minute":61}`,
	} {
		assert.ErrorContains(t, json.Unmarshal([]byte(`{"createdDate":`+date+`}`), new(connector.Charge)), "not a valid date")
	}
}

func TestEventsAreReadDayFirst(t *testing.T) {
	events, err := newStub(t, reply{
		200, `{"charge_id":12,"events":[{"state":{"status":"created","finished":false},"updated":"02-03-2030 17:45:00"}]}`,
	}).
		Charges.Events(t.Context(), 7, "12")
	require.NoError(t, err)
	assert.Equal(t, []govukpay.PaymentEvent{{
		PaymentID: "12",
		State:     govukpay.State{Status: govukpay.StatusCreated},
		Updated:   time.Date(2030, time.March, 2, 17, 45, 0, 0, time.UTC),
	}}, events)
}

func TestAccountsAreReadWithEitherKindOfID(t *testing.T) {
	accounts, err := newStub(t, reply{200, `{"accounts":[
		{"gateway_account_id":7,"type":"test","description":null,"credentials":{"username":"u","password":"p"}},
		{"gateway_account_id":"8","service_name":"Licences"}]}`}).Accounts.List(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []connector.Account{
		{ID: 7, Type: connector.AccountTest, Credentials: connector.CredentialsSummary{Username: "u"}},
		{ID: 8, ServiceName: "Licences"},
	}, accounts)
	assertRoundTrip(t, accounts)
}

func TestRefundsNameTheirCharge(t *testing.T) {
	refunds, err := newStub(t, reply{200, `{"payment_id":12,"_embedded":{"refunds":[
		{"refund_id":34,"amount":100,"status":"submitted",
		"created_date":"2030-06-01T08:00:00.000Z"}]}}`}).Refunds.List(t.Context(), 7, "12")
	require.NoError(t, err)
	assert.Equal(t, []govukpay.Refund{{
		ID: "34", PaymentID: "12", Amount: 100, Status: govukpay.RefundSubmitted,
		CreatedDate: time.Date(2030, 6, 1, 8, 0, 0, 0, time.UTC),
	}}, refunds)
}

func TestAuthoriseReportsAChallenge(t *testing.T) {
	status, err := newStub(t, reply{200, `{"status":"AUTHORISATION 3DS REQUIRED"}`}).Frontend.Authorise(t.Context(), "ch1", card)
	require.NoError(t, err)
	assert.Equal(t, connector.StatusAuthorisation3DSRequired, status)
}

func TestStatusesMapToPublicStates(t *testing.T) {
	for status, want := range map[connector.Status]govukpay.Status{
		"AUTHORISATION 3DS READY": govukpay.StatusStarted, "CAPTURE APPROVED RETRY": govukpay.StatusSuccess,
		"SYSTEM CANCEL READY": govukpay.StatusCancelled, "USER CANCEL ERROR": govukpay.StatusFailed,
		"AUTHORISATION SUBMITTED": govukpay.StatusError, "CAPTURE ERROR": govukpay.StatusError, "CAPTURED TWICE": "", "": "",
	} {
		assert.Equal(t, want, status.State().Status, status)
	}
}

func TestSearchReadsEveryPageAndRepeatsNoCharge(t *testing.T) {
	const more = `"_links":{"next_page":{"href":"http://elsewhere.invalid/"}}`
	first := reply{200, `{"page":1,"results":[{"charge_id":"c"},{"charge_id":"b"}],` + more + `}`}

	s := newStub(t, first, reply{200, `{"page":2,"results":[{"charge_id":"b"},{"charge_id":"a"}]}`})
	charges, err := s.Charges.List(t.Context(), 7, connector.ChargeFilter{Reference: "R"})
	require.NoError(t, err)
	assert.Equal(t, []connector.Charge{{ID: "c", AccountID: 7}, {ID: "b", AccountID: 7}, {ID: "a", AccountID: 7}}, charges)
	assert.Equal(t, "GET /v1/api/accounts/7/charges?page=2&reference=R", s.got[1].target)

	_, err = newStub(t, first).Charges.List(t.Context(), 7, connector.ChargeFilter{})
	assert.ErrorIs(t, err, govukpay.ErrUnavailable, "a server that ignores the page number")
}

func TestANewChargeTakesFromTheRequestWhatTheAnswerLeavesOut(t *testing.T) {
	request := licence
	request.Email = "payer@example.com"
	charge, err := newStub(t, reply{201, `{"charge_id":"ch1","description":"As stored"}`}).Charges.Create(t.Context(), 7, request)
	require.NoError(t, err)
	assert.Equal(t, &connector.Charge{
		ID: "ch1", AccountID: 7, Amount: 3600, Reference: "ROD-7",
		Description: "As stored", ReturnURL: "https://service.example.org/done",
		Email: "payer@example.com", State: govukpay.State{Status: govukpay.StatusCreated},
	}, charge)
}
