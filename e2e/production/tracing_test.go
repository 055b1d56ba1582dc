package production

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// spanLog notes the span that each request is sent under.
type spanLog struct {
	http.RoundTripper
	spans []trace.SpanID
}

func (l *spanLog) RoundTrip(req *http.Request) (*http.Response, error) {
	l.spans = append(l.spans, trace.SpanContextFromContext(req.Context()).SpanID())
	return l.RoundTripper.RoundTrip(req)
}

func TestOpenTelemetrySeesAnUnknownRefundAndNothingPrivate(t *testing.T) {
	recorder := tracetest.NewSpanRecorder()
	tracer := sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(recorder)).Tracer("test")
	srv := mockserver.Start(t)
	ids, err := srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: 4500, Email: "payer@example.org"})
	require.NoError(t, err)
	require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultCutOffBody, Operation: mockserver.OpCreateRefund}))
	transport := &spanLog{RoundTripper: srv.HTTPClient().Transport}
	client := srv.Client(govukpay.WithHook(tracing(tracer)), govukpay.WithHTTPClient(&http.Client{Transport: transport}))

	ctx, job := tracer.Start(t.Context(), "job")
	_, err = client.Refunds.Create(ctx, ids[0], govukpay.CreateRefundRequest{Amount: 2000})
	require.ErrorIs(t, err, govukpay.ErrOutcomeUnknown)
	_, err = client.Payments.Search(ctx, govukpay.PaymentFilter{Email: "payer@example.org"})
	require.NoError(t, err)

	spans := recorder.Ended()
	require.Len(t, spans, 3)
	read, refund, search := spans[0], spans[1], spans[2]
	assert.Equal(t, "create refund", refund.Name())
	assert.Equal(t, codes.Error, refund.Status().Code)
	assert.Subset(t, refund.Attributes(), []attribute.KeyValue{
		attribute.String("url.template", "/v1/payments/{payment}/refunds"),
		attribute.Int("http.response.status_code", http.StatusAccepted),
		attribute.String("pay.outcome", "unknown"),
		attribute.Int("pay.attempts", 1),
	})
	assert.Equal(t, job.SpanContext(), refund.Parent())
	assert.Equal(t, refund.SpanContext(), read.Parent())
	assert.Equal(t, []trace.SpanID{
		read.SpanContext().SpanID(), refund.SpanContext().SpanID(), search.SpanContext().SpanID(),
	}, transport.spans)

	for _, span := range spans {
		for _, kv := range span.Attributes() {
			assert.NotRegexp(t, "payer|"+ids[0]+"|"+srv.APIKey(), fmt.Sprint(span.Name(), kv.Value.AsInterface()))
		}
	}
}
