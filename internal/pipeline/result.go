package pipeline

import (
	"context"
	"errors"
	"fmt"
)

// result decides a call that will make no more attempts. If the call failed but
// may have taken effect, err is what became of the attempt in doubt.
//
// A refusal that leaves a doubt is quoted and not wrapped, or it would pass for a known outcome.
func (x *exchange) result(ctx context.Context) (unknown bool, err error) {
	call, last := x.call, x.last
	switch {
	case last.verdict == succeeded:
		return false, nil
	case last.verdict == refused && x.lost != nil:
		return x.settle(ctx)
	case last.verdict == refused:
		if call.Suspect != nil {
			if why := call.Suspect(last.err); why != nil {
				return true, fmt.Errorf("refused with %s, but %w", last.err.Error(), why)
			}
		}
		return false, last.err
	case x.lost == nil:
		err = last.err
	case last.verdict == notActedOn && last.permanent:
		err = fmt.Errorf("%w; then %w", x.lost, last.err)
	default:
		err = x.lost
	}
	if ended := ctx.Err(); ended != nil && !errors.Is(err, ended) {
		err = fmt.Errorf("%w; then %w", err, ended)
	}
	return x.lost != nil, err
}

// settle decides a call whose lost attempt was followed by a refusal.
func (x *exchange) settle(ctx context.Context) (unknown bool, err error) {
	refusal := x.last.err
	if x.call.Settle != nil {
		switch done, final := x.call.Settle(ctx, refusal); {
		case done:
			return false, nil
		case final:
			return false, refusal
		}
	}
	return true, fmt.Errorf("%w; a retry was refused with %s", x.lost, refusal.Error())
}
