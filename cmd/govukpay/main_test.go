package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/mockserver"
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

		status, same, _ := runWithNoKey(t, "help", c.name)
		assert.Zero(t, status)
		assert.Equal(t, stdout, same)
		_, flags, _ := strings.Cut(stdout, "Flags:")
		assert.Contains(t, flags, "  -demo\n      run on an embedded mock")
		assert.NotRegexp(t, `.{81}`, overview+flags)
	}
}

func TestTheVersionIsPrinted(t *testing.T) {
	for _, word := range []string{"version", "-version", "--version"} {
		status, stdout, _ := runWithNoKey(t, word)
		assert.Zero(t, status)
		assert.Regexp(t, `^govukpay \S+\n$`, stdout)
	}
}

// pipe makes text the process's standard input.
func pipe(t *testing.T, text string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "input")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	file, err := os.Open(path)
	require.NoError(t, err)
	stdin := os.Stdin
	os.Stdin = file
	t.Cleanup(func() {
		os.Stdin = stdin
		assert.NoError(t, file.Close())
	})
}

const oneRow = "payment_id,amount\n0123456789abcdefghijklmnop,12.34\n"

func TestADashIsStandardInput(t *testing.T) {
	pipe(t, oneRow)
	status, stdout, _ := runWithNoKey(t, "refund", "-", "--demo")
	assert.Zero(t, status)
	assert.Contains(t, stdout, "up to £12.34")

	pipe(t, "no headings")
	status, _, stderr := runWithNoKey(t, "reconcile", "-demo", "-records", "-")
	assert.Equal(t, 1, status)
	assert.Contains(t, stderr, "standard input: no line has the heading")
}

func TestARefusedKeyGetsAHint(t *testing.T) {
	mock := mockserver.Start(t)
	for key, commands := range map[string][]string{
		"api_test_wrong": {"check", "reconcile", "refund -"}, mock.APIKey(): {"refund -"},
	} {
		vars := map[string]string{"GOVUK_PAY_API_KEY": key, "GOVUK_PAY_BASE_URL": mock.URL(), "XDG_STATE_HOME": t.TempDir()}
		for _, command := range commands {
			pipe(t, oneRow)
			var out strings.Builder
			env := cli.Env{Stdout: &out, Stderr: &out, Getenv: func(name string) string { return vars[name] }}
			assert.Equal(t, 1, run(t.Context(), env, strings.Fields(command)), command)
			assert.Equal(t, key != mock.APIKey(), strings.Contains(out.String(), keyHint), out.String())
			assert.NotContains(t, out.String(), key)
		}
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
