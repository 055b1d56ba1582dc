package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/internal/demo"
)

func TestPaymentIsRecordedOnce(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out, demo.Env{}))
	assert.Equal(t, `Recorded £65.00 (new: true)
Sent it again (new: false, same payment: true)
Read it back: success, from call-5531
`, out.String())
}
