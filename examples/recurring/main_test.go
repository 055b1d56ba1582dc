package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAgreementRecoversAndChargesEachBillOnce(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out))
	assert.Equal(t, `January, saving a card: success; the agreement is active
February, from the saved card: failed; the agreement is inactive
  That card will not work again, so ask the user for another.
February, saving a new card: success; the agreement is active
March, from the saved card: success; the agreement is active
March, when the job runs twice: success; the agreement is active
Payments taken for March: 1
`, out.String())
}
