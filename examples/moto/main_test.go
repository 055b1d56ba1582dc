package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/internal/demo"
	"github.com/govukpay/govukpay/mockserver"
)

func TestOneCardIsDeclinedAndOnePays(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out, demo.Env{}))
	assert.Equal(t, "Card 1: declined, ask for another\nCard 2: paid\n", out.String())
}

func TestLostAnswerIsSettledBeforeAnotherCardIsTried(t *testing.T) {
	for kind, want := range map[mockserver.FaultKind]string{
		mockserver.FaultDropAfter:  "paid",
		mockserver.FaultRepeat:     "paid",
		mockserver.FaultDropBefore: "not taken, try again",
	} {
		srv := mockserver.Start(t)
		require.NoError(t, srv.AddFault(mockserver.Fault{Kind: kind, Operation: mockserver.OpAuthorise}))
		require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Operation: mockserver.OpGetPayment, Times: 1}))
		outcome, err := take(t.Context(), srv.Client(), string(mockserver.CardVisa))
		require.NoError(t, err)
		assert.Equal(t, want, outcome)
	}
}
