// Package production tries the client beside libraries that services run it
// with: the OpenTelemetry SDK, and the transport of golang.org/x/net/http2.
package production

import (
	"os"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// Package checks cannot compile samples that import other libraries, and passes
// over those whose fence says "go tested". This holds them to the code that runs.
func TestManualShowsTheTestedSamples(t *testing.T) {
	find := func(path, pattern string) (samples []string) {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		for _, m := range regexp.MustCompile(pattern).FindAllSubmatch(text, -1) {
			samples = append(samples, string(m[1]))
		}
		return samples
	}
	tested := find("sample_test.go", `(?ms)^(func .*?^}\n)`)
	require.NotEmpty(t, tested)
	assert.ElementsMatch(t, tested, find("../../docs/production.md", "(?ms)^```go tested\n(.*?)^```"))
}

func TestHealthCheckNeedsTheServiceAndAGoodKey(t *testing.T) {
	srv := mockserver.Start(t)
	assert.NoError(t, checkPay(t.Context(), srv.Client()))

	revoked, err := govukpay.NewClient("api_test_revoked", govukpay.WithBaseURL(srv.URL()))
	require.NoError(t, err)
	assert.ErrorIs(t, checkPay(t.Context(), revoked), govukpay.ErrUnauthorised)

	require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultBadGateway}))
	assert.ErrorIs(t, checkPay(t.Context(), srv.Client(govukpay.WithRetry(govukpay.Retry{Attempts: 1}))), govukpay.ErrUnavailable)
}
