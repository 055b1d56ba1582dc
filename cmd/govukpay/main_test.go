package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
)

func runWithNoKey(t *testing.T, args ...string) (status int, stdout, stderr string) {
	t.Helper()
	var out, notes strings.Builder
	status = run(t.Context(), cli.Env{Stdout: &out, Stderr: &notes, Getenv: func(string) string { return "" }}, args)
	return status, out.String(), notes.String()
}

func TestHelpGoesToStandardOutput(t *testing.T) {
	_, overview, _ := runWithNoKey(t, "-help")
	for _, c := range commands {
		assert.Contains(t, overview, c.summary)
		status, stdout, stderr := runWithNoKey(t, c.name, "--help")
		assert.Zero(t, status)
		assert.Contains(t, stdout, "Usage: govukpay "+c.name)
		assert.Contains(t, stdout, "GOVUK_PAY_API_KEY")
		assert.Empty(t, stderr)
	}
}

func TestBadUsageExitsWithTwoAndNeverQuotesAKey(t *testing.T) {
	const key = "api_test_5ecret"
	for _, c := range []struct {
		args []string
		want string
	}{
		{nil, "one of the commands"},
		{[]string{key}, "one of the commands"},
		{[]string{"check"}, "GOVUK_PAY_API_KEY is not set"},
		{[]string{"check", key}, "flags only"},
		{[]string{"check", "-api-key=" + key}, "not defined: -api-key"},
	} {
		status, stdout, stderr := runWithNoKey(t, c.args...)
		assert.Equal(t, 2, status)
		assert.Empty(t, stdout)
		assert.Contains(t, stderr, c.want)
		assert.NotContains(t, stderr, key)
	}
}
