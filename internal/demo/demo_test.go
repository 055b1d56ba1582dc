package demo_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/demo"
	"github.com/govukpay/govukpay/mockserver"
)

func TestOnlyATestKeyIsUsed(t *testing.T) {
	service := mockserver.Start(t)
	for _, key := range []string{"api_live_abc", "oldkeywithnoprefix"} {
		_, err := demo.Env{APIKey: key, BaseURL: service.URL()}.Connect(t.Context())
		assert.ErrorContains(t, err, "refuse a live key")
	}

	client, err := demo.Env{APIKey: service.APIKey(), BaseURL: service.URL()}.Connect(t.Context())
	require.NoError(t, err)
	_, err = client.Payments.Search(t.Context(), govukpay.PaymentFilter{})
	require.NoError(t, err)
	assert.Len(t, service.Requests(), 1)
}
