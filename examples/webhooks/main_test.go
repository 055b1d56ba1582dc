package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/internal/demo"
)

func TestOrderIsFulfilledOnce(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out, demo.Env{}))
	assert.Equal(t, `card_payment_captured: fulfilled PERMIT-77
card_payment_succeeded: nothing to do
card_payment_succeeded: nothing to do
`, out.String())
}
