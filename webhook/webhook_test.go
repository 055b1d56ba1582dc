package webhook_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/webhook"
)

const secret = "webhook_test_s3cret"

func message(resourceType, state string) []byte {
	return []byte(`{"webhook_message_id":"m1","created_date":"2027-01-02T03:04:05.006Z","resource_id":"p1","api_version":1,
		"resource_type":"` + resourceType +
		`","event_type":"card_payment_failed","resource":{"payment_id":"p1","amount":500,"state":` + state + `}}`)
}

var declined = message("PAYMENT", `{"status":"declined","finished":true,"code":"P0010"}`)

func parse(body []byte) (*webhook.Event, error) {
	return webhook.Parse(body, webhook.Sign(body, secret), secret)
}

func TestSignMatchesTheServicesOwnVector(t *testing.T) {
	assert.Equal(t, "a678c8326237dc08acabed4ec3948ee82f94c4b35cdc44b68f26fa8ef595efff",
		webhook.Sign([]byte("We captured a £10 payment! 💷"), "This is my secret key! 🔑"))
}

func TestStatusesAreReadInTheAPIsWords(t *testing.T) {
	for _, tc := range []struct {
		word string
		code govukpay.Code
		want govukpay.Status
	}{
		{"declined", "P0010", govukpay.StatusFailed},
		{"timedout", "P0020", govukpay.StatusFailed},
		{"cancelled", "P0030", govukpay.StatusFailed},
		{"cancelled", "P0040", govukpay.StatusCancelled},
		{"error", "P0050", govukpay.StatusError},
	} {
		for _, resourceType := range []string{"PAYMENT", "payment"} {
			event, err := parse(message(resourceType, `{"status":"`+tc.word+`","finished":true,"code":"`+string(tc.code)+`"}`))
			require.NoError(t, err)
			assert.Equal(t, &webhook.Event{
				ID: "m1", Type: webhook.PaymentFailed, CreatedDate: time.Date(2027, 1, 2, 3, 4, 5, 6e6, time.UTC),
				APIVersion: 1, ResourceType: "payment", ResourceID: "p1",
				Payment: govukpay.Payment{
					ID: "p1", Amount: 500, State: govukpay.State{Status: tc.want, Finished: true, Code: tc.code},
				},
			}, event)
		}
	}
}

func TestMessageAboutSomethingElsePassesThrough(t *testing.T) {
	event, err := parse(
		[]byte(`{"webhook_message_id":"m1","event_type":"payout_paid","resource_type":"PAYOUT","resource":{"state":"paid"}}`),
	)
	require.NoError(t, err)
	assert.Equal(t, &webhook.Event{ID: "m1", Type: "payout_paid", ResourceType: "payout"}, event)
}

func TestOnlyAKnownSecretIsAccepted(t *testing.T) {
	good := webhook.Sign(declined, secret)
	for name, tc := range map[string]struct {
		signature string
		secrets   []string
		want      error
	}{
		"old secret":         {good, []string{"new", secret}, nil},
		"secret from a file": {good, []string{secret + "\r\n"}, nil},
		"upper case":         {strings.ToUpper(good), []string{secret}, nil},
		"other secret":       {good, []string{"other"}, webhook.ErrSignature},
		"other body":         {webhook.Sign(declined[1:], secret), []string{secret}, webhook.ErrSignature},
		"no signature":       {"", []string{secret}, webhook.ErrSignature},
		"short signature":    {good[:32], []string{secret}, webhook.ErrSignature},
		"long signature":     {good + "00", []string{secret}, webhook.ErrSignature},
		"no secret":          {good, nil, webhook.ErrNoSecret},
		"empty secret":       {webhook.Sign(declined, ""), []string{secret, " "}, webhook.ErrNoSecret},
	} {
		event, err := webhook.Parse(declined, tc.signature, tc.secrets...)
		assert.ErrorIs(t, err, tc.want, name)
		assert.Equal(t, tc.want == nil, event != nil, name)
	}
}

func TestEveryDigitOfTheSignatureCounts(t *testing.T) {
	good := webhook.Sign(declined, secret)
	for i := range len(good) {
		other := "0"
		if good[i] == '0' {
			other = "1"
		}
		_, err := webhook.Parse(declined, good[:i]+other+good[i+1:], secret)
		assert.ErrorIs(t, err, webhook.ErrSignature, "digit %d", i)
	}
}

func TestSpaceAroundTheBodyIsSignedToo(t *testing.T) {
	for _, body := range []string{" " + string(declined), string(declined) + "\n"} {
		_, err := webhook.Parse([]byte(body), webhook.Sign(declined, secret), secret)
		assert.ErrorIs(t, err, webhook.ErrSignature)
	}
}

func TestHandlerKeepsTheSecretsThatItWasGiven(t *testing.T) {
	secrets := []string{secret}
	handler, err := webhook.NewHandler(func(context.Context, *webhook.Event) error { return nil }, secrets...)
	require.NoError(t, err)
	secrets[0] = "reused for another handler"

	r, w := httptest.NewRequest(http.MethodPost, "/", strings.NewReader(string(declined))), httptest.NewRecorder()
	r.Header.Set(webhook.SignatureHeader, webhook.Sign(declined, secret))
	handler.ServeHTTP(w, r)
	assert.Equal(t, http.StatusOK, w.Code)
}

func TestEventSaysWhichSecretSignedIt(t *testing.T) {
	secrets := []string{"parking", "permits", "libraries"}
	claiming := []byte(strings.Replace(string(declined), "{", `{"secret_index":1,`, 1))
	for want, signer := range secrets {
		event, err := webhook.Parse(claiming, webhook.Sign(claiming, signer), secrets...)
		require.NoError(t, err)
		assert.Equal(t, want, event.SecretIndex)

		saved, err := json.Marshal(event)
		require.NoError(t, err)
		var opened webhook.Event
		require.NoError(t, json.Unmarshal(saved, &opened))
		assert.Equal(t, *event, opened)
	}
}

func TestSignedNonsenseIsMalformed(t *testing.T) {
	for _, body := range []string{
		"", "[]", "{}", `{"webhook_message_id":"m1","event_type":"e"}`, string(message("payment", "7")),
	} {
		_, err := parse([]byte(body))
		assert.ErrorIs(t, err, webhook.ErrMalformed, body)
	}
}

func TestHandlerAnswers(t *testing.T) {
	huge := strings.Repeat(" ", 1<<20) + string(declined)
	for name, tc := range map[string]struct {
		method, body, secret string
		failure              error
		status, handled      int
	}{
		"good":          {http.MethodPost, string(declined), secret, nil, 200, 1},
		"handler fails": {http.MethodPost, string(declined), secret, errors.New("private"), 500, 1},
		"forged":        {http.MethodPost, string(declined), "other", nil, 401, 0},
		"malformed":     {http.MethodPost, "{}", secret, nil, 400, 0},
		"too large":     {http.MethodPost, huge, secret, nil, 413, 0},
		"GET":           {http.MethodGet, "", secret, nil, 405, 0},
	} {
		handled := 0
		handler, err := webhook.NewHandler(func(_ context.Context, e *webhook.Event) error {
			assert.Equal(t, "m1", e.ID)
			handled++
			return tc.failure
		}, secret)
		require.NoError(t, err)
		r, w := httptest.NewRequest(tc.method, "/", strings.NewReader(tc.body)), httptest.NewRecorder()
		r.Header.Set("Pay-Signature", webhook.Sign([]byte(tc.body), tc.secret))
		handler.ServeHTTP(w, r)
		assert.Equal(t, tc.status, w.Code, name)
		assert.Equal(t, tc.handled, handled, name)
		assert.NotContains(t, w.Body.String(), "private")
	}
}

func TestHandlerNeedsASecret(t *testing.T) {
	_, err := webhook.NewHandler(func(context.Context, *webhook.Event) error { return nil }, "")
	assert.ErrorIs(t, err, webhook.ErrNoSecret)
}

func FuzzParse(f *testing.F) {
	f.Add(declined)
	f.Add([]byte(`{"webhook_message_id":"m","event_type":"e","resource":{"payment_id":"p","status":"SUCCEEDED",
		"metadata":{"a":1.50,"b":"\u00e9"},
		"settlement_summary":{"capture_submit_time":"2019-07-12T17:15:000Z","captured_date":"2019-07-12"}}}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		event, err := parse(body)
		if err != nil {
			require.ErrorIs(t, err, webhook.ErrMalformed)
			return
		}
		written, err := json.Marshal(event)
		require.NoError(t, err)
		again, err := parse(written)
		require.NoError(t, err)
		assert.Equal(t, event, again)
	})
}
