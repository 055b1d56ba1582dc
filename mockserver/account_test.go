package mockserver_test

import (
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestAnUpdateKeepsAChangeMadeWhileItRan(t *testing.T) {
	account := mockserver.Start(t, mockserver.WithoutListener()).Account()
	require.NoError(t, account.Update(func(c *mockserver.AccountConfig) {
		c.NoMOTO = true
		assert.NoError(t, account.Update(func(c *mockserver.AccountConfig) { c.Disabled = true }))
	}))

	var got mockserver.AccountConfig
	require.NoError(t, account.Update(func(c *mockserver.AccountConfig) { got = *c }))
	assert.True(t, got.NoMOTO)
	assert.True(t, got.Disabled)
}

func TestAnAccountsClientsKeepToOneRateHoweverItIsFound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := mockserver.Start(t, mockserver.WithoutListener(), mockserver.WithRateLimits(govukpay.Rates{Read: 2}))
		added, err := srv.AddAccount(mockserver.AccountConfig{})
		require.NoError(t, err)
		for range 6 {
			found, err := srv.AccountByID(added.ID())
			require.NoError(t, err)
			_, err = found.Client().Payments.Search(t.Context(), govukpay.PaymentFilter{})
			require.NoError(t, err)
		}
		assert.Len(t, srv.Requests(), 6, "a request was refused and sent again")
	})
}

func TestOneAccountOptionCanServeSeveralMocks(t *testing.T) {
	shared := mockserver.WithAccount(mockserver.AccountConfig{})
	for _, key := range []string{"api_test_first", "api_test_second"} {
		assert.Equal(t, key, mockserver.Start(t, mockserver.WithAPIKey(key), shared).APIKey())
	}
}
