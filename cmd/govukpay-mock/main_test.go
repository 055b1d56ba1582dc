package main

import (
	"context"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type environment map[string]string

func (e environment) get(name string) string { return e[name] }

// runBriefly runs the program with a context that has already ended.
func runBriefly(env environment, args ...string) (status int, stdout, stderr string) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	var out, errs strings.Builder
	status = run(ctx, append([]string{"-addr", "127.0.0.1:0"}, args...), env.get, &out, &errs)
	return status, out.String(), errs.String()
}

func TestAVariableStandsInForAFlagThatIsNotGiven(t *testing.T) {
	got, err := parseSettings([]string{"-api-key", "from-flag", "-quiet=false"}, environment{
		"GOVUKPAY_MOCK_API_KEY": "from-variable", "GOVUKPAY_MOCK_QUIET": "true",
		"GOVUKPAY_MOCK_REALISTIC": "1", "GOVUKPAY_MOCK_ADMIN_TOKEN": "t", "GOVUKPAY_MOCK_VERSION": "v1.2.3",
	}.get)
	require.NoError(t, err)
	assert.Equal(t, settings{address: "127.0.0.1:8402", apiKey: "from-flag", adminToken: "t", realistic: true}, got)
}

func TestVersionAndHelpGoToStandardOutput(t *testing.T) {
	status, stdout, _ := runBriefly(environment{"GOVUKPAY_MOCK_VERSION": "true"})
	assert.Zero(t, status)
	assert.Regexp(t, `^govukpay-mock (v\S+|\(devel\))\n$`, stdout)

	status, stdout, _ = runBriefly(nil, "-help")
	assert.Zero(t, status)
	assert.Contains(t, stdout, "--webhook-url URL")
}

func TestABadStartIsExplainedAndPrintsNoGreeting(t *testing.T) {
	for _, c := range []struct {
		args   string
		env    environment
		status int
		says   string
	}{
		{"-port 80", nil, exitUsage, "not defined: -port"},
		{"config.json", nil, exitUsage, "a config file follows --config"},
		{"-frozen-clock noon", nil, exitUsage, "with a zone"},
		{"-frozen-clock 0001-01-01T00:00:00Z", nil, exitUsage, "such as 2026"},
		{"-sweep-window 0s", nil, exitUsage, "a positive duration"},
		{"-webhook-secret s", nil, exitUsage, "needs --webhook-url"},
		{"", environment{"GOVUKPAY_MOCK_REALISTIC": "yes"}, exitUsage, `"yes" for GOVUKPAY_MOCK_REALISTIC: use true or false`},
		{"", environment{"GOVUKPAY_MOCK_RANDOM_SEED": "-1"}, exitUsage, "GOVUKPAY_MOCK_RANDOM_SEED: use a whole number"},
		{"-addr 8402", nil, exitFailure, "-addr needs a host and a port"},
		{"-api-key tŷ", nil, exitFailure, "an API key must be printable ASCII"},
		{"-admin-token tŷ", nil, exitFailure, "an admin token must be printable ASCII"},
		{"-webhook-url localhost", nil, exitFailure, "-webhook-url: a webhook's URL must be an absolute"},
		{"--auto-pay true", nil, exitFailure, "--auto-pay: the card to pay with automatically must be one of the test cards"},
		{"-config testdata/absent.json", nil, exitFailure, "config file: open testdata/absent.json"},
		{"-config main.go", nil, exitFailure, "govukpay-mock: config file main.go: line 1, column 1: JSON has no comments"},
	} {
		status, stdout, stderr := runBriefly(c.env, strings.Fields(c.args)...)
		assert.Equal(t, c.status, status, c.says)
		assert.Contains(t, stderr, c.says)
		assert.Empty(t, stdout)
	}
}

func TestALoggedPathHidesWhatMightBeSecret(t *testing.T) {
	const id, token = "ddvh42pq9tm9tqq2m5660f17tu", "cd450c52-41a7-42a8-8339-e5eac37f7eef"
	for _, path := range []string{
		"/", "/v1/payments/" + id + "/refunds", "/v1/api/accounts/12/email-notification",
		"/_mock/agreements/" + id + "/confirm-direct-debit",
		"/card_details/" + id + "/3ds_handler",
	} {
		assert.Equal(t, path, safePath(path))
	}
	for path, want := range map[string]string{
		"/secure/" + token:                         "/secure/REDACTED",
		"//secure//" + token:                       "//secure/REDACTED/REDACTED",
		"/v1/frontend/tokens/" + token + "/charge": "/v1/frontend/tokens/REDACTED/charge",
		"/v1/payments/4444333322221111":            "/v1/payments/REDACTED",
		"/v1/payments/api_test_" + id + id:         "/v1/payments/REDACTED",
		"/v1/payments/payer@example.com":           "/v1/payments/REDACTED",
	} {
		assert.Equal(t, want, safePath(path))
	}
}

func TestTheManualHasRealFlagsAndAConfigFileThatLoads(t *testing.T) {
	manual, err := os.ReadFile("../../docs/program.md")
	require.NoError(t, err)
	for _, shown := range regexp.MustCompile("`--([a-z-]+)").FindAllStringSubmatch(string(manual), -1) {
		assert.True(t, shown[1] == "help" || new(settings).flags().Lookup(shown[1]) != nil, shown[1])
	}

	_, config, _ := strings.Cut(string(manual), "```json")
	config, _, _ = strings.Cut(config, "```")
	file := t.TempDir() + "/config.json"
	require.NoError(t, os.WriteFile(file, []byte(config), 0o600))
	status, stdout, stderr := runBriefly(nil, "-config", file)
	assert.Zero(t, status, stderr)
	assert.Contains(t, stdout, "council-key")
}
