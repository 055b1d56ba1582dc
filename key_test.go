package govukpay_test

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

func TestKeySourceIsAskedOnEachCall(t *testing.T) {
	s := answering(answer(200, createdJSON))
	var key string
	client := s.clientWithKey(t, "", govukpay.WithKeySource(func(context.Context) (string, error) { return key + "\n", nil }))
	for i, next := range []string{"api_test_old", "api_test_new"} {
		key = next
		require.NoError(t, errOf(client.Payments.Get(t.Context(), "p1")))
		assert.Equal(t, "Bearer "+key, s.requests[i].header.Get("Authorization"))
	}
}

func TestBadKeyFromASourceMeansNotSent(t *testing.T) {
	sealed := errors.New("the vault is sealed")
	for want, tc := range map[string]struct {
		key string
		err error
	}{
		"the vault is sealed":  {testKey, sealed},
		"is empty":             {"", nil},
		`starts with "Bearer"`: {"Bearer " + testKey, nil},
		"live API key needs":   {"api_live_0123456789abcdef", nil},
	} {
		s := answering(noContent)
		client := s.client(t, govukpay.WithBaseURL("http://pay.invalid"),
			govukpay.WithKeySource(func(context.Context) (string, error) { return tc.key, tc.err }))
		_, err := client.Payments.Create(t.Context(), webPayment())
		require.ErrorContains(t, err, want)
		assert.ErrorContains(t, err, "not sent")
		assert.Equal(t, tc.err != nil, errors.Is(err, sealed))
		assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
		assert.NotContains(t, err.Error(), "0123456789abcdef")
		assert.Empty(t, s.requests)
	}
}

func TestRefusedKeyIsLoggedAsAWarning(t *testing.T) {
	for status, warned := range map[int]bool{401: true, 404: false} {
		var log strings.Builder
		client := answering(answer(status, "")).client(t, govukpay.WithLogger(slog.New(slog.NewTextHandler(&log, nil))))
		require.Error(t, errOf(client.Payments.Get(t.Context(), "p1")))
		assert.Equal(t, warned, strings.Contains(log.String(), "level=WARN"), status)
	}
}
