package control_test

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func write(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mock.json")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestAConfigFileSetsUpAccountsWebhooksAndPayments(t *testing.T) {
	m := start(t, mockserver.WithConfigFile(write(t, "\ufeff"+`{
		"accounts": [{"api_key": "first", "provider": "stripe"}, {"api_key": "second", "provider": "gocardless"}],
		"webhooks": [{"url": "http://127.0.0.1:0/hook", "secret": "s", "events": ["card_payment_captured"]}],
		"payments": [{"reference": "Tŷ £1"}, {"account_id": 2, "status": "pending"}]
	}`)))
	assert.Equal(t, "first", m.APIKey())
	payments := m.Account().Payments()
	require.Len(t, payments, 1)
	assert.Equal(t, "Tŷ £1", payments[0].Reference)
	assert.EqualValues(t, "stripe", payments[0].Provider)
	second, err := m.AccountByID(2)
	require.NoError(t, err)
	assert.Equal(t, "second", second.APIKey())
	assert.Contains(t, m.call("GET /payments?account_id=2", "", http.StatusOK), `"status":"pending"`)

	m.HoldWebhooks()
	require.NoError(t, m.Pay(payments[0].ID, mockserver.CardVisa))
	messages := m.WebhookMessages()
	require.Len(t, messages, 1)
	assert.Equal(t, "http://127.0.0.1:0/hook", messages[0].URL)
	assert.Equal(t, m.Account().ID(), messages[0].AccountID)
	assert.Equal(t, morning, messages[0].CreatedDate)
}

func TestAKeyGivenAsAnOptionWorksBesideTheFilesInEitherOrder(t *testing.T) {
	file := mockserver.WithConfigFile(write(t, `{"accounts": [{"api_key": "from-file"}]}`))
	key := mockserver.WithAPIKey("from-option")
	for _, m := range []mock{start(t, file, key), start(t, key, file)} {
		assert.Equal(t, "from-option", m.APIKey())
		_, err := m.clientFor("from-file").Payments.Get(t.Context(), m.create())
		assert.NoError(t, err)
	}
}

func TestAFileWithoutAccountsLeavesTheDefaultAccountAlone(t *testing.T) {
	m := start(t, mockserver.WithAccount(mockserver.AccountConfig{Provider: "stripe"}),
		mockserver.WithConfigFile(write(t, `{"payments": [{}]}`)))
	assert.EqualValues(t, "stripe", m.Account().Payments()[0].Provider)
}

func TestASecondConfigFileIsRefusedRatherThanDropped(t *testing.T) {
	file := mockserver.WithConfigFile(write(t, `{}`))
	_, err := mockserver.New(file, file)
	assert.ErrorContains(t, err, "only one config file")
}

func TestAConfigFilesFaultIsPlaced(t *testing.T) {
	for file, want := range map[string]string{
		`{"acounts": []}`: `line 1, column 2: acounts: unknown key: did you mean "accounts"?`,
		"{\"accounts\": [\r\n  {\"provider\": \"strip\"}]}": "line 2, column 16: accounts[0].provider: unknown provider",
		"{\"accounts\": [{\"api_key\": \"k\"},\n  {\"api_key\": \"k\"}]}": "line 2, column 15: " +
			"accounts[1].api_key: that API key already belongs to account 1",
		"{\"webhooks\": [\n  {\"url\": \"http://127.0.0.1:0\"}]}": "line 2, column 3: webhooks[0].secret: is required",
		"{\"payments\": [{},\n  {\"language\": \"fr\"}]}": "line 2, column 16: " +
			"payments[1].language: the language must be en or cy",
		"{\"payments\": [\n  {\"created_date\": \"2999-01-01T00:00:00Z\"}]}": "line 2, column 20: " +
			"payments[0].created_date: created at 2999",
	} {
		path := write(t, file)
		_, err := mockserver.New(mockserver.WithConfigFile(path))
		assert.ErrorContains(t, err, "mockserver: config file "+path+": "+want)
	}
}
