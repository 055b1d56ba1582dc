package production

import (
	"context"
	"errors"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/govukpay/govukpay"
)

// docs/production.md shows each function in this file.

func tracing(tracer trace.Tracer) govukpay.Hook {
	return func(ctx context.Context, call govukpay.CallInfo) (context.Context, func(govukpay.CallResult)) {
		ctx, span := tracer.Start(ctx, call.Operation, trace.WithSpanKind(trace.SpanKindClient))
		return ctx, func(result govukpay.CallResult) {
			span.SetAttributes(
				attribute.String("url.template", call.Route),
				attribute.Int("http.response.status_code", result.StatusCode),
				attribute.String("pay.code", string(result.Code)),
				attribute.String("pay.outcome", string(result.Outcome)),
				attribute.Int("pay.attempts", result.Attempts),
				attribute.Float64("pay.limiter_wait", result.LimiterWait.Seconds()),
			)
			if result.Outcome != govukpay.CallSucceeded {
				span.SetStatus(codes.Error, string(result.Outcome))
			}
			span.End()
		}
	}
}

func checkPay(ctx context.Context, client *govukpay.Client) error {
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	_, err := client.Payments.Get(ctx, "healthcheck")
	if errors.Is(err, govukpay.CodeGetPaymentNotFound) {
		return nil // GOV.UK Pay is up, and accepted the key
	}
	return err
}
