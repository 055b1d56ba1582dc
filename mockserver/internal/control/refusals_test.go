package control_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay/mockserver"
)

func TestABadValueIsRefusedByName(t *testing.T) {
	m := start(t, mockserver.WithAPIKey("taken"))
	payment := "POST /payments/" + m.create()
	seed := func(fields string) string { return `{"payments": [{}, {` + fields + `}]}` }
	const hook = `{"url": "http://127.0.0.1:0", "secret": "s", `
	for _, c := range []struct{ route, body, field, says string }{
		{"POST /accounts", `{"provder": "stripe"}`, "provder", `did you mean "provider"?`},
		{"POST /accounts", `{"provider": "strip", "live": true}`, "provider", "use sandbox, stripe"},
		{"POST /accounts", `{"surcharges": {"credit": 5, "debit": -1, "prepaid_debit": 5}}`, "surcharges.debit", "from 0"},
		{"POST /accounts", `{"api_key": "taken"}`, "api_key", "belongs to account 1"},
		{"POST /accounts/1/keys", `{"api_key": "a b"}`, "api_key", "without spaces"},
		{"PATCH /accounts/1", `{"live": true, "disabled": true}`, "live", "cannot change"},
		{"PATCH /accounts/1", `{"provider": "gocardless", "disabled": true}`, "provider", "cannot change"},
		{"POST /agreements", `{"agreements": [{"agreement_id": "a b"}]}`, "agreements[0].agreement_id", "letters, digits"},
		{
			"POST /agreements", `{"agreements": [{"description": "` + strings.Repeat("x", 256) + `"}]}`,
			"agreements[0].description", "at most 255",
		},
		{
			"POST /agreements", `{"agreements": [{"status": "created", "cardholder_name": "A"}]}`,
			"agreements[0].cardholder_name", "has no card",
		},
		{"POST /faults", `{"kind": "capture_failure", "latency": "1s"}`, "latency", "in the background"},
		{"POST /payments", `{}`, "payments", "is required"},
		{"POST /payments", seed(`"account_id": 7`), "payments[1].account_id", "no account has the id 7"},
		{"POST /payments", seed(`"status": "paid", "amount": 5`), "payments[1].status", `"paid"`},
		{"POST /payments", seed(`"status": "failed", "code": "P0040"`), "payments[1].code", `"P0040"`},
		{"POST /payments", seed(`"amount": 0`), "payments[1].amount", "more than 0"},
		{"POST /payments", seed(`"amount": -5, "reference": "R"`), "payments[1].amount", "between 0 and"},
		{"POST /payments", seed(`"return_url": "/paid", "email": "b@example.com"`), "payments[1].return_url", "valid URL"},
		{"POST /payments", seed(`"metadata": {"a": 1, "a": 2}`), "payments[1].metadata.a", "appears twice"},
		{"POST /payments", seed(`"metadata": {"a": []}`), "payments[1].metadata", "String, Boolean or Number"},
		{
			"POST /payments", seed(`"status": "success", "card_number": "4000000000000002"`),
			"payments[1].card_number", "cannot leave a payment success",
		},
		{"POST /payments", seed(`"status": "success", "refunds": [600, 600, 1]`), "payments[1].refunds[1]", "the 400 left"},
		{"POST /payments", seed(`"created_date": "2026-01-01T09:00:00"`), "payments[1].created_date", "with a zone"},
		{"POST /payments", seed(`"created_date": "2027-01-01T09:00:00Z"`), "payments[1].created_date", "after the mock's time"},
		{payment + "/pay", `{"card_number": "4444333322221112"}`, "card_number", "not a valid card number"},
		{payment + "/pay", `{"expiry_date": "01/20"}`, "expiry_date", "in the future"},
		{payment + "/pay?card_number=4000000000000002", ``, "card_number", "no query parameters"},
		{payment + "/confirm", `{"card_number": "4444333322221111"}`, "card_number", "none is expected"},
		{payment + "/dispute", `{"reason": "spite"}`, "reason", "use one of"},
		{"POST /clock/advance", ``, "by", "is required"},
		{"POST /clock/advance", `{"by": "2d"}`, "by", `such as "91m" or "48h"`},
		{"POST /clock/advance", `{"by": "-1h"}`, "by", "positive"},
		{"POST /clock/advance", `{"by": 60}`, "by", "must be a string"},
		{"POST /faults", `{"times": 1}`, "kind", "is required"},
		{"POST /faults", `{"kind": "fire", "times": 1}`, "kind", "use one of"},
		{"POST /faults", `{"kind": "latency", "operation": "pay", "latency": "1s"}`, "operation", "use one of"},
		{"POST /faults", `{"kind": "error", "code": "P1"}`, "code", "not a code"},
		{"POST /faults", `{"kind": "error", "times": 0}`, "times", "more than 0"},
		{"POST /faults", `{"kind": "error", "probability": 50}`, "probability", "from 0 to 1"},
		{"POST /webhooks", `{"url": "localhost", "secret": "s"}`, "url", "absolute"},
		{"POST /webhooks", `{"url": "http://127.0.0.1:0"}`, "secret", "is required"},
		{"POST /webhooks", hook + `"events": ["card_payment_failed", "paid"]}`, "events[1]", "use one of"},
		{"GET /payments?page=0", ``, "page", "from 1"},
		{"GET /refunds?reference=R", ``, "reference", "unknown query parameter"},
	} {
		got := decode[refusal](t, m.call(c.route, c.body, http.StatusBadRequest))
		assert.Equal(t, c.field, got.Field, "%s %s", c.route, c.body)
		assert.Contains(t, got.Message, c.field+": ")
		assert.Contains(t, got.Message, c.says)
		assert.NotRegexp(t, `\d{16}|taken`, got.Message, "a card number or a key")
	}
	assert.Len(t, m.Account().Payments(), 1)
}

func TestOtherRefusalsHaveTheirOwnStatusAndAreJSON(t *testing.T) {
	m := start(t)
	paid := m.step(m.create(), "pay", "").ID
	for _, c := range []struct {
		route, body string
		status      int
		says        string
	}{
		{"POST /payments/" + paid + "/pay", "", http.StatusConflict, "is success (CAPTURED)"},
		{"POST /payments/" + m.create() + "/dispute", "", http.StatusConflict, "is created"},
		{"POST /payments/nope/pay", "", http.StatusNotFound, "no payment"},
		{"POST /agreements/nope/confirm-direct-debit", "", http.StatusNotFound, "no agreement"},
		{"POST /webhooks/messages/nope/send", "", http.StatusNotFound, "webhook messages"},
		{"GET /accounts/first", "", http.StatusNotFound, "a number"},
		{"GET /payments?account_id=2", "", http.StatusNotFound, "no account"},
		{"GET /nope", "", http.StatusNotFound, "no such route"},
		{"GET /reset", "", http.StatusMethodNotAllowed, "takes POST"},
		{"POST /accounts", "{", http.StatusBadRequest, "ends too soon"},
		{"POST /accounts", strings.Repeat("[", 20000), http.StatusBadRequest, "depth"},
		{"POST /accounts", strings.Repeat(" ", 1<<20+1), http.StatusRequestEntityTooLarge, "1 MiB"},
	} {
		assert.Contains(t, decode[refusal](t, m.call(c.route, c.body, c.status)).Message, c.says)
	}
}
