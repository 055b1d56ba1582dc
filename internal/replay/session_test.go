package replay_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

// epoch is in the month of the recordings, so that their dates and cards keep their meaning.
var epoch = time.Date(2026, time.December, 15, 12, 0, 0, 0, time.UTC)

// damage alters an answer of the public API, as a fault in the mock would.
type damage func(*http.Response)

// session is one recording's own mock.
type session struct {
	t      *testing.T
	mock   *mockserver.Server
	damage damage
	saved  map[string]string

	mu       sync.Mutex
	webhooks []any
}

// replay returns how many answers matched, and what was wrong with the first
// that did not. The damage may be nil.
func replay(t *testing.T, r recording, damage damage) (matched int, mismatches []string) {
	t.Helper()
	s := &session{t: t, damage: damage, saved: map[string]string{"webhook_url": "https://receiver.example/"}}
	var err error
	s.mock, err = mockserver.New(mockserver.WithoutListener(), mockserver.WithFrozenClock(epoch),
		mockserver.WithWebhookClient(&http.Client{Transport: s}))
	require.NoError(t, err)
	defer s.mock.Close()

	settings := cmp.Or(string(r.Account), "{}")
	open := step{
		Send: "POST /_mock/accounts", Raw: &settings, Save: map[string]string{"key": "api_keys.0", "account": "account_id"},
	}
	for _, st := range append([]step{open}, r.Steps...) {
		s.mock.Advance(time.Millisecond) // searches put the newest first
		got := s.play(st)
		for name, path := range st.Save {
			s.saved[name] = fmt.Sprint(member(got["body"], path))
		}
		if st.Answer == nil {
			if status := got["status"].(json.Number); status >= "300" {
				return matched, []string{fmt.Sprintf("%s: the mock answered %v", st.Send, got)}
			}
			continue
		}
		for _, mismatch := range s.mismatches("answer", decode(st.Answer), got) {
			mismatches = append(mismatches, st.Send+": "+mismatch)
		}
		if len(mismatches) > 0 {
			break // the later steps build on this one
		}
		matched++
	}
	return matched, mismatches
}

// play returns the mock's answer in the shape of a recorded one.
func (s *session) play(st step) map[string]any {
	if st.Send == "webhooks" {
		return map[string]any{"body": s.takeWebhooks()}
	}
	resp, err := s.mock.HTTPClient().Do(s.request(st))
	require.NoError(s.t, err)
	defer resp.Body.Close()
	if s.damage != nil && st.Answer != nil {
		s.damage(resp)
	}
	body, err := io.ReadAll(resp.Body)
	require.NoError(s.t, err)

	got := map[string]any{"status": json.Number(fmt.Sprint(resp.StatusCode)), "body": decode(body)}
	if st.CheckHeaders {
		headers := map[string]any{}
		for _, name := range []string{"Content-Type", "Location", "Cache-Control", "Pragma"} {
			if value := resp.Header.Get(name); value != "" {
				headers[name] = value
			}
		}
		got["headers"] = headers
	}
	return got
}

func (s *session) request(st step) *http.Request {
	body := strings.ReplaceAll(string(st.Body), `"${account}"`, "${account}") // a number
	if st.Raw != nil {
		body = *st.Raw
	}
	method, target, _ := strings.Cut(s.expand(st.Send), " ")
	req, err := http.NewRequestWithContext(s.t.Context(), method, s.mock.URL(), strings.NewReader(s.expand(body)))
	require.NoError(s.t, err)
	req.URL.Opaque = target // sent as it was written, however badly escaped

	req.Header.Set("Authorization", "Bearer "+s.saved["key"])
	if st.Body != nil || st.Raw != nil {
		req.Header.Set("Content-Type", "application/json")
	}
	for name, value := range st.Headers {
		req.Header.Del(name)
		if value != nil {
			req.Header.Set(name, s.expand(*value))
		}
	}
	return req
}

var savedName = regexp.MustCompile(`\$\{\w+\}`)

func (s *session) expand(text string) string {
	return savedName.ReplaceAllStringFunc(text, func(name string) string { return cmp.Or(s.saved[name[2:len(name)-1]], name) })
}

// RoundTrip receives the mock's webhook messages.
func (s *session) RoundTrip(req *http.Request) (*http.Response, error) {
	defer req.Body.Close()
	body, err := io.ReadAll(req.Body)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.webhooks = append(s.webhooks, decode(body))
	return &http.Response{StatusCode: http.StatusOK, Body: http.NoBody}, err
}

func (s *session) takeWebhooks() []any {
	require.NoError(s.t, s.mock.WaitForWebhooks(s.t.Context()))
	s.mu.Lock()
	defer s.mu.Unlock()
	messages := s.webhooks
	s.webhooks = nil
	slices.SortStableFunc(messages, func(a, b any) int {
		return cmp.Compare(fmt.Sprint(member(a, "event_type")), fmt.Sprint(member(b, "event_type")))
	})
	return messages
}
