package webhook_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/govukpay/govukpay/webhook"
)

func ExampleNewHandler() {
	const secret = "webhook_test_example"
	handler, err := webhook.NewHandler(func(_ context.Context, event *webhook.Event) error {
		fmt.Println(event.Type, event.Payment.Amount, event.Payment.State.Status)
		return nil
	}, secret)
	if err != nil {
		log.Fatal(err)
	}

	// In a test, Sign stands in for GOV.UK Pay.
	body := `{"webhook_message_id": "m1", "event_type": "card_payment_failed", "resource_type": "PAYMENT",
		"resource": {"payment_id": "p1", "amount": 2500, "state": {"status": "declined", "finished": true}}}`
	r := httptest.NewRequest(http.MethodPost, "/webhook", strings.NewReader(body))
	r.Header.Set(webhook.SignatureHeader, webhook.Sign([]byte(body), secret))
	handler.ServeHTTP(httptest.NewRecorder(), r)
	// Output: card_payment_failed £25.00 failed
}
