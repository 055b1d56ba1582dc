package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
)

func TestARepeatedReportDoesNothingAndALateFailureGoesToAPerson(t *testing.T) {
	var out strings.Builder
	s := newShop(nil, &out)
	for _, state := range []journal.OrderState{journal.OrderUnpaid, journal.OrderPaid, journal.OrderPaid, journal.OrderUnpaid} {
		require.NoError(t, s.changed(t.Context(), journal.Change{Order: &journal.Order{Key: "P-1", State: state}}))
	}
	assert.Equal(t, "  sweep: fulfilled P-1\n  sweep: P-1 needs a person, because it is now unpaid\n", out.String())
}
