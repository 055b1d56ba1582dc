package govukpay

import (
	"context"
	"errors"
	"time"

	"github.com/govukpay/govukpay/internal/pipeline"
)

// Hook observes whole calls, for tracing and metrics. It runs as a call starts.
// The context that it returns, which must derive from ctx, is used for all the
// call's work, and the function that it returns runs once the outcome is final.
// Either may be nil. A hook must be safe for concurrent use.
//
// One call can make others. Cancel, for example, may read the payment. The hook
// runs for each inner call too, under the outer call's context. CreateOnce sends
// nothing but inner calls, so it reports only its operation and outcome. For All,
// Wait and Deliver, the hook sees only the calls that they repeat.
type Hook func(ctx context.Context, call CallInfo) (context.Context, func(CallResult))

// CallInfo names a call. It holds no ID, token, query or body, so each field
// can label a metric.
type CallInfo struct {
	// Operation is a name such as "create refund".
	Operation string
	// Method is the HTTP method. It is empty for a call that only makes other calls.
	Method string
	// Route is a template such as "/v1/payments/{payment}/refunds". It is empty
	// for such a call too, and for [Client.Do].
	Route string
}

// CallResult is how a call went.
type CallResult struct {
	Outcome CallOutcome
	// Attempts counts the requests given to the transport, apart from those of inner
	// calls. It is zero if validation, the key source or the limiter stopped the call.
	Attempts int
	// StatusCode and Code are those of the latest answer, and zero without one.
	// Judge by Outcome: an answer can have status 202 and then be cut off.
	StatusCode int
	Code       Code
	// LimiterWait is the time spent waiting for the [Limiter].
	LimiterWait time.Duration
}

// CallOutcome is how a call ended under the money rule.
type CallOutcome string

// The outcomes of a call.
const (
	CallSucceeded CallOutcome = "succeeded" // it returned no error
	CallFailed    CallOutcome = "failed"    // it changed nothing, or the card was declined
	CallUnknown   CallOutcome = "unknown"   // its error matches [ErrOutcomeUnknown]
)

// WithHook runs hook around every call. Given more than once, it runs the
// hooks one inside the other, the first outermost.
func WithHook(hook Hook) Option {
	return func(s *settings) error {
		if hook == nil {
			return errors.New("the hook is nil")
		}
		s.pipeline.Hooks = append(s.pipeline.Hooks, hook.start)
		return nil
	}
}

func (h Hook) start(ctx context.Context, e pipeline.Endpoint) (context.Context, func(pipeline.Summary, error)) {
	inner, finish := h(ctx, CallInfo{Operation: e.Name, Method: e.Method, Route: e.Route})
	if inner == nil {
		inner = ctx
	}
	return inner, func(s pipeline.Summary, err error) {
		result := CallResult{
			Outcome:     CallSucceeded,
			Attempts:    s.Attempts,
			StatusCode:  s.Response.StatusCode,
			LimiterWait: s.Waited,
		}
		if errors.Is(err, ErrOutcomeUnknown) {
			result.Outcome = CallUnknown
		} else if err != nil {
			result.Outcome = CallFailed
		}
		if refusal := (*APIError)(nil); errors.As(s.Refusal, &refusal) {
			result.Code = refusal.Code
		}
		if finish != nil {
			finish(result)
		}
	}
}
