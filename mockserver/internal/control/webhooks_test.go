package control_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/webhook"
)

type message struct {
	ID       string `json:"webhook_message_id"`
	Status   string `json:"status"`
	Attempts []struct {
		StatusCode int `json:"status_code"`
	} `json:"attempts"`
}

func TestWebhooksAreHeldReorderedAndRepeated(t *testing.T) {
	heard := make(chan webhook.EventType, 10)
	handler, err := webhook.NewHandler(func(_ context.Context, event *webhook.Event) error {
		heard <- event.Type
		return nil
	}, "a-secret")
	require.NoError(t, err)
	receiver := httptest.NewServer(handler)
	defer receiver.Close()

	m := start(t)
	messages := func() []message {
		return decode[list[message]](t, m.call("GET /webhooks/messages", "", http.StatusOK)).Results
	}
	m.call("POST /webhooks", `{"url": "`+receiver.URL+`", "secret": "a-secret"}`, http.StatusCreated)
	m.call("POST /webhooks/hold", "", http.StatusNoContent)
	m.step(m.create(), "pay", "")
	held := messages()
	require.Len(t, held, 2)
	assert.Equal(t, "held", held[0].Status)

	m.call("POST /webhooks/messages/"+held[1].ID+"/send", "", http.StatusNoContent)
	m.call("POST /webhooks/release", "", http.StatusNoContent)
	m.call("POST /webhooks/messages/"+held[0].ID+"/send", "", http.StatusNoContent)
	m.call("POST /webhooks/wait", "", http.StatusNoContent)

	require.Len(t, heard, 3)
	assert.Equal(t, []webhook.EventType{"card_payment_captured", "card_payment_succeeded", "card_payment_succeeded"},
		[]webhook.EventType{<-heard, <-heard, <-heard})
	repeated := messages()[0]
	assert.Equal(t, "delivered", repeated.Status)
	require.Len(t, repeated.Attempts, 2)
	assert.Equal(t, 2, repeated.Attempts[1].StatusCode/100)
}

func TestWaitingForASilentReceiverTimesOut(t *testing.T) {
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
	}))
	t.Cleanup(receiver.Close)
	m := start(t)
	m.call("POST /webhooks",
		`{"url": "`+receiver.URL+`", "secret": "a-secret", "events": ["card_payment_failed"]}`, http.StatusCreated)
	m.step(m.create(), "cancel-as-payer", "")
	m.call("POST /webhooks/wait", `{"timeout": "1ms"}`, http.StatusGatewayTimeout)
}
