package pipeline

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"time"
)

// Hook is called as a call starts, and what it returns as the call ends. Neither result may be nil.
type Hook func(context.Context, Endpoint) (context.Context, func(Summary, error))

// Summary is how the attempts of a call went.
type Summary struct {
	Attempts int
	// Waited is the time spent in [Call.Wait].
	Waited time.Duration
	// Response is the latest answer, and Refusal its error if it had one.
	Response Response
	Refusal  error
}

// Response is an answer as it arrived.
type Response struct {
	StatusCode int
	Header     http.Header
	Body       []byte
}

type recorderKey struct{}

// Record returns a context under which each call writes its latest answer to into.
func Record(ctx context.Context, into *Response) context.Context {
	if ctx == nil || into == nil {
		return ctx
	}
	var mu sync.Mutex
	return context.WithValue(ctx, recorderKey{}, func(resp Response) {
		record(ctx, resp) // for an outer recorder
		mu.Lock()
		defer mu.Unlock()
		*into = resp
	})
}

func record(ctx context.Context, resp Response) {
	if write, ok := ctx.Value(recorderKey{}).(func(Response)); ok {
		write(resp)
	}
}

// Run is one call as its caller and the hooks see it. If call is valid it runs
// steps, which may read whatever they need around the one [Pipeline.Do] of call.
func Run[T any](ctx context.Context, p *Pipeline, call *Call, steps func(context.Context) (T, error)) (result T, err error) {
	if ctx == nil {
		return result, p.Wrap(call.Endpoint, errors.New("the context is nil"))
	}
	record(ctx, Response{})
	inner := ctx
	for _, hook := range p.config.Hooks {
		var finish func(Summary, error)
		inner, finish = hook(inner, call.Endpoint)
		defer func() { finish(call.summary, err) }()
	}
	if err := p.Check(call); err != nil {
		return result, err
	}
	result, err = steps(inner)
	if call.summary.Attempts > 0 { // otherwise the answer of a nested read explains the failure
		record(ctx, call.summary.Response)
	}
	return result, p.Wrap(call.Endpoint, err)
}

// Send runs a call that has no steps but its request, and no result but what decode keeps.
func (p *Pipeline) Send(ctx context.Context, call *Call, decode func(status int, body []byte) error) error {
	_, err := Run(ctx, p, call, func(ctx context.Context) (struct{}, error) { return struct{}{}, p.Do(ctx, call, decode) })
	return err
}

// Check refuses a call that must not be sent.
func (p *Pipeline) Check(call *Call) error {
	problems := slices.Clone(call.Problems)
	for _, broken := range call.BrokenRules {
		if !p.config.SkipValidation && !slices.Contains(call.Problems, broken) {
			problems = append(problems, broken)
		}
	}
	return p.Wrap(call.Endpoint, p.api.Invalid(problems))
}

// Wrap names the operation in err, if there is one.
func (p *Pipeline) Wrap(e Endpoint, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %s: %w", p.api.Name, e.Name, err)
}

var errTwinInDoubt = errors.New("another call may have made the same refund just now")

// Refund runs send while no other refund of the payment is under way, because the
// guard in a refund lets through two that arrive together. Calls for the same amount
// that wait meanwhile are taken for a double click. If send succeeds they fail with
// twinMade, and if its outcome is unknown so is theirs.
func Refund[T any](
	ctx context.Context, p *Pipeline, call *Call, paymentID string, amount int64, twinMade error, send func() (*T, error),
) (*T, error) {
	twins := fmt.Sprintf("%s\x00%d", paymentID, amount)
	for _, key := range []string{twins, paymentID} {
		unlock, err := p.Refunding.Lock(ctx, key)
		if err != nil {
			return nil, fmt.Errorf("not sent: %w", err)
		}
		defer unlock()
	}
	refund, err := send()
	if errors.Is(err, ErrOutcomeUnknown) {
		p.Refunding.Dismiss(twins, p.api.Unknown(call, errTwinInDoubt))
	} else if err == nil {
		p.Refunding.Dismiss(twins, fmt.Errorf("another call has just made the same refund: %w", twinMade))
	}
	return refund, err
}
