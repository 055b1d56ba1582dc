//go:build unix

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

// asProgram makes the test binary run main, which spares the tests a second build.
const asProgram = "RUN_AS_GOVUKPAY_MOCK"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
	}
	m.Run()
}

type process struct {
	t        *testing.T
	cmd      *exec.Cmd
	stderr   bytes.Buffer
	greeting string
}

func command(t *testing.T, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], append([]string{"-addr", "127.0.0.1:0"}, args...)...)
	cmd.Env = []string{asProgram + "=1", "GOCOVERDIR=" + t.TempDir()} // a build for coverage warns without one
	return cmd
}

// launch starts the program and reads its greeting, which ends with the curl line.
func launch(t *testing.T, args ...string) *process {
	t.Helper()
	p := &process{t: t, cmd: command(t, args...)}
	p.cmd.Stderr = &p.stderr
	stdout, err := p.cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, p.cmd.Start())
	t.Cleanup(func() { _ = p.cmd.Wait() }) // the test's context has killed it by now
	for lines := bufio.NewScanner(stdout); !strings.Contains(p.greeting, "\ncurl "); {
		require.True(t, lines.Scan(), "it ended before its curl line")
		p.greeting += lines.Text() + "\n"
	}
	return p
}

// printed returns the rest of the greeting's line that begins with prefix.
func (p *process) printed(prefix string) string {
	p.t.Helper()
	match := regexp.MustCompile("(?m)^" + prefix + " +(.*)$").FindStringSubmatch(p.greeting)
	require.NotNil(p.t, match, "no %q in %s", prefix, p.greeting)
	return match[1]
}

func (p *process) call(method, path, bearer, body string) int {
	p.t.Helper()
	req, err := http.NewRequestWithContext(p.t.Context(), method, p.printed("URL:")+path, strings.NewReader(body))
	require.NoError(p.t, err)
	req.Header.Set("Authorization", "Bearer "+bearer)
	req.Close = true
	resp, err := http.DefaultClient.Do(req)
	if err != nil {
		return 0
	}
	defer resp.Body.Close()
	return resp.StatusCode
}

// stop requires a clean exit, and returns what was logged.
func (p *process) stop(signal os.Signal) string {
	p.t.Helper()
	require.NoError(p.t, p.cmd.Process.Signal(signal))
	require.NoError(p.t, p.cmd.Wait())
	return p.stderr.String()
}

func TestThePrintedCurlLineCreatesAPayment(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("curl is not installed")
	}
	p := launch(t, "-api-key", "it's-a-$key")
	shell := exec.CommandContext(t.Context(), "sh", "-c", "curl "+p.printed("curl"))
	shell.Env = []string{"PATH=" + os.Getenv("PATH")}
	answer, err := shell.Output()
	require.NoError(t, err)
	assert.Contains(t, string(answer), `"status":"created"`)
	assert.NotContains(t, p.greeting, "token")
}

func TestEitherSignalStopsItCleanly(t *testing.T) {
	for _, signal := range []os.Signal{syscall.SIGINT, syscall.SIGTERM} {
		p := launch(t, "-quiet")
		assert.Equal(t, http.StatusOK, p.call(http.MethodGet, "/healthcheck", "", ""))
		assert.Empty(t, p.stop(signal))
	}
}

func TestWatchingStdinItStopsWhenThePipeCloses(t *testing.T) {
	cmd := command(t, "--watch-stdin", "--json")
	stdin, err := cmd.StdinPipe()
	require.NoError(t, err)
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	var ready struct{ URL string }
	require.NoError(t, json.NewDecoder(stdout).Decode(&ready))
	p := &process{t: t, greeting: "URL: " + ready.URL}
	assert.Equal(t, http.StatusOK, p.call(http.MethodGet, "/healthcheck", "", ""))

	require.NoError(t, stdin.Close())
	assert.NoError(t, cmd.Wait())
}

func TestAPortInUseIsExplained(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer taken.Close()
	cmd := command(t, "-addr", taken.Addr().String())
	output, _ := cmd.CombinedOutput()
	assert.Equal(t, exitFailure, cmd.ProcessState.ExitCode())
	assert.Regexp(t, "^govukpay-mock: "+taken.Addr().String()+" is already in use.*-addr.*\n$", string(output))
}

func TestBeyondLoopbackATokenIsPrintedAndNeeded(t *testing.T) {
	p := launch(t, "-addr", "0.0.0.0:0")
	require.Contains(t, p.printed("URL:"), "http://127.0.0.1:")
	token := p.printed("Admin token:")
	assert.Equal(t, http.StatusUnauthorized, p.call(http.MethodGet, "/_mock/clock", "", ""))
	assert.Equal(t, http.StatusOK, p.call(http.MethodGet, "/_mock/clock", token, ""))
	assert.Equal(t, http.StatusOK, p.call(http.MethodGet, "/v1/payments", p.printed("API key:"), ""))
	assert.NotContains(t, p.stop(syscall.SIGTERM), token)
}

func TestAChosenTokenIsNeededOnLoopbackAndNotPrinted(t *testing.T) {
	p := launch(t, "-admin-token", "chosen")
	assert.NotContains(t, p.greeting, "chosen")
	assert.Equal(t, http.StatusUnauthorized, p.call(http.MethodGet, "/", "", ""))
	assert.Equal(t, http.StatusOK, p.call(http.MethodGet, "/", "chosen", ""))
}

func TestRequestsAreLoggedWithoutSecrets(t *testing.T) {
	p := launch(t, "-api-key", "the-key")
	p.call(http.MethodGet, "/v1/payments?email=payer@example.com", "the-key", "")
	p.call(http.MethodGet, "/secure/a-token", "", "")
	p.call(http.MethodGet, "/v1/frontend/tokens/a-token/charge", "", "")
	p.call(http.MethodPost, "/_mock/faults", "", `{"kind": "drop_before"}`)
	assert.Zero(t, p.call(http.MethodPost, "/v1/auth", "", `{"card_number": "4444333322221111"}`))

	logged := p.stop(syscall.SIGTERM)
	assert.Contains(t, logged, "method=GET path=/v1/payments status=200")
	assert.Contains(t, logged, "path=/secure/REDACTED")
	assert.Contains(t, logged, "method=POST path=/v1/auth status=0")
	assert.NotRegexp(t, "the-key|payer|a-token|4444333322221111", logged)
}

func TestTheConfigFileClockAndWebhookFlagsTakeEffect(t *testing.T) {
	bodies := make(chan string, 1)
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		bodies <- string(body)
	}))
	defer receiver.Close()
	p := launch(t, "-config", "testdata/config.json", "-webhook-url", receiver.URL, "-frozen-clock", "2026-03-02T09:00:00Z")
	assert.Equal(t, "council-key", p.printed("API key:"))
	assert.Contains(t, p.printed("Webhook secret:"), "webhook_test_")

	client, err := govukpay.NewClient("council-key", govukpay.WithBaseURL(p.printed("URL:")))
	require.NoError(t, err)
	for payment, err := range client.Payments.All(t.Context(), govukpay.PaymentFilter{Reference: "CT-0001"}) {
		require.NoError(t, err)
		_, err = client.Refunds.Create(t.Context(), payment.ID, govukpay.CreateRefundRequest{Amount: 100})
		require.NoError(t, err)
	}
	require.Equal(t, http.StatusNoContent, p.call(http.MethodPost, "/_mock/webhooks/wait", "", ""))
	require.Len(t, bodies, 1)
	assert.Regexp(t, `"created_date":"2026-03-02T09:00:00.000Z".*card_payment_refunded.*tŷ, £145`, <-bodies)
}

func TestTheSweepWindowCanBeShortened(t *testing.T) {
	p := launch(t, "-config", "testdata/config.json", "-sweep-window", "10m")
	require.Equal(t, http.StatusOK, p.call(http.MethodPost, "/_mock/clock/advance", "", `{"by": "11m"}`))
	require.Equal(t, http.StatusOK, p.call(http.MethodPost, "/v1/tasks/expired-charges-sweep", "", ""))

	client, err := govukpay.NewClient("parking-key", govukpay.WithBaseURL(p.printed("URL:")))
	require.NoError(t, err)
	page, err := client.Payments.Search(t.Context(), govukpay.PaymentFilter{State: govukpay.StatusFailed})
	require.NoError(t, err)
	assert.Equal(t, 1, page.Total)
}

func TestRealisticAndSeededRunsLagAndRepeat(t *testing.T) {
	args := []string{"-realistic", "-random-seed", "7", "-frozen-clock", "2026-03-02T09:00:00Z"}
	p := launch(t, args...)
	assert.Equal(t, p.printed("API key:"), launch(t, args...).printed("API key:"))

	client, err := govukpay.NewClient(p.printed("API key:"), govukpay.WithBaseURL(p.printed("URL:")))
	require.NoError(t, err)
	require.Equal(t, http.StatusCreated, p.call(http.MethodPost, "/_mock/payments", "", `{"payments": [{}]}`))
	page, err := client.Payments.Search(t.Context(), govukpay.PaymentFilter{})
	require.NoError(t, err)
	assert.Zero(t, page.Total)
}
