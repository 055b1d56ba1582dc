package connectorapi_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
	"github.com/govukpay/govukpay/mockserver"
)

func TestAnAccountIsCreatedEditedAndListed(t *testing.T) {
	r, ctx := newRig(t), t.Context()
	account, err := r.Accounts.Create(ctx, connector.CreateAccountRequest{
		Provider: govukpay.ProviderWorldpay, Type: connector.AccountLive, Description: "Rods", AnalyticsID: "GA-1",
	})
	require.NoError(t, err)
	want := connector.Account{
		ID: 2, Provider: govukpay.ProviderWorldpay, Type: connector.AccountLive, Description: "Rods", AnalyticsID: "GA-1",
	}
	assert.Equal(t, want, *account)

	want.Description = "Rods and nets"
	require.NoError(t, r.Accounts.Update(ctx, 2, connector.UpdateAccountRequest{Description: &want.Description}))
	account, err = r.Accounts.Get(ctx, 2)
	require.NoError(t, err)
	assert.Equal(t, want, *account)

	want.AnalyticsID = ""
	require.NoError(t, r.Accounts.Update(ctx, 2, connector.UpdateAccountRequest{AnalyticsID: &want.AnalyticsID}))
	accounts, err := r.Accounts.List(ctx)
	require.NoError(t, err)
	assert.Equal(t, []connector.Account{{ID: 1, Provider: govukpay.ProviderSandbox, Type: connector.AccountTest}, want}, accounts)
}

func TestThePasswordIsNeverReturnedOrLogged(t *testing.T) {
	r := newRig(t).on(govukpay.ProviderWorldpay, login)
	account, err := r.Accounts.GetWithCredentials(t.Context(), r.account)
	require.NoError(t, err)
	assert.Equal(t, connector.CredentialsSummary{Username: "licensing", MerchantID: "LICENSING"}, account.Credentials)

	token := r.create(licence).Token()
	require.NoError(t, r.authorise(r.started(), "4242424242424242"))
	for _, path := range []string{
		"/v1/api/accounts", "/v1/api/accounts/2", "/v1/frontend/accounts/2", "/v1/frontend/tokens/" + token + "/charge",
	} {
		status, body := r.raw("GET "+path, "")
		assert.Equal(t, 200, status)
		assert.NotContains(t, body, "password")
		assert.NotContains(t, body, login.Password)
		assert.NotContains(t, body, "api_test_")
	}
	require.NoError(t, errOf(r.Charges.List(t.Context(), r.account, connector.ChargeFilter{Email: "payer@"})))
	log := fmt.Sprintf("%+v", r.srv.Requests())
	assert.Contains(t, log, "/v1/frontend/tokens/REDACTED/charge")
	for _, secret := range []string{login.Password, token, "4242424242424242", "payer"} {
		assert.NotContains(t, log, secret)
	}
}

func TestDirectDebitAccountsAreNotTheConnectors(t *testing.T) {
	r := newRig(t, mockserver.WithAccount(mockserver.AccountConfig{DirectDebit: true}))
	ids, err := r.srv.Seed(mockserver.SeedPayment{})
	require.NoError(t, err)
	accounts, err := r.Accounts.List(t.Context())
	require.NoError(t, err)
	assert.Empty(t, accounts)
	assert.ErrorIs(t, errOf(r.Accounts.Get(t.Context(), 1)), govukpay.ErrNotFound)
	assert.ErrorIs(t, errOf(r.Frontend.Charge(t.Context(), ids[0])), govukpay.ErrNotFound)
}

func TestEmailSettingsShapeTheConfirmation(t *testing.T) {
	r, ctx := newRig(t, mockserver.WithAccount(mockserver.AccountConfig{ServiceName: "Fishing"})), t.Context()
	require.NoError(t, r.Accounts.SetEmailText(ctx, 1, "Tight lines"))
	id := r.paid().ID
	want := []mockserver.Email{{
		Time: start, To: "payer@example.com", AccountID: 1, ServiceName: "Fishing",
		PaymentID: id, Reference: "ROD-7", Description: "Rod licence", Amount: 3605, Text: "Tight lines",
	}}
	assert.Equal(t, want, r.srv.Emails())

	require.NoError(t, r.Accounts.SetEmailEnabled(ctx, 1, false))
	settings, err := r.Accounts.EmailSettings(ctx, 1)
	require.NoError(t, err)
	assert.Equal(t, &connector.EmailSettings{Text: "Tight lines", Enabled: new(bool)}, settings)
	r.paid()
	assert.Equal(t, want, r.srv.Emails())

	r.srv.Reset()
	assert.Empty(t, r.srv.Emails())
}

func TestOnlyAPayerWhoHasPaidOnlineIsEmailed(t *testing.T) {
	r, ctx := newRig(t), t.Context()
	r.telephone("order-1")
	require.Error(t, r.authorise(r.started(), "4000000000000002"))
	require.NoError(t, errOf(r.srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Email: "payer@example.com"})))
	delayed, err := r.public().Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount: 100, Reference: "R", Description: "D", ReturnURL: licence.ReturnURL, DelayedCapture: true,
	})
	require.NoError(t, err)
	require.NoError(t, r.srv.Pay(delayed.ID, mockserver.CardVisa))
	assert.Empty(t, r.srv.Emails())

	require.NoError(t, r.public().Payments.Capture(ctx, delayed.ID))
	require.Len(t, r.srv.Emails(), 1)
	assert.Equal(t, delayed.ID, r.srv.Emails()[0].PaymentID)
}

func TestBadRequestsAreRefusedWithTheirCause(t *testing.T) {
	r := newRig(t).on(govukpay.ProviderWorldpay, login)
	id := r.create(licence).ID
	for _, c := range []struct {
		target, body string
		status       int
		message      string
	}{
		{"POST /v1/api/accounts", `{}`, 400, "missing: [payment_provider]"},
		{"POST /v1/api/accounts", `{"payment_provider":"gocardless"}`, 400, "Unsupported payment provider"},
		{"POST /v1/api/accounts", `{"payment_provider":"sandbox","type":"demo"}`, 400, "one of (test, live)"},
		{"POST /v1/api/accounts", `{"payment_provider"`, 400, "not valid JSON"},
		{"POST /v1/api/accounts", `null`, 400, "not an object"},
		{"GET /v1/api/accounts/0/charges/" + id, ``, 404, "Charge with id [" + id + "] not found."},
		{"GET /v1/api/accounts/1/charges/" + id, ``, 404, "Charge with id [" + id + "] not found."},
		{"GET /v1/api/accounts/2/charges/" + id + "/refunds/9", ``, 404, "Refund with id [9] not found."},
		{"PUT /v1/frontend/accounts/99", `{}`, 404, "The gateway account id '99' does not exist"},
		{"PUT /v1/frontend/accounts/2", `{"password":"p"}`, 400, "missing: [username, merchant_id]"},
		{"PATCH /v1/api/accounts/2/description-analytics-id", `{}`, 400, "missing: [description, analytics_id]"},
		{"POST /v1/api/accounts/2/email-notification", `{}`, 400, "missing: [custom-email-text]"},
		{"PATCH /v1/api/accounts/2/email-notification", `{"op":"replace"}`, 400, "missing: [enabled]"},
		{"PATCH /v1/api/accounts/2/email-notification", `{"op":"add","path":"enabled","value":true}`, 400, "invalid: [op]"},
		{"POST /v1/api/accounts/2/charges", `{"reference":"R"}`, 400, "missing: [amount, description, return_url]"},
		{"POST /v1/api/accounts/2/charges", `{"amount":1.5}`, 400, "invalid: [amount]"},
		{
			"POST /v1/api/accounts/2/charges",
			`{"amount":-1,"reference":"R","description":"D","return_url":"https://a.example"}`, 400, "[amount]",
		},
		{"POST /v1/api/accounts/2/charges/" + id + "/refunds", `{"amount":1}`, 400, "missing: [refund_amount_available]"},
		{"GET /v1/api/accounts/2/charges?status=paid&from_date=monday&page=0", ``, 400, "invalid: [status, from_date, page]"},
		{"GET /v1/api/accounts/2/charges?page=9223372036854775807", ``, 404, "page not found"},
		{"GET /v1/frontend/charges?gatewayAccountId=abc", ``, 400, "invalid gateway account reference abc"},
		{"POST /v1/frontend/charges/" + id + "/cards", `{"card_number":4242424242424242}`, 400, `invalid: [card_number]"`},
		{"POST /v1/frontend/charges/" + id + "/cards", `{"card_number":"4242424242424242"}`, 400, "missing: [card_brand, cvc,"},
		{"POST /v1/api/notifications/sandbox", `{}`, 400, "missing: [transaction_id, status]"},
	} {
		status, body := r.raw(c.target, c.body)
		assert.Equal(t, c.status, status, c.target)
		assert.Contains(t, body, c.message, c.target)
	}
}
