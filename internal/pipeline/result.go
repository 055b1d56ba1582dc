package pipeline

import (
	"context"
	"errors"
	"fmt"
)

// result decides a call that will make no more attempts.
func (x *exchange) result(ctx context.Context) Result {
	switch {
	case x.last.verdict == succeeded:
		return Result{}
	case x.last.verdict == refused && x.lost != nil:
		return x.settle()
	case x.last.verdict == refused:
		return x.refusal()
	}
	result := Result{Err: x.last.err}
	if x.lost != nil {
		result = Result{Err: x.lost, Unknown: true}
		if x.last.verdict == notActedOn && x.last.permanent {
			result.Err = fmt.Errorf("%w; then %w", x.lost, x.last.err)
		}
	}
	if err := ctx.Err(); err != nil && !errors.Is(result.Err, err) {
		result.Err = fmt.Errorf("%w; then %w", result.Err, err)
	}
	return result
}

// refusal decides a call that was refused with no attempt left in doubt.
func (x *exchange) refusal() Result {
	if x.call.Suspect != nil {
		if why := x.call.Suspect(x.last.err); why != nil {
			// The refusal stays out of the chain, where it would pass for a known outcome.
			return Result{Err: fmt.Errorf("refused with %s, but %w", x.last.err.Error(), why), Unknown: true}
		}
	}
	return Result{Err: x.last.err}
}

// settle decides a call whose lost attempt was followed by a refusal.
func (x *exchange) settle() Result {
	refusal := x.last.err
	if x.call.Settle != nil {
		switch done, final := x.call.Settle(refusal); {
		case done:
			return Result{}
		case final:
			return Result{Err: refusal}
		}
	}
	// The refusal stays out of the chain, where it would pass for a known outcome.
	return Result{Err: fmt.Errorf("%w; a retry was refused with %s", x.lost, refusal.Error()), Unknown: true}
}
