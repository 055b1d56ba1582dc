package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFourReplicasCreateEveryPayment(t *testing.T) {
	addr := os.Getenv("GOVUKPAY_TEST_REDIS_ADDR")
	if addr == "" {
		const reason = "GOVUKPAY_TEST_REDIS_ADDR is not set; source .ci/services to start Redis"
		if os.Getenv("CI") == "true" {
			t.Fatal(reason)
		}
		t.Skip(reason)
	}
	var out strings.Builder
	require.NoError(t, run(t.Context(), addr, &out))

	var created, refused int
	var seconds float64
	_, err := fmt.Sscanf(out.String(), "created %d payments in %f s, with %d requests refused\n", &created, &seconds, &refused)
	require.NoError(t, err, out.String())
	assert.Equal(t, 40, created)
	assert.Greater(t, seconds, 2.5, "40 evenly spaced requests at 15 a second")
}

func TestTheAddressIsRequired(t *testing.T) {
	assert.ErrorContains(t, run(t.Context(), "", io.Discard), "-redis")
}
