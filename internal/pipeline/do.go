package pipeline

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/hashicorp/go-retryablehttp"
)

// rateWindow is the period over which GOV.UK Pay counts requests. A retry
// any sooner after a 429 could land in the same window.
const rateWindow = time.Second

// exchange is the state of one call across its attempts. It is the
// http.RoundTripper of a retryablehttp.Client made for that call alone, so it
// sees every attempt whole, and the library cannot reach the caller's
// transport to close its idle connections.
type exchange struct {
	pipeline *Pipeline
	call     *Call

	count int
	last  attempt
	// lost is the failure of the latest attempt that may have taken effect.
	lost       error
	askedAgain bool
}

// Do sends call, retrying as its policy allows, and hands a successful answer to
// decode. It belongs among the steps of a [Run].
func (p *Pipeline) Do(ctx context.Context, call *Call, decode func(status int, body []byte) error) error {
	call.Decode = decode
	if err := p.api.Prepare(ctx, call); err != nil {
		return err
	}
	req, err := p.newRequest(ctx, call)
	if err != nil {
		return err
	}
	x := &exchange{pipeline: p, call: call}
	client := retryablehttp.Client{
		HTTPClient:   &http.Client{Transport: x, Jar: p.client.Jar, CheckRedirect: refuseRedirect},
		RetryMax:     p.config.Attempts - 1,
		RetryWaitMin: p.config.MinWait,
		RetryWaitMax: p.config.MaxWait,
		CheckRetry:   x.checkRetry,
		Backoff:      x.backoff,
	}
	// The library's own result is of no use: it drops the last error body, and
	// its error quotes the URL.
	resp, err := client.Do(req)
	if err == nil {
		_ = resp.Body.Close() // http.NoBody
	}
	if x.count == 0 {
		return noAnswer(req.Request, "not sent", err)
	}
	unknown, err := x.result(ctx)
	if unknown {
		return p.api.Unknown(call, err)
	}
	return err
}

func (p *Pipeline) newRequest(ctx context.Context, call *Call) (*retryablehttp.Request, error) {
	target := p.config.BaseURL + call.Path
	if len(call.Query) > 0 {
		target += "?" + call.Query.Encode()
	}
	req, err := retryablehttp.NewRequestWithContext(ctx, call.Method, target, nil)
	if err != nil {
		return nil, errors.New("the request could not be built") // err would quote the URL
	}
	if call.Body != nil {
		body, err := call.Body()
		if err == nil {
			err = req.SetBody(body)
		}
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrInvalid, err)
		}
	}
	req.Header = call.Header
	req.Header.Set("User-Agent", p.userAgent)
	if req.Header.Get("Accept") == "" {
		req.Header.Set("Accept", "application/json")
	}
	if call.Method != http.MethodGet && req.Header.Get("Content-Type") == "" {
		req.Header.Set("Content-Type", "application/json")
	}
	return req, nil
}

// refuseRedirect stops a 302 from turning a POST into a GET that looks
// successful, and from carrying the API key elsewhere.
func refuseRedirect(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }

// RoundTrip makes one attempt and records it.
func (x *exchange) RoundTrip(req *http.Request) (*http.Response, error) {
	x.count++
	var resp *http.Response
	resp, x.last = x.try(req)
	switch {
	case x.call.Policy == Read:
	case x.last.verdict == inDoubt:
		x.lost = x.last.err
	case x.last.resent:
		x.lost = noAnswer(req, "no answer", errors.New("the transport sent the request again"))
	}
	x.log(req.Context())
	if resp == nil {
		return nil, x.last.err
	}
	return resp, nil
}

// checkRetry is the retry table.
func (x *exchange) checkRetry(ctx context.Context, _ *http.Response, _ error) (bool, error) {
	if ctx.Err() != nil || x.last.permanent || x.call.Policy == Single {
		return false, nil //nolint:nilerr // result reports the context's error, unless the answer arrived in time
	}
	switch x.last.verdict {
	case notActedOn:
		return true, nil
	case inDoubt:
		return x.call.Policy == Read || x.call.Policy == Repeatable, nil
	case refused:
		again := !x.askedAgain && x.call.AskAgain != nil && x.call.AskAgain(x.last.err)
		x.askedAgain = x.askedAgain || again
		return again, nil
	default:
		return false, nil
	}
}

// backoff doubles the wait each time, with jitter so that callers which failed
// together do not return together. Retry-After is obeyed up to maxWait.
func (x *exchange) backoff(minWait, maxWait time.Duration, retry int, resp *http.Response) time.Duration {
	if x.last.turnedAway && retry == 0 {
		return 0 // servers close connections as a matter of course, and a new one is likely to work
	}
	wait := minWait
	for ; retry > 0 && wait <= maxWait/2; retry-- {
		wait *= 2
	}
	wait -= rand.N(wait/4 + 1)
	var asked time.Duration
	if resp != nil {
		asked = retryablehttp.DefaultBackoff(0, 0, 0, resp) // with no waits of its own, it reads Retry-After
	}
	if x.last.status == http.StatusTooManyRequests {
		return max(min(max(rateWindow+wait, asked), maxWait), rateWindow)
	}
	return min(max(wait, asked), maxWait)
}

// log writes no URL, header or body: each can hold a secret or a personal detail.
func (x *exchange) log(ctx context.Context) {
	level := slog.LevelDebug
	if x.last.verdict == inDoubt || x.last.verdict == notActedOn || x.last.status == http.StatusUnauthorized {
		level = slog.LevelWarn
	}
	if !x.pipeline.config.Logger.Enabled(ctx, level) {
		return
	}
	attrs := []slog.Attr{
		slog.String("op", x.call.Name),
		slog.Int("attempt", x.count),
		slog.Int("status", x.last.status),
		slog.Duration("took", x.last.took),
	}
	if x.last.err != nil {
		attrs = append(attrs, slog.String("error", x.last.err.Error()))
	}
	x.pipeline.config.Logger.LogAttrs(ctx, level, "govukpay request", attrs...)
}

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
