package main

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func TestPaymentIsRecordedOnce(t *testing.T) {
	t.Setenv("GOVUK_PAY_API_KEY", "")
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out))
	assert.Equal(t, `Recorded £65.00 (new: true)
Sent it again (new: false, same payment: true)
Read it back: success, from call-5531
`, out.String())
}

func TestOnlyATestKeyIsUsed(t *testing.T) {
	srv := mockserver.Start(t)
	t.Setenv("GOVUK_PAY_BASE_URL", srv.URL())
	for _, key := range []string{"api_live_abc", "oldkeywithnoprefix"} {
		t.Setenv("GOVUK_PAY_API_KEY", key)
		assert.ErrorContains(t, run(t.Context(), io.Discard), "refuse a live key")
	}
	assert.Empty(t, srv.Requests())

	t.Setenv("GOVUK_PAY_API_KEY", srv.APIKey())
	require.NoError(t, run(t.Context(), io.Discard))
	assert.NotEmpty(t, srv.Account().Payments())
}
