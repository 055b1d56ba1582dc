package main

import (
	"bufio"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

// TestMain turns the test binary into the program when start runs it.
func TestMain(m *testing.M) {
	if os.Getenv("RUN_CHECKOUT") != "" {
		main()
	}
	os.Exit(m.Run())
}

// start runs the program until the test ends, and returns its address and the rest of its output.
func start(t *testing.T, key, apiURL, webhookSecret string) (string, *bufio.Scanner) {
	t.Helper()
	self, err := os.Executable()
	require.NoError(t, err)
	program := exec.CommandContext(t.Context(), self)
	program.Env = append(os.Environ(),
		"RUN_CHECKOUT=1", "GOVUK_PAY_API_KEY="+key, "GOVUK_PAY_BASE_URL="+apiURL, "GOVUK_PAY_WEBHOOK_SECRET="+webhookSecret)
	out, err := program.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, program.Start())
	t.Cleanup(func() { _ = program.Wait() }) // the end of the test has killed it
	lines := bufio.NewScanner(out)
	require.True(t, lines.Scan())
	return strings.TrimPrefix(lines.Text(), "Open "), lines
}

func TestProgramTakesAPaymentWithOrWithoutAKey(t *testing.T) {
	mock := mockserver.Start(t)
	for _, key := range []string{"", mock.APIKey()} {
		shopURL, lines := start(t, key, mock.URL(), "webhook_test_secret")
		if key != "" {
			require.NoError(t, mock.AddWebhook(mockserver.Webhook{URL: shopURL + "/webhook", Secret: "webhook_test_secret"}))
		}
		u := newUser(t, shopURL)
		form := u.load(http.MethodPost, u.orderURL, url.Values{"bins": {"1"}, "language": {"cy"}})
		assert.Equal(t, "Rhowch fanylion y cerdyn", form.heading())
		assert.Equal(t, pagePaid, form.finish().heading())
		require.True(t, lines.Scan())
		assert.Contains(t, lines.Text(), "collection booked")
	}
	assert.Len(t, mock.Account().Payments(), 1)
}

func TestLiveKeyIsRefused(t *testing.T) {
	t.Setenv("GOVUK_PAY_BASE_URL", mockserver.Start(t).URL())
	for _, key := range []string{"api_live_abc", "oldkeywithnoprefix"} {
		t.Setenv("GOVUK_PAY_API_KEY", key)
		assert.ErrorContains(t, run("127.0.0.1:0"), "refuse a live key")
	}
}
