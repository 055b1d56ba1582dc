package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPaymentIsTakenRefundedAndListed(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out))
	assert.Regexp(t, `^1. Started the mock at http://127.0.0.1:\d+
2. Started an order for £145.00: open
3. Paid it with a test card
4. Showed the user their order: paid
5. Swept, and fulfilled CT-2027-0001
6. Refunded £20.00: done
7. Listed CT-2027-0001: £145.00 paid, £20.00 refunded
$`, out.String())
}
