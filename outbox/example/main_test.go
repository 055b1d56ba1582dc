package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWhatWasStoredIsDeliveredAfterReopening(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out))
	lines := strings.Split(strings.TrimSpace(out.String()), "\n")
	assert.Equal(t, "stored 3 notifications and stopped, after 0 requests", lines[0])
	assert.ElementsMatch(t, []string{
		"delivered order-1: £10.00, success", "delivered order-2: £20.00, success", "delivered order-3: £30.00, success",
	}, lines[1:])
}
