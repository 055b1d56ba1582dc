package govukpay_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
)

func TestBadOptionIsRefusedAtOnce(t *testing.T) {
	for want, option := range map[string]govukpay.Option{
		"absolute http or https": govukpay.WithBaseURL("pay.invalid"),
		"credentials":            govukpay.WithBaseURL("https://user:secret@pay.invalid"),
		"query":                  govukpay.WithBaseURL("https://pay.invalid?a=b"),
		"live API key needs":     govukpay.WithBaseURL("http://pay.invalid"),
		"HTTP client is nil":     govukpay.WithHTTPClient(nil),
		"limiter is nil":         govukpay.WithLimiter(nil),
		"must be positive":       govukpay.WithTimeout(0),
		"negative":               govukpay.WithRetry(govukpay.Retry{Attempts: -1}),
		"MinWait above MaxWait":  govukpay.WithRetry(govukpay.Retry{MinWait: time.Minute, MaxWait: time.Second}),
		"unknown provider":       govukpay.WithProvider("Stripe Ltd"),
		"printable ASCII":        govukpay.WithUserAgent("a\r\nX-Other: b"),
		"hook is nil":            govukpay.WithHook(nil),
		"key source is nil":      govukpay.WithKeySource(nil),
		"option is nil":          nil,
	} {
		assert.ErrorContains(t, errOf(govukpay.NewClient("api_live_x", option)), want)
	}
}
