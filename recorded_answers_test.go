package govukpay_test

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/webhook"
)

// callFor makes the client's call for a route. It reports false if there is none.
func callFor(ctx context.Context, c *govukpay.Client, route string) (result any, ok bool, err error) {
	switch route {
	case "POST /v1/payments":
		result, err = c.Payments.Create(ctx, webPayment())
	case "GET /v1/payments":
		result, err = c.Payments.Search(ctx, govukpay.PaymentFilter{})
	case "GET /v1/payments/*":
		result, err = c.Payments.Get(ctx, "p1")
	case "GET /v1/payments/*/events":
		result, err = c.Payments.Events(ctx, "p1")
	case "POST /v1/payments/*/cancel":
		err = c.Payments.Cancel(ctx, "p1")
	case "POST /v1/payments/*/capture":
		err = c.Payments.Capture(ctx, "p1")
	case "POST /v1/auth":
		err = c.Payments.Authorise(ctx, card("t"))
	case "POST /v1/payments/*/refunds":
		result, err = c.Refunds.Create(ctx, "p1", govukpay.CreateRefundRequest{Amount: 1, AmountAvailable: 1})
	case "GET /v1/payments/*/refunds":
		result, err = c.Refunds.List(ctx, "p1")
	case "GET /v1/payments/*/refunds/*":
		result, err = c.Refunds.Get(ctx, "p1", "r1")
	case "GET /v1/refunds":
		result, err = c.Refunds.Search(ctx, govukpay.RefundFilter{})
	case "POST /v1/agreements":
		result, err = c.Agreements.Create(ctx, govukpay.CreateAgreementRequest{Reference: "R", Description: "D"})
	case "GET /v1/agreements":
		result, err = c.Agreements.Search(ctx, govukpay.AgreementFilter{})
	case "GET /v1/agreements/*":
		result, err = c.Agreements.Get(ctx, agreementID)
	case "POST /v1/agreements/*/cancel":
		err = c.Agreements.Cancel(ctx, agreementID)
	case "GET /v1/disputes":
		result, err = c.Disputes.Search(ctx, govukpay.DisputeFilter{})
	case "POST /v1/payment_notification":
		result, err = c.Notifications.Send(ctx, telephonePayment())
	default:
		return nil, false, nil
	}
	return result, true, err
}

// values returns the leaves of v that are not zero, since a result does not
// tell zero from null or absent. Times are put in one spelling.
func values(t *testing.T, v any) map[string]any {
	t.Helper()
	found := leaves(t, v)
	maps.DeleteFunc(found, func(_ string, v any) bool { return v == nil || v == "" || v == false || v == json.Number("0") })
	for path, v := range found {
		if at, err := time.Parse(time.RFC3339, fmt.Sprint(v)); err == nil {
			found[path] = at.UTC().Format(time.RFC3339Nano)
		}
	}
	return found
}

func TestRecordedAnswersDecodeToTheirValues(t *testing.T) {
	results, refusals := 0, 0
	for _, s := range recordedSteps(t) {
		if s.Send == "webhooks" {
			continue
		}
		client := answering(answer(s.Answer.Status, string(s.Answer.Body))).client(t, noRetries)
		result, ok, err := callFor(t.Context(), client, s.route())
		switch {
		case !ok:
			assert.False(t, s.succeeded(), "%s: the client has no call for %s", s.name, s.route())
		case s.succeeded():
			results++
			require.NoError(t, err, s.name)
			assert.Equal(t, expectedValues(t, s), values(t, result), s.name)
		default:
			refusals++
			want := govukpay.APIError{StatusCode: s.Answer.Status}
			if body := s.refusal(); body.Code != "" {
				want.Code, want.Description, want.Field, want.Header = govukpay.Code(body.Code), body.Description, body.Field, body.Header
				assert.NotEmpty(t, want.Code.Meaning(), s.name)
			}
			var got *govukpay.APIError
			require.ErrorAs(t, err, &got, s.name)
			assert.Equal(t, want, *got, s.name)
		}
	}
	t.Logf("decoded %d results and %d refusals", results, refusals)
	assert.Greater(t, results, 1000)
	assert.Greater(t, refusals, 100)
}

var listItem = regexp.MustCompile(`^/(?:events|_embedded/refunds)(/\d+)(/.+)`)

// expectedValues returns an answer's values where the client's result keeps them.
func expectedValues(t *testing.T, s step) map[string]any {
	t.Helper()
	route, want := s.route(), map[string]any{}
	for path, v := range values(t, s.Answer.Body) {
		switch route {
		case "GET /v1/payments/*/events", "GET /v1/payments/*/refunds": // only the list is returned
			match := listItem.FindStringSubmatch(path)
			if match == nil {
				continue
			}
			path = match[1] + match[2]
			if strings.HasSuffix(route, "refunds") {
				want[match[1]+"/payment_id"] = "p1"
			}
		case "POST /v1/payments/*/refunds", "GET /v1/payments/*/refunds/*":
			want["/payment_id"] = "p1"
		case "GET /v1/disputes":
			path = strings.Replace(path, "/links/", "/_links/", 1)
		case "POST /v1/payment_notification":
			if path != "/payment_id" && !strings.HasPrefix(path, "/state/") {
				path = "/request" + path
			}
			if s.Answer.Status == 201 {
				want["/new"] = true
			}
		}
		want[path] = v
	}
	return want
}

func TestRecordedWebhooksDecodeToTheirValues(t *testing.T) {
	const secret, status = "a secret", "/resource/state/status"
	decoded := 0
	for _, s := range recordedSteps(t) {
		if s.Send != "webhooks" {
			continue
		}
		var messages []json.RawMessage
		require.NoError(t, json.Unmarshal(s.Answer.Body, &messages))
		for _, body := range messages {
			event, err := webhook.Parse(body, webhook.Sign(body, secret), secret)
			require.NoError(t, err, s.name)
			want := values(t, body)
			want["/resource_type"] = "payment"
			switch want["/resource/state/code"] {
			case "P0010", "P0020", "P0030": // webhooks say declined, timedout and cancelled
				want[status] = "failed"
			}
			assert.Equal(t, want, values(t, event), s.name)
			decoded++
		}
	}
	t.Logf("decoded %d messages", decoded)
	assert.Positive(t, decoded)
}
