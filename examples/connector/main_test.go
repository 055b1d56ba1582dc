package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheChargeGoesFromCreationToRefund(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out))
	assert.Equal(t, `ROD-0001 for £36.00: created
paid: CAPTURE SUBMITTED, refunds pending
emailed: Your licence is in the post.
refund of £6.00: submitted
`, out.String())
}
