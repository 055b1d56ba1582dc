package main

import (
	"bufio"
	"context"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

// startFromScript runs the program with -json until the test ends, and returns the line that it printed.
func startFromScript(t *testing.T, args ...string) (printed map[string]string) {
	t.Helper()
	ctx, stop := context.WithCancel(context.Background())
	out, stdout := io.Pipe()
	go func() {
		assert.Zero(t, run(ctx, append([]string{"-json", "-quiet", "-addr", "127.0.0.1:0"}, args...),
			environment{}.get, stdout, t.Output()))
		stdout.Close()
	}()
	lines := bufio.NewReader(out)
	t.Cleanup(func() {
		stop()
		rest, _ := io.ReadAll(lines)
		assert.Empty(t, string(rest), "only one line is printed")
	})
	line, err := lines.ReadBytes('\n')
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(line, &printed))
	return printed
}

func createPayment(t *testing.T, printed map[string]string, through *http.Client) (*govukpay.Payment, error) {
	t.Helper()
	client, err := govukpay.NewClient(printed["api_key"], govukpay.WithBaseURL(printed["url"]), govukpay.WithHTTPClient(through))
	require.NoError(t, err)
	return client.Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: 100, Reference: "R", Description: "D", ReturnURL: "https://service.example.org/paid",
	})
}

func TestJSONGivesWhereItListensWhateverThePublicURL(t *testing.T) {
	printed := startFromScript(t, "-public-url", "http://pay.example.org")
	assert.Len(t, printed, 2)
	assert.Regexp(t, `^http://127\.0\.0\.1:[1-9]\d*$`, printed["url"])
	payment, err := createPayment(t, printed, http.DefaultClient)
	require.NoError(t, err)
	assert.Regexp(t, `^http://pay\.example\.org/secure/`, payment.NextURL())
}

func TestAutoPayAppliesToTheConfigFilesDefaultAccount(t *testing.T) {
	printed := startFromScript(t, "--auto-pay", "4444333322221111", "--config", "testdata/config.json")
	payment, err := createPayment(t, printed, http.DefaultClient)
	require.NoError(t, err)
	client, err := govukpay.NewClient("council-key", govukpay.WithBaseURL(printed["url"]))
	require.NoError(t, err)
	payment, err = client.Payments.Get(t.Context(), payment.ID)
	require.NoError(t, err)
	assert.Equal(t, govukpay.StatusSuccess, payment.State.Status)
}

func TestJSONGivesAnyAdminTokenAndAGeneratedWebhookSecret(t *testing.T) {
	printed := startFromScript(t, "-admin-token", "chosen", "-webhook-url", "http://127.0.0.1:0")
	assert.Equal(t, "chosen", printed["admin_token"])
	assert.Regexp(t, "^webhook_test_.", printed["webhook_secret"])
	assert.NotEmpty(t, startFromScript(t, "-addr", "0.0.0.0:0")["admin_token"])
}

// testCertificate writes out the certificate that httptest serves, and returns a client that trusts it.
func testCertificate(t *testing.T) (certFile, keyFile string, client *http.Client) {
	t.Helper()
	lender := httptest.NewTLSServer(http.NotFoundHandler())
	t.Cleanup(lender.Close)
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	require.NoError(t, err)
	certFile, keyFile = filepath.Join(t.TempDir(), "cert.pem"), filepath.Join(t.TempDir(), "key.pem")
	require.NoError(t, os.WriteFile(certFile, pem.EncodeToMemory(&pem.Block{
		Type: "CERTIFICATE", Bytes: lender.Certificate().Raw,
	}), 0o600))
	require.NoError(t, os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))
	return certFile, keyFile, lender.Client()
}

func TestWithACertificateItServesHTTPSFaultsIncluded(t *testing.T) {
	certFile, keyFile, client := testCertificate(t)
	printed := startFromScript(t, "-tls-cert", certFile, "-tls-key", keyFile)
	require.Regexp(t, "^https://", printed["url"])
	payment, err := createPayment(t, printed, client)
	require.NoError(t, err)
	assert.Contains(t, payment.NextURL(), printed["url"]+"/secure/")

	req, err := http.NewRequestWithContext(t.Context(), http.MethodPost,
		printed["url"]+"/_mock/faults", strings.NewReader(`{"kind": "drop_after"}`))
	require.NoError(t, err)
	resp, err := client.Do(req)
	require.NoError(t, err)
	resp.Body.Close()
	_, err = createPayment(t, printed, client)
	assert.ErrorIs(t, err, govukpay.ErrOutcomeUnknown)
}

func TestABadCertificateIsExplained(t *testing.T) {
	certFile, keyFile, _ := testCertificate(t)
	for says, args := range map[string][]string{
		"need each other":                       {"-tls-cert", certFile},
		"-tls-key: open absent.pem":             {"-tls-cert", certFile, "-tls-key", "absent.pem"},
		"PEM inputs may have been switched":     {"-tls-cert", keyFile, "-tls-key", certFile},
		"failed to find any PEM data in certif": {"-tls-cert", "main.go", "-tls-key", keyFile},
	} {
		status, stdout, stderr := runBriefly(nil, append(args, "-json")...)
		assert.NotZero(t, status)
		assert.Contains(t, stderr, says)
		assert.Empty(t, stdout)
	}
}
