package mockserver_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

// deliverTo has srv send one message to a receiver of the test's own.
func deliverTo(t *testing.T, srv *mockserver.Server, handler http.HandlerFunc) mockserver.WebhookMessage {
	t.Helper()
	receiver := httptest.NewServer(handler)
	defer receiver.Close()
	require.NoError(t, srv.AddWebhook(mockserver.Webhook{URL: receiver.URL + "/hook", Secret: signingSecret}))
	require.NoError(t, srv.CancelAsPayer(createOn(t, srv)))
	messages := settledMessages(t, srv)
	require.Len(t, messages, 1)
	require.Len(t, messages[0].Attempts, 1)
	return messages[0]
}

func TestARedirectIsFollowedAndMayLoseTheBody(t *testing.T) {
	for status, lost := range map[int]bool{301: true, 302: true, 303: true, 307: false, 308: false} {
		var method, body string
		m := deliverTo(t, mockserver.Start(t), func(w http.ResponseWriter, r *http.Request) {
			switch r.URL.Path {
			case "/hook":
				http.Redirect(w, r, "/moved", status)
			case "/moved":
				http.Redirect(w, r, "/final?token=private", http.StatusTemporaryRedirect)
			default:
				raw, _ := io.ReadAll(r.Body)
				method, body = r.Method, string(raw)
			}
		})
		want := []string{http.MethodPost, string(m.Body)}
		if lost {
			want = []string{http.MethodGet, ""}
		}
		assert.Equal(t, want, []string{method, body}, status)
		assert.Equal(t, mockserver.WebhookDelivered, m.Status)
		assert.Equal(t, lost, m.Attempts[0].BodyLost, status)
		assert.Equal(t, strings.TrimSuffix(m.URL, "/hook")+"/final", m.Attempts[0].RedirectedTo)
	}
}

func TestRedirectsThatNeverEndFailTheAttempt(t *testing.T) {
	hops := 0
	for failure, next := range map[string]func() string{
		"circle":       func() string { return "/hook" },
		"more than 50": func() string { hops++; return "/" + strconv.Itoa(hops) },
	} {
		m := deliverTo(t, mockserver.Start(t), func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, next(), http.StatusFound)
		})
		assert.Equal(t, mockserver.WebhookPending, m.Status)
		assert.Contains(t, m.Attempts[0].Failure, failure)
	}
}

func TestARedirectCannotReachTheGuardedRoutes(t *testing.T) {
	for name, address := range map[string]func(*mockserver.Server) string{
		"its own address": (*mockserver.Server).URL,
		"another spelling": func(srv *mockserver.Server) string {
			return strings.Replace(srv.URL(), "127.0.0.1", "LOCALHOST", 1)
		},
		"mounted elsewhere": func(srv *mockserver.Server) string {
			other := httptest.NewServer(http.StripPrefix("/pay", srv.Handler()))
			t.Cleanup(other.Close)
			return other.URL + "/pay"
		},
	} {
		for path, status := range map[string]int{
			"/_mock/reset": http.StatusTemporaryRedirect, "/v1/tasks/expired-charges-sweep": http.StatusPermanentRedirect,
			"/_mock/accounts": http.StatusFound, "/v1/api/accounts": http.StatusFound, "/": http.StatusSeeOther,
		} {
			srv := mockserver.Start(t)
			target := address(srv) + path
			m := deliverTo(t, srv, func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, target, status) })
			assert.Equal(t, http.StatusForbidden, m.Attempts[0].StatusCode, "%s: %s", name, path)
			assert.Len(t, srv.Account().Payments(), 1)
		}
	}
}

func TestABusyReceiverIsAskedOnceMoreWithinTheAttempt(t *testing.T) {
	for _, c := range []struct {
		name    string
		answers []int
		opts    []mockserver.Option
		want    []time.Duration
		status  mockserver.WebhookStatus
	}{
		{"recovers", []int{503, 200}, nil, []time.Duration{0, time.Second}, mockserver.WebhookDelivered},
		{"stays busy", []int{429, 429}, nil, []time.Duration{0, time.Second}, mockserver.WebhookPending},
		{
			"frozen clock", []int{429, 204}, []mockserver.Option{mockserver.WithFrozenClock(monday)},
			[]time.Duration{0, 0}, mockserver.WebhookDelivered,
		},
		{"another failure", []int{500}, nil, []time.Duration{0}, mockserver.WebhookPending},
	} {
		synctest.Test(t, func(t *testing.T) {
			began := time.Now()
			var asked []time.Duration
			srv := startWithReceiver(t, func(*http.Request) int {
				asked = append(asked, time.Since(began))
				return c.answers[min(len(asked), len(c.answers))-1]
			}, c.opts...)
			require.NoError(t, srv.CancelAsPayer(createOn(t, srv)))
			m := settledMessages(t, srv)[0]
			assert.Equal(t, c.want, asked, c.name)
			assert.Equal(t, c.status, m.Status, c.name)
			assert.Len(t, m.Attempts, 1, c.name)
		})
	}
}
