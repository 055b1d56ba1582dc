package simulation

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// ledgerLag is what clients are told to expect. No read is staler than staleLag.
const (
	ledgerLag = 20 * time.Second
	staleLag  = 15 * time.Second
)

// brokenAnswers are the faults that take no time.
var brokenAnswers = []mockserver.Fault{
	{Kind: mockserver.FaultDropBefore, Probability: 0.06},
	{Kind: mockserver.FaultDropAfter, Probability: 0.06},
	{Kind: mockserver.FaultErrorAfter, Probability: 0.06},
	{Kind: mockserver.FaultCutOffBody, Probability: 0.06},
	{Kind: mockserver.FaultBadGateway, Probability: 0.04},
	{Kind: mockserver.FaultError, Probability: 0.04},
	{Kind: mockserver.FaultError, Code: govukpay.CodeServiceDown, Probability: 0.02},
	{Kind: mockserver.FaultError, Code: govukpay.CodeRequestBlocked, Probability: 0.02},
}

// disjointedService is what the parts of the service get wrong between them.
var disjointedService = []mockserver.Fault{
	{Kind: mockserver.FaultRepeat, Probability: 0.08},
	{Kind: mockserver.FaultStaleRead, Lag: staleLag, Probability: 0.2},
	{
		Kind:        mockserver.FaultRace,
		Operation:   mockserver.OpCreatePayment,
		Code:        govukpay.CodeIdempotencyKeyUsed,
		Latency:     300 * time.Millisecond,
		Probability: 0.2,
	},
	{Kind: mockserver.FaultRace, Latency: 300 * time.Millisecond, Probability: 0.3},
}

// slowAnswers need a fake clock. The longest outlasts the client's timeout.
var slowAnswers = []mockserver.Fault{
	{Kind: mockserver.FaultError, Code: govukpay.CodeTooManyRequests, Probability: 0.1},
	{Kind: mockserver.FaultLatency, Latency: 700 * time.Millisecond, Probability: 0.3},
	{Kind: mockserver.FaultLatency, Latency: time.Minute, Probability: 0.02},
}

// everyFault fails each of a refund's two steps at the provider with the given chance.
func everyFault(refundFailure float64) []mockserver.Fault {
	return slices.Concat(brokenAnswers, disjointedService, slowAnswers, []mockserver.Fault{
		{Kind: mockserver.FaultRefundFailure, Probability: refundFailure},
		{Kind: mockserver.FaultTransferFailure, Probability: refundFailure},
	})
}

// startUnkindMock starts a mock, inside a synctest bubble, with delays and archiving.
func startUnkindMock(t *testing.T, seed uint64, faults []mockserver.Fault, options ...mockserver.Option) *mockserver.Server {
	t.Helper()
	srv := mockserver.Start(t, append([]mockserver.Option{
		mockserver.WithoutListener(), mockserver.WithRandomSeed(seed), mockserver.Realistic(),
		mockserver.WithAccount(mockserver.AccountConfig{Archive: true}),
	}, options...)...)
	for _, fault := range faults {
		require.NoError(t, srv.AddFault(fault))
	}
	return srv
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(req *http.Request) (*http.Response, error) { return f(req) }

func over(transport roundTripper) govukpay.Option {
	return govukpay.WithHTTPClient(&http.Client{Transport: transport})
}
