package control_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// worker is an account on a shared mock, with a webhook whose receiver always fails.
type worker struct {
	*mockserver.Account
	m           mock
	query, body string
	webhookID   string
	heard       *atomic.Int64
}

func (m mock) addWorker() worker {
	m.t.Helper()
	account, err := m.AddAccount(mockserver.AccountConfig{})
	require.NoError(m.t, err)
	w := worker{Account: account, m: m, heard: new(atomic.Int64)}
	w.query, w.body = fmt.Sprint("?account_id=", w.ID()), fmt.Sprintf(`{"account_id": %d}`, w.ID())
	receiver := httptest.NewServer(http.HandlerFunc(func(answer http.ResponseWriter, _ *http.Request) {
		w.heard.Add(1)
		answer.WriteHeader(http.StatusInternalServerError)
	}))
	m.t.Cleanup(receiver.Close)
	hook := fmt.Sprintf(`{"account_id": %d, "url": %q, "secret": "s", "events": ["card_payment_succeeded"]}`,
		w.ID(), receiver.URL)
	w.webhookID = decode[struct {
		ID string `json:"webhook_id"`
	}](m.t, m.call("POST /webhooks", hook, http.StatusCreated)).ID
	return w
}

func (w worker) takePayment() string {
	w.m.t.Helper()
	payment, err := w.Client().Payments.Create(w.m.t.Context(), permit)
	require.NoError(w.m.t, err)
	w.m.step(payment.ID, "pay", "")
	w.m.call("POST /webhooks/wait", w.body, http.StatusNoContent)
	return payment.ID
}

func (w worker) statuses() (statuses []string) {
	for _, m := range decode[list[message]](w.m.t, w.m.call("GET /webhooks/messages"+w.query, "", http.StatusOK)).Results {
		statuses = append(statuses, m.Status)
	}
	return statuses
}

var sharedLists = [...]string{"faults", "requests", "emails", "webhooks/messages", "webhooks"}

func (m mock) totals(query string) (totals [len(sharedLists)]int) {
	for i, name := range sharedLists {
		totals[i] = decode[list[any]](m.t, m.call("GET /"+name+query, "", http.StatusOK)).Total
	}
	return totals
}

func (m mock) retryWebhooks() {
	m.Advance(time.Minute)
	m.call("POST /webhooks/wait", "", http.StatusNoContent)
}

func TestAWorkerSeesAndResetsOnlyItsOwnAccount(t *testing.T) {
	m := start(t)
	one, two := m.addWorker(), m.addWorker()
	gone, kept := one.takePayment(), two.takePayment()
	for _, aim := range []string{
		`"account_id": 2`, `"account_id": 3`, `"payment_id": "` + gone + `"`, `"payment_id": "` + kept + `"`, `"times": 5`,
	} {
		m.call("POST /faults", `{"kind": "error", `+aim+`}`, http.StatusCreated)
	}
	assert.Equal(t, [...]int{1, 1, 1, 1, 1}, m.totals(one.query))
	assert.Equal(t, [...]int{5, 2, 2, 2, 2}, m.totals(""))

	m.call("POST /reset", one.body, http.StatusNoContent)
	assert.Equal(t, [...]int{0, 0, 0, 0, 1}, m.totals(one.query))
	assert.Equal(t, [...]int{3, 1, 1, 1, 2}, m.totals(""))
	m.call("GET /payments/"+gone, "", http.StatusNotFound)
	m.call("GET /payments/"+kept, "", http.StatusOK)
	m.retryWebhooks()
	assert.Equal(t, []int64{1, 2}, []int64{one.heard.Load(), two.heard.Load()})
}

func TestWorkersResetAtOnceWithoutDisturbingEachOther(t *testing.T) {
	shared := start(t)
	for range 4 {
		t.Run("worker", func(t *testing.T) {
			t.Parallel()
			w := mock{shared.Server, t}.addWorker()
			for round := range int64(10) {
				w.m.call("POST /reset", w.body, http.StatusNoContent)
				w.takePayment()
				require.Equal(t, [...]int{0, 1, 1, 1, 1}, w.m.totals(w.query))
				require.Equal(t, round+1, w.heard.Load())
			}
		})
	}
}

func TestAWorkerClearsOnlyItsOwnFaultsAndRequests(t *testing.T) {
	m := start(t)
	one, two := m.addWorker(), m.addWorker()
	for _, w := range []worker{one, two} {
		w.takePayment()
		require.NoError(t, m.AddFault(mockserver.Fault{Kind: mockserver.FaultError, AccountID: w.ID()}))
	}
	m.call("DELETE /faults"+one.query, "", http.StatusNoContent)
	m.call("DELETE /requests"+one.query, "", http.StatusNoContent)
	assert.Equal(t, [...]int{0, 0, 1, 1, 1}, m.totals(one.query))
	assert.Equal(t, [...]int{1, 1, 1, 1, 1}, m.totals(two.query))
}

func TestAResetRenewsOnlyItsAccountsRateLimit(t *testing.T) {
	m := start(t, mockserver.WithRateLimits(govukpay.Rates{Create: 1}))
	one, two := m.addWorker(), m.addWorker()
	create := func(w worker) int {
		req := httptest.NewRequest(http.MethodPost, "/v1/payments", nil)
		req.Header.Set("Authorization", "Bearer "+w.APIKey())
		answer := httptest.NewRecorder()
		m.Handler().ServeHTTP(answer, req)
		return answer.Code
	}
	one.takePayment()
	two.takePayment()
	one.Reset()
	assert.NotEqual(t, http.StatusTooManyRequests, create(one))
	assert.Equal(t, http.StatusTooManyRequests, create(two))
}

func TestAWorkerHoldsAndReleasesOnlyItsOwnMessages(t *testing.T) {
	m := start(t)
	one, two := m.addWorker(), m.addWorker()
	both := func() [][]string {
		one.takePayment()
		two.takePayment()
		return [][]string{one.statuses(), two.statuses()}
	}
	m.call("POST /webhooks/hold", one.body, http.StatusNoContent)
	m.call("POST /webhooks/release", two.body, http.StatusNoContent)
	m.call("POST /reset", two.body, http.StatusNoContent)
	assert.Equal(t, [][]string{{"held"}, {"pending"}}, both())

	m.call("POST /webhooks/hold", "", http.StatusNoContent)
	m.call("POST /webhooks/release", one.body, http.StatusNoContent)
	assert.Equal(t, [][]string{{"pending", "pending"}, {"pending", "held"}}, both())
}

func TestAWorkerDoesNotWaitForAnothersReceiver(t *testing.T) {
	silent := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
	}))
	t.Cleanup(silent.Close)
	m := start(t)
	m.call("POST /webhooks", `{"url": "`+silent.URL+`", "secret": "s"}`, http.StatusCreated)
	m.step(m.create(), "pay", "")
	m.addWorker().takePayment()
	m.call("POST /webhooks/wait", `{"account_id": 1, "timeout": "1ms"}`, http.StatusGatewayTimeout)
}

func TestARemovedWebhookHearsNothingMore(t *testing.T) {
	m := start(t)
	w := m.addWorker()
	w.takePayment()
	m.HoldWebhooks()
	w.takePayment()
	m.call("DELETE /webhooks/"+w.webhookID, "", http.StatusNoContent)
	m.ReleaseWebhooks()
	w.takePayment()
	m.retryWebhooks()

	assert.EqualValues(t, 1, w.heard.Load())
	assert.Equal(t, []string{"failed", "failed"}, w.statuses())
	assert.JSONEq(t, `{"total": 0, "results": []}`, m.call("GET /webhooks", "", http.StatusOK))
	assert.Contains(t, m.call("POST /webhooks/messages/"+m.WebhookMessages()[0].ID+"/send", "", http.StatusConflict),
		"has been removed")
	m.call("DELETE /webhooks/"+w.webhookID, "", http.StatusNotFound)
}

func TestAMistakenAccountIDChangesNothing(t *testing.T) {
	m := start(t)
	w := m.addWorker()
	w.takePayment()
	for _, c := range []struct {
		route, body string
		status      int
		says        string
	}{
		{"POST /reset", `{"account_id": 9}`, http.StatusBadRequest, "no account has the id 9"},
		{"POST /reset", `{"account_id": 0}`, http.StatusBadRequest, "no account has the id 0"},
		{"POST /reset", `{"accountId": 2}`, http.StatusBadRequest, `did you mean "account_id"?`},
		{"POST /reset?account_id=2", ``, http.StatusBadRequest, "go in its JSON body"},
		{"POST /webhooks/hold", `{"account_id": 9}`, http.StatusBadRequest, "no account has the id 9"},
		{"POST /webhooks/wait", `{"account_id": 9}`, http.StatusBadRequest, "no account has the id 9"},
		{"DELETE /requests?account_id=9", ``, http.StatusNotFound, "no account has the id 9"},
		{"DELETE /requests?account_id=", ``, http.StatusBadRequest, "whole number from 1"},
		{"DELETE /requests?account_id=undefined", ``, http.StatusBadRequest, "whole number from 1"},
		{"DELETE /requests", `{"account_id": 1}`, http.StatusBadRequest, "takes it in the query"},
	} {
		assert.Contains(t, decode[refusal](t, m.call(c.route, c.body, c.status)).Message, c.says)
	}
	assert.Equal(t, [...]int{0, 1, 1, 1, 1}, m.totals(w.query))
}
