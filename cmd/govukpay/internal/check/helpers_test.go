package check

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/mockserver"
)

const (
	apiHost   = "api.pay.example"
	pagesHost = "card.pay.example"
	testKey   = "api_test_5ecret-key"
)

// exchange is a request that the check sent, and the answer that it is about to get.
type exchange struct {
	req    *http.Request
	sent   string
	status int
	header http.Header
	body   string
}

func (e *exchange) is(method, pathPattern string) bool {
	return e.req.Method == method && regexp.MustCompile(pathPattern).MatchString(e.req.URL.Path)
}

func (e *exchange) sendsCard() bool { return strings.Contains(e.sent, "cardNo=") }

// edit changes the JSON object in the answer.
func (e *exchange) edit(change func(body map[string]any)) {
	var body map[string]any
	if json.Unmarshal([]byte(e.body), &body) == nil {
		change(body)
		text, _ := json.Marshal(body)
		e.body = string(text)
	}
}

func (e *exchange) redirect(status int, to string) {
	e.status, e.body = status, ""
	e.header.Set("Location", to)
}

// proxy stands between the check and a mock that plays the account, with its
// pages on a second host. It opens no socket, whatever address it is given.
type proxy struct {
	account http.Handler
	alter   func(*exchange)
	seen    []*exchange
}

func (p *proxy) RoundTrip(req *http.Request) (*http.Response, error) {
	var sent []byte
	if req.Body != nil {
		sent, _ = io.ReadAll(req.Body)
		req.Body.Close()
	}
	inner := httptest.NewRequest(req.Method, req.URL.String(), bytes.NewReader(sent))
	inner.Header = req.Header.Clone()
	recorder := httptest.NewRecorder()
	p.account.ServeHTTP(recorder, inner)

	e := &exchange{req, string(sent), recorder.Code, recorder.Header(), recorder.Body.String()}
	p.seen = append(p.seen, e)
	if p.alter != nil {
		p.alter(e)
	}
	if err := req.Context().Err(); err != nil {
		return nil, err
	}
	if e.status == 0 {
		return nil, io.ErrUnexpectedEOF
	}
	e.header.Del("Content-Length")
	return &http.Response{
		StatusCode: e.status, Header: e.header, Body: io.NopCloser(strings.NewReader(e.body)), ContentLength: -1, Request: req,
	}, nil
}

// trial is one run of the check, on a fake clock.
type trial struct {
	account mockserver.AccountConfig
	mock    []mockserver.Option
	alter   func(*exchange)
	// interruptAt is the number of the request during which Ctrl-C is pressed.
	interruptAt int
}

type outcome struct {
	report, stderr string
	err            error
	seen           []*exchange
}

// run also holds every trial to the limits.
func (tr trial) run(t *testing.T) (o outcome) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		tr.account.APIKey = testKey
		mock := mockserver.Start(t, append(tr.mock, mockserver.WithAccount(tr.account),
			mockserver.WithoutListener(), mockserver.WithPublicURL("https://"+pagesHost))...)
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		network := &proxy{account: mock.Handler()}
		network.alter = func(e *exchange) {
			if len(network.seen) == tr.interruptAt {
				interrupt()
			}
			if tr.alter != nil {
				tr.alter(e)
			}
		}
		var stdout, stderr strings.Builder
		start := time.Now()
		err := run(ctx, environment(&stdout, &stderr, testKey, "https://"+apiHost), false, network)
		o = outcome{stdout.String(), stderr.String(), err, network.seen}

		require.LessOrEqual(t, len(o.seen), 100)
		require.Less(t, time.Since(start), 2*time.Minute)
		if o.report != "" {
			require.Contains(t, o.report, "sent "+strconv.Itoa(len(o.seen))+" requests")
		}
	})
	return o
}

func environment(stdout, stderr io.Writer, key, baseURL string) cli.Env {
	variables := map[string]string{"GOVUK_PAY_API_KEY": key, "GOVUK_PAY_BASE_URL": baseURL}
	return cli.Env{Stdout: stdout, Stderr: stderr, Getenv: func(name string) string { return variables[name] }}
}

// listed returns the steps that the report has under a heading.
func (o outcome) listed(v verdict) (names []string) {
	_, section, _ := strings.Cut(o.report, "\n"+string(v)+" (")
	section, _, _ = strings.Cut(section, "\n\n")
	for _, match := range regexp.MustCompile(`(?m)^  (\S.*)$`).FindAllStringSubmatch(section, -1) {
		names = append(names, match[1])
	}
	return names
}
