package main

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestOneCardIsDeclinedAndOnePays(t *testing.T) {
	t.Setenv("GOVUK_PAY_API_KEY", "")
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out))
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
		stale := mockserver.Fault{Kind: mockserver.FaultStaleRead, Operation: mockserver.OpGetPayment, Times: 1}
		require.NoError(t, srv.AddFault(stale))
		outcome, err := take(t.Context(), srv.Client(), string(mockserver.CardVisa))
		require.NoError(t, err)
		assert.Equal(t, want, outcome)
	}
}

func TestPaymentInErrorIsNotCalledUntaken(t *testing.T) {
	srv := mockserver.Start(t)
	ids, err := srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusError})
	require.NoError(t, err)
	_, err = settle(t.Context(), srv.Client(), ids[0])
	assert.ErrorContains(t, err, "ask the provider")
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
