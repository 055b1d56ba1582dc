package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/cli"
	"github.com/govukpay/govukpay/mockserver"
)

func TestTheKeyChoosesTheAccount(t *testing.T) {
	mock := mockserver.Start(t)
	_, err := mock.Seed(mockserver.SeedPayment{Reference: "MINE", Status: govukpay.StatusSuccess})
	require.NoError(t, err)
	notesWith := func(key string) (string, error) {
		var out strings.Builder
		vars := map[string]string{"GOVUK_PAY_API_KEY": key, "GOVUK_PAY_BASE_URL": mock.URL()}
		env := cli.Env{Stdout: &out, Stderr: &out, Getenv: func(name string) string { return vars[name] }}
		err := run(t.Context(), env, []string{"-day", govukpay.DateOf(mock.Now().AddDate(0, 0, 1)).String(), "-days", "3"})
		return out.String(), err
	}

	for _, live := range []string{"api_live_0123456789", "0123456789"} {
		_, err = notesWith(live)
		assert.ErrorContains(t, err, "refuse a live key")
	}
	notes, err := notesWith("")
	require.NoError(t, err)
	assert.Contains(t, notes, `"CT-2" paid £99.50 but never came back`)
	assert.Empty(t, mock.Requests())

	notes, err = notesWith(mock.APIKey())
	require.NoError(t, err)
	assert.Contains(t, notes, `"MINE" paid £10.00 but never came back`)
}
