package connector_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
)

func TestHookSeesRoutesAndNestedReadsButNoToken(t *testing.T) {
	type parent struct{}
	var calls []string
	hook := func(ctx context.Context, call govukpay.CallInfo) (context.Context, func(govukpay.CallResult)) {
		return context.WithValue(ctx, parent{}, call.Operation), func(r govukpay.CallResult) {
			calls = append(calls, fmt.Sprint(ctx.Value(parent{}), " > ", call.Method,
				" ", call.Route, " ", r.Outcome, " ", r.Attempts, r.StatusCode))
		}
	}
	s := &stub{replies: []reply{
		{204, ""},
		lost, {400, `{}`}, {200, `{"charge_id":"ch1","status":"CAPTURED"}`},
		{200, `{"charge_id":"ch1","refund_summary":{"amount_available":500}}`}, {202, `{`},
	}}
	client, err := connector.NewClient("http://connector.invalid", connector.WithHook(hook),
		connector.WithHTTPClient(&http.Client{Transport: s}), connector.WithRetry(govukpay.Retry{MinWait: time.Nanosecond}))
	require.NoError(t, err)

	require.NoError(t, client.Frontend.DeleteToken(t.Context(), token))
	require.NoError(t, client.Frontend.Capture(t.Context(), "ch1"))
	require.Error(t, errOf(client.Refunds.Create(t.Context(), 7, "ch1", govukpay.CreateRefundRequest{Amount: 100})))
	assert.Equal(t, []string{
		"<nil> > DELETE /v1/frontend/tokens/{token} succeeded 1 204",
		"capture charge > GET /v1/frontend/charges/{charge_id} succeeded 1 200",
		"<nil> > POST /v1/frontend/charges/{charge_id}/capture succeeded 2 400",
		"create refund > GET /v1/api/accounts/{gateway_account_id}/charges/{charge_id} succeeded 1 200",
		"<nil> > POST /v1/api/accounts/{gateway_account_id}/charges/{charge_id}/refunds unknown 1 202",
	}, calls)
}

func TestRawRequestKeepsTheMoneyRuleAndItsSecrets(t *testing.T) {
	const echo = `{"message":"could not use sesame"}`
	s := newStub(t, reply{500, echo})
	resp, err := s.Do(t.Context(), govukpay.RawRequest{Method: http.MethodPut, Path: "/v2/login", Body: []byte(`"sesame"`)})
	require.ErrorIs(t, err, govukpay.ErrOutcomeUnknown)
	assert.JSONEq(t, echo, string(resp.Body))
	assert.NotContains(t, err.Error()+s.log.String(), "sesame")

	_, err = s.Do(t.Context(), govukpay.RawRequest{Method: http.MethodGet, Path: "//other.invalid"})
	assert.ErrorIs(t, err, govukpay.ErrInvalid)
	require.Len(t, s.got, 1)
	assert.Equal(t, `PUT /v2/login "sesame"`, s.got[0].target+" "+s.got[0].body)
}

func list(item string, n int) string { return "[" + item + strings.Repeat(","+item, n-1) + "]" }

func TestAbsurdListIsRefusedWithoutARetry(t *testing.T) {
	for _, body := range []string{
		`{"results":` + list("{}", 40_000) + `}`,
		`{"results":` + list(`{"charge_id":"ch1","links":`+list("{}", 200)+`}`, 200) + `}`,
	} {
		s := newStub(t, reply{200, body})
		_, err := s.Charges.List(t.Context(), 7, connector.ChargeFilter{Email: "payer@example.org"})
		assert.ErrorContains(t, err, "too many list items")
		assert.Len(t, s.got, 1)
	}
}

func TestLongListOfRealItemsIsRead(t *testing.T) {
	s := newStub(t, reply{200, `{"accounts":` + list(`{"gateway_account_id":7,"type":"test"}`, 6000) + `}`})
	accounts, err := s.Accounts.List(t.Context())
	require.NoError(t, err)
	assert.Len(t, accounts, 6000)
}

// BenchmarkPageOfEmptyItems shows the memory that refusing a 120 KB list takes.
func BenchmarkPageOfEmptyItems(b *testing.B) {
	s := &stub{replies: []reply{{200, `{"results":` + list("{}", 40_000) + `}`}}}
	client, err := connector.NewClient("http://connector.invalid", connector.WithHTTPClient(&http.Client{Transport: s}))
	require.NoError(b, err)
	b.ReportAllocs()
	for b.Loop() {
		require.Error(b, errOf(client.Charges.List(b.Context(), 7, connector.ChargeFilter{})))
	}
}
