package check

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

const (
	maxRequests, maxTime = 100, 115 * time.Second
	// Waiting has a share of each limit, so that a slow ledger leaves enough for the other steps.
	maxPauses, maxPauseTime = 30, 90 * time.Second
	// The pauses of one step double, which makes 31.5 seconds in all.
	firstPause, lastPause = 500 * time.Millisecond, 16 * time.Second
)

var errLimit = errors.New("the check has reached its limit")

// notAllowedError is why the account's settings or provider rule a step out.
type notAllowedError string

func (e notAllowedError) Error() string { return string(e) }

var (
	settingCodes = []govukpay.Code{
		govukpay.CodeMOTONotEnabled, govukpay.CodeMOTOAPINotEnabled, govukpay.CodeRecurringNotEnabled,
		govukpay.CodeAccountNotLinked, govukpay.CodeAccountDisabled,
	}
	// otherProviders' test accounts follow their own rules, and may take minutes to confirm a step.
	otherProviders = []govukpay.Provider{govukpay.ProviderWorldpay, govukpay.ProviderAdyen}
)

// side is the account or the mock, with what its steps have made and learnt.
type side struct {
	*govukpay.Client
	network      http.RoundTripper
	prefix       string // of its references
	started      time.Time
	sent, pauses int
	wrongKey     bool

	payment  govukpay.Payment // as this journey created it
	refund   govukpay.Refund
	settings mockserver.AccountConfig
	lags     []string
}

func newSide(network http.RoundTripper, prefix string) *side {
	return &side{network: network, prefix: prefix, started: time.Now()}
}

func (s *side) options() []govukpay.Option {
	return []govukpay.Option{govukpay.WithHTTPClient(&http.Client{Transport: s})}
}

// RoundTrip counts every request, with the pages, retries and redirects.
func (s *side) RoundTrip(req *http.Request) (*http.Response, error) {
	if s.sent >= maxRequests || req.Context().Err() != nil {
		return nil, errLimit
	}
	s.sent++
	if s.wrongKey {
		req = req.Clone(req.Context())
		req.Header.Set("Authorization", "Bearer api_test_wrong")
	}
	return s.network.RoundTrip(req)
}

// pause waits before a step asks again, and reports whether the limits allowed it.
func (s *side) pause(ctx context.Context, d time.Duration) bool {
	if d > lastPause || s.pauses >= maxPauses || time.Since(s.started)+d > maxPauseTime {
		return false
	}
	s.pauses++
	select {
	case <-time.After(d):
	case <-ctx.Done(): // which the next request reports
	}
	return true
}

// take returns the answer to a step, once it shows what the step waits for or the wait is over.
func (s *side) take(ctx context.Context, st step) (answer, error) {
	s.wrongKey = st.wrongKey
	if st.card != "" {
		return s.visitPages(ctx, st.card)
	}
	start, missed := time.Now(), 0.0
	for d := firstPause; ; d *= 2 {
		asked := time.Since(start).Seconds()
		a, err := s.ask(ctx, st)
		shown := a.fields[st.until.path].value == st.until.value
		if err == nil && shown && st.lagOf != "" {
			s.lags = append(s.lags, fmt.Sprintf("%s took between %.1f and %.1f s to show",
				st.lagOf, missed, time.Since(start).Seconds()))
		}
		// A ledger that is behind may not know the payment at all.
		if shown || a.outcome != "status 200" && !strings.HasPrefix(a.outcome, "status 404") {
			return a, err
		}
		if missed = asked; s.pause(ctx, d) {
			continue
		}
		if st.lagOf != "" {
			s.lags = append(s.lags, fmt.Sprintf("%s had not shown after %.1f s", st.lagOf, missed))
		} else if slices.Contains(otherProviders, s.settings.Provider) {
			return a, notAllowedError("this provider confirms captures and refunds later than the check can wait")
		}
		a.outcome += fmt.Sprintf(", with %s still not %s after %.0f s", st.until.path, st.until.value, missed)
		return a, nil
	}
}

// ask makes a step's call once. A refusal is an answer like any other.
func (s *side) ask(ctx context.Context, st step) (answer, error) {
	var resp govukpay.Response
	_, err := st.call(govukpay.RecordResponse(ctx, &resp), s)
	var refusal *govukpay.APIError
	switch refused := errors.As(err, &refusal); {
	case resp.StatusCode == http.StatusUnauthorized && st.wrongKey:
		return answer{outcome: "status 401"}, nil // its body is the web framework's own
	case resp.StatusCode == http.StatusUnauthorized, resp.StatusCode == 0, errors.Is(err, errLimit):
		return answer{}, err
	case refused && slices.Contains(settingCodes, refusal.Code):
		return answer{}, notAllowedError(string(refusal.Code) + ": " + refusal.Code.Meaning())
	}
	a := s.readAnswer(resp, st.ignore)
	if refusal != nil && refusal.Code != "" {
		a.outcome += " " + string(refusal.Code)
	} else if err != nil && resp.StatusCode < 300 {
		a.outcome += ", which the client could not read"
	}
	return a, nil
}
