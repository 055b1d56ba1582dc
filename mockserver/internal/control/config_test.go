package control_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func fromConfig(t *testing.T, file string, options ...mockserver.Option) mock {
	t.Helper()
	srv, err := mockserver.NewFromConfig([]byte(file), options...)
	require.NoError(t, err)
	t.Cleanup(srv.Close)
	return mock{srv, t}
}

func TestAConfigFileSetsUpAccountsWebhooksAndPayments(t *testing.T) {
	m := fromConfig(t, "\ufeff"+`{
		"accounts": [{"api_key": "first", "provider": "stripe"}, {"api_key": "second", "provider": "gocardless"}],
		"webhooks": [{"url": "http://127.0.0.1:0/hook", "secret": "s", "events": ["card_payment_captured"]}],
		"payments": [{"reference": "Tŷ £1"}, {"account_id": 2, "status": "pending"}]
	}`)
	assert.Equal(t, "first", m.APIKey())
	payments := m.Account().Payments()
	require.Len(t, payments, 1)
	assert.Equal(t, "Tŷ £1", payments[0].Reference)
	assert.EqualValues(t, "stripe", payments[0].Provider)
	assert.Contains(t, m.call("GET /payments?account_id=2", "", http.StatusOK), `"status":"pending"`)

	m.HoldWebhooks()
	require.NoError(t, m.Pay(payments[0].ID, mockserver.CardVisa))
	messages := m.WebhookMessages()
	require.Len(t, messages, 1)
	assert.Equal(t, "http://127.0.0.1:0/hook", messages[0].URL)
}

func TestAKeyGivenAsAnOptionWorksBesideTheFiles(t *testing.T) {
	m := fromConfig(t, `{"accounts": [{"api_key": "from-file"}]}`, mockserver.WithAPIKey("from-option"))
	assert.Equal(t, "from-option", m.APIKey())
	_, err := m.clientFor("from-file").Payments.Get(t.Context(), m.create())
	assert.NoError(t, err)
}

func TestAConfigFilesFaultIsPlaced(t *testing.T) {
	for file, want := range map[string]string{
		`{"acounts": []}`: `line 1, column 2: acounts: unknown key: did you mean "accounts"?`,
		"{\"accounts\": [\r\n  {\"provider\": \"strip\"}]}":                  "line 2, column 16: accounts[0].provider: unknown provider",
		"{\"accounts\": [{\"api_key\": \"k\"},\n  {\"api_key\": \"k\"}]}":    "line 2, column 15: accounts[1].api_key: that API key already belongs to account 1",
		"{\"webhooks\": [\n  {\"url\": \"http://127.0.0.1:0\"}]}":            "line 2, column 3: webhooks[0].secret: is required",
		"{\"payments\": [{},\n  {\"language\": \"fr\"}]}":                    "line 2, column 16: payments[1].language: the language must be en or cy",
		"{\"payments\": [\n  {\"created_date\": \"2999-01-01T00:00:00Z\"}]}": "line 2, column 20: payments[0].created_date: created at 2999",
	} {
		_, err := mockserver.NewFromConfig([]byte(file))
		assert.ErrorContains(t, err, "mockserver: config file: "+want)
	}
}
