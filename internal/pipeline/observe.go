package pipeline

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"sync"
	"time"
)

// Operation names a call without any of its data.
type Operation struct {
	// Name is such as "create payment".
	Name   string
	Method string
	// Route is the path with its {placeholders} unfilled.
	Route string
}

// Outcome is how a call ended under the money rule.
type Outcome string

// The outcomes, documented where the root package exports them.
const (
	Succeeded Outcome = "succeeded"
	Failed    Outcome = "failed"
	Unknown   Outcome = "unknown"
)

// Summary is what a [Hook] learns of a finished call.
type Summary struct {
	Outcome  Outcome
	Attempts int
	// Waited is the time spent in [Call.Wait].
	Waited time.Duration
	// Status is that of the latest answer, and Refusal its error if it had one.
	Status  int
	Refusal error
}

// Hook is called as a call starts, and what it returns as the call ends.
// Either result may be nil.
type Hook func(context.Context, Operation) (context.Context, func(Summary))

// Response is an answer as it arrived.
type Response struct {
	StatusCode int
	Header     http.Header
	Body       []byte
}

type (
	observationKey struct{}
	recorderKey    struct{}
)

// recorder is where a caller wants the answers to calls under a context.
type recorder struct {
	outer *recorder
	mu    sync.Mutex
	into  *Response
}

// Record returns a context under which each call writes its latest answer to into.
func Record(ctx context.Context, into *Response) context.Context {
	if ctx == nil || into == nil {
		return ctx
	}
	outer, _ := ctx.Value(recorderKey{}).(*recorder)
	return context.WithValue(ctx, recorderKey{}, &recorder{outer: outer, into: into})
}

func (r *recorder) write(resp Response) {
	for ; r != nil; r = r.outer {
		r.mu.Lock()
		*r.into = resp
		r.mu.Unlock()
	}
}

// observation gathers what the hook and the recorder are told of one call.
type observation struct {
	pipeline  *Pipeline
	operation Operation
	recorder  *recorder
	summary   Summary
	response  Response
}

// Observe marks the start of a call, and returns the context for its work and
// a function to defer with the address of its error. Calls of other operations
// under that context are nested in it. Those of the same operation are part of
// it, so a method can begin observing before its preparations.
func (p *Pipeline) Observe(ctx context.Context, operation Operation) (context.Context, func(*error)) {
	if ctx == nil {
		return ctx, ignoreEnd // Do reports it
	}
	rec, _ := ctx.Value(recorderKey{}).(*recorder)
	if (len(p.hooks) == 0 && rec == nil) || p.observing(ctx, operation) != nil {
		return ctx, ignoreEnd
	}
	rec.write(Response{})
	ctx, finishes := p.startHooks(ctx, operation)
	o := &observation{pipeline: p, operation: operation, recorder: rec}
	return context.WithValue(ctx, observationKey{}, o), func(err *error) {
		if o.summary.Attempts > 0 { // otherwise the answer of a nested read explains the failure
			rec.write(o.response)
		}
		o.summary.Outcome = outcomeOf(*err)
		for _, finish := range slices.Backward(finishes) {
			finish(o.summary)
		}
	}
}

func (p *Pipeline) startHooks(ctx context.Context, operation Operation) (context.Context, []func(Summary)) {
	var finishes []func(Summary)
	for _, hook := range p.hooks {
		inner, finish := hook(ctx, operation)
		if inner != nil {
			ctx = inner
		}
		if finish != nil {
			finishes = append(finishes, finish)
		}
	}
	return ctx, finishes
}

func ignoreEnd(*error) {}

// observing returns the observation that a call of operation belongs to, if any.
func (p *Pipeline) observing(ctx context.Context, operation Operation) *observation {
	if o, ok := ctx.Value(observationKey{}).(*observation); ok && o.pipeline == p && o.operation == operation {
		return o
	}
	return nil
}

// answered notes an answer, and the error that was made of it if it is a refusal.
func (o *observation) answered(resp *http.Response, body []byte, refusal error) {
	if o == nil {
		return
	}
	o.summary.Status, o.summary.Refusal = resp.StatusCode, refusal
	if o.recorder != nil {
		o.response = Response{resp.StatusCode, resp.Header, slices.Clone(body)}
	}
}

func outcomeOf(err error) Outcome {
	switch {
	case err == nil:
		return Succeeded
	case errors.Is(err, ErrOutcomeUnknown):
		return Unknown
	default:
		return Failed
	}
}
