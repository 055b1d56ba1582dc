package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachOrderIsFulfilledOnceWithOrWithoutItsMessages(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out))
	assert.Equal(t, `PERMIT-77 is paid. Its messages come backwards, and one comes twice.
  card_payment_captured: the order is paid
  sweep: fulfilled PERMIT-77
  card_payment_succeeded: the order is paid
  card_payment_succeeded: the order is paid
PERMIT-78 is paid. No message comes, and a minute passes.
  sweep: fulfilled PERMIT-78
`, out.String())
}
