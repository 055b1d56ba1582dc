package govukpay_test

import (
	"context"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/jarcoal/httpmock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// span is a call as a hook saw it. Its path names the calls around it too.
type span struct {
	path string
	govukpay.CallInfo
	govukpay.CallResult
}

type spanPath struct{}

// traced returns a hook that appends to spans as each call ends.
func traced(spans *[]span) govukpay.Option {
	return govukpay.WithHook(func(ctx context.Context, call govukpay.CallInfo) (context.Context, func(govukpay.CallResult)) {
		outer, _ := ctx.Value(spanPath{}).(string)
		path := outer + "/" + call.Operation
		return context.WithValue(ctx, spanPath{}, path), func(result govukpay.CallResult) {
			*spans = append(*spans, span{path, call, result})
		}
	})
}

type slowLimiter time.Duration

func (l slowLimiter) Wait(context.Context, govukpay.Bucket) error {
	time.Sleep(time.Duration(l))
	return nil
}

func TestHookSeesAWholeCall(t *testing.T) {
	for name, tc := range map[string]struct {
		answers []httpmock.Responder
		amount  govukpay.Pence
		want    govukpay.CallResult
	}{
		"retried": {[]httpmock.Responder{tooMany, answer(202, `{"refund_id":"r1"}`)}, 100,
			govukpay.CallResult{Outcome: govukpay.CallSucceeded, Attempts: 2, StatusCode: 202, LimiterWait: 2 * time.Second}},
		"refused": {[]httpmock.Responder{answer(404, `{"code":"P0600"}`)}, 100,
			govukpay.CallResult{
				Outcome: govukpay.CallFailed, Attempts: 1, StatusCode: 404, Code: "P0600", LimiterWait: time.Second,
			}},
		"cut off": {[]httpmock.Responder{cutOff(202)}, 100,
			govukpay.CallResult{Outcome: govukpay.CallUnknown, Attempts: 1, StatusCode: 202, LimiterWait: time.Second}},
		"lost": {
			[]httpmock.Responder{lost},
			100,
			govukpay.CallResult{Outcome: govukpay.CallUnknown, Attempts: 1, LimiterWait: time.Second},
		},
		"invalid": {nil, -1, govukpay.CallResult{Outcome: govukpay.CallFailed}},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var spans []span
				client := answering(tc.answers...).client(t, traced(&spans), govukpay.WithLimiter(slowLimiter(time.Second)))
				_, _ = client.Refunds.Create(t.Context(), "p1", govukpay.CreateRefundRequest{
					Amount: tc.amount, AmountAvailable: 500,
				})
				info := govukpay.CallInfo{
					Operation: "create refund", Method: http.MethodPost, Route: "/v1/payments/{payment}/refunds",
				}
				assert.Equal(t, []span{{"/create refund", info, tc.want}}, spans)
			})
		})
	}
}

func TestReadsInsideACallNestInItAndDecideItsOutcome(t *testing.T) {
	const paid = `{"payment_id":"p1","refund_summary":{"status":"available","amount_available":500}}`
	const gone = `{"payment_id":"p1","state":{"status":"cancelled","finished":true}}`
	refund := func(ctx context.Context, c *govukpay.Client) error {
		return errOf(c.Refunds.Create(ctx, "p1", govukpay.CreateRefundRequest{Amount: 100}))
	}
	for name, tc := range map[string]struct {
		call    func(context.Context, *govukpay.Client) error
		answers []httpmock.Responder
		want    []string
		status  int
	}{
		"guard read": {refund, []httpmock.Responder{answer(200, paid), answer(202, `{"refund_id":"r1"}`)},
			[]string{"/create refund/get payment succeeded", "/create refund succeeded"}, 202},
		"guard read fails": {refund, []httpmock.Responder{answer(401, "")},
			[]string{"/create refund/get payment failed", "/create refund failed"}, 401},
		"payment settled": {func(ctx context.Context, c *govukpay.Client) error { return c.Payments.Cancel(ctx, "p1") },
			[]httpmock.Responder{lost, answer(400, `{"code":"P0501"}`), answer(200, gone)},
			[]string{"/cancel payment/get payment succeeded", "/cancel payment succeeded"}, 400},
		"agreement settled": {func(ctx context.Context, c *govukpay.Client) error { return c.Agreements.Cancel(ctx, "a1") },
			[]httpmock.Responder{
				lost, answer(400, `{"code":"P2501"}`), answer(200, `{"agreement_id":"a1","status":"cancelled"}`),
			},
			[]string{"/cancel agreement/get agreement succeeded", "/cancel agreement succeeded"}, 400},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var spans []span
				var resp govukpay.Response
				_ = tc.call(govukpay.RecordResponse(t.Context(), &resp), answering(tc.answers...).client(t, traced(&spans)))
				var got []string
				for _, s := range spans {
					got = append(got, s.path+" "+string(s.Outcome))
				}
				assert.Equal(t, tc.want, got)
				assert.Equal(t, tc.status, resp.StatusCode, "the call's own answer is recorded, if it had one")
			})
		})
	}
}

func TestHooksNestInOrderAndTheirContextReachesTheTransport(t *testing.T) {
	var spans []span
	idle := govukpay.WithHook(func(context.Context, govukpay.CallInfo) (context.Context, func(govukpay.CallResult)) {
		return nil, nil
	})
	client := answering(func(req *http.Request) (*http.Response, error) {
		assert.Equal(t, "/get payment/get payment", req.Context().Value(spanPath{}))
		return answer(200, createdJSON)(req)
	}).client(t, traced(&spans), idle, traced(&spans))

	require.NoError(t, errOf(client.Payments.Get(t.Context(), "p1")))
	require.Len(t, spans, 2)
	assert.Equal(t, "/get payment", spans[1].path, "the first hook ends last")
}

// assertOneCall checks that spans are one call of operation, and the calls inside it.
func assertOneCall(t *testing.T, spans []span, operation string, outcome govukpay.CallOutcome) {
	t.Helper()
	require.Greater(t, len(spans), 1)
	last := len(spans) - 1
	assert.Equal(t, span{
		"/" + operation, govukpay.CallInfo{Operation: operation}, govukpay.CallResult{Outcome: outcome},
	}, spans[last])
	for _, inner := range spans[:last] {
		assert.Equal(t, "/"+operation+"/"+inner.Operation, inner.path)
	}
}

func TestHookSeesThatARefundNeedsReviewAlthoughEveryReadSucceeded(t *testing.T) {
	inShop(t, func(s shop) {
		var spans []span
		other := s.client
		s.client = s.srv.Client(traced(&spans))
		plan := s.plan(2000)
		assertOneCall(s.T, spans, "plan refund", govukpay.CallSucceeded)

		require.NoError(s, errOf(other.Refunds.Create(s.Context(), s.id, govukpay.CreateRefundRequest{Amount: 2000})))
		spans = nil
		s.assertNeedsReview(plan)
		assertOneCall(s.T, spans, "apply refund plan", govukpay.CallUnknown)
	})
}

func TestHookSeesThatCreateOnceRefusedAnotherAmount(t *testing.T) {
	inShop(t, func(s shop) {
		bill := s.bill(mockserver.CardVisa)
		s.createOnce(bill)
		time.Sleep(time.Hour)

		var spans []span
		bill.Amount++
		require.ErrorIs(s, errOf(s.srv.Client(traced(&spans)).Payments.CreateOnce(s.Context(), bill)), govukpay.ErrConflict)
		assertOneCall(s.T, spans, "create payment once", govukpay.CallFailed)
	})
}

func TestHookSeesEachAttemptOfDeliver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var spans []span
		client := answering(lost, answer(200, `{"results":[]}`), answer(201, createdJSON)).client(t, traced(&spans))
		require.NoError(t, errOf(client.Notifications.Deliver(t.Context(), telephonePayment(), nil)))
		var got []string
		for _, s := range spans {
			got = append(got, s.path+" "+string(s.Outcome))
		}
		assert.Equal(t, []string{
			"/send notification unknown", "/send notification/search payments succeeded", "/send notification succeeded",
		}, got)
	})
}
