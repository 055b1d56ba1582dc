package connector_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/connector"
)

func TestSecretsEchoedByTheServerReachNoErrorOrLog(t *testing.T) {
	ctx := t.Context()
	for name, c := range map[string]struct {
		echo, secret string
		call         func(*stub) error
	}{
		"card": {
			"4242424242424242", "4242", func(s *stub) error { return errOf(s.Frontend.Authorise(ctx, "ch1", card)) },
		},
		"card in groups": {
			"4242-4242-4242-4242", "4242", func(s *stub) error { return errOf(s.Frontend.Authorise(ctx, "ch1", card)) },
		},
		"cvc":      {"cvc=737", "cvc=737", func(s *stub) error { return errOf(s.Frontend.Authorise(ctx, "ch1", card)) }},
		"password": {login.Password, "sesame", func(s *stub) error { return s.Accounts.SetCredentials(ctx, 7, login) }},
		"escaped password": {
			url.QueryEscape(login.Password), "sesame", func(s *stub) error { return s.Accounts.SetCredentials(ctx, 7, login) },
		},
		"token read":    {token, token, func(s *stub) error { return errOf(s.Frontend.ChargeByToken(ctx, token)) }},
		"token deleted": {token, token, func(s *stub) error { return s.Frontend.DeleteToken(ctx, token) }},
		"basic credentials": {"bGljZW5zaW5nOm9wZW4gInNlc2FtZSIgbm93", "bGljZW5z", func(s *stub) error {
			return s.Notifications.Smartpay(ctx, login, connector.SmartpayNotification{
				Event: connector.SmartpayCapture, ProviderID: "tx1",
			})
		}},
	} {
		t.Run(name, func(t *testing.T) {
			message, err := json.Marshal("could not use " + c.echo)
			require.NoError(t, err)
			body := `{"message":` + string(message) + `}`
			for _, script := range [][]reply{{{400, body}}, {{500, body}}, {{200, body}}, {lost, {400, body}}} {
				s := newStub(t, script...)
				err := c.call(s)
				require.Error(t, err)
				assert.NotContains(t, fmt.Sprintf("%+v %s", err, &s.log), c.secret)
			}
			assert.ErrorContains(t, c.call(newStub(t, reply{400, body})), "could not use")
		})
	}
}

func TestValuesThatHoldSecretsPrintWithoutThem(t *testing.T) {
	var charge connector.Charge
	require.NoError(t, json.Unmarshal([]byte(`{"charge_id":"ch1","links":[
		{"rel":"next_url","href":"https://pay.example/secure/`+token+`"},
		{"rel":"next_url_post","href":"https://pay.example/secure","params":{"chargeTokenId":"`+token+`"}}]}`), &charge))

	var out bytes.Buffer
	for _, value := range []any{
		card, &card, login, charge, &charge, charge.Links, charge.Links[0], struct{ Login connector.Credentials }{login},
	} {
		for _, verb := range []string{"%v", "%+v", "%#v", "%s"} {
			fmt.Fprintf(&out, verb, value)
		}
		slog.New(slog.NewJSONHandler(&out, nil)).Info("", "value", value)
	}
	for _, secret := range []string{"4242 4242", "CVC", "sesame", token} {
		assert.NotContains(t, out.String(), secret)
	}
	assert.Contains(t, out.String(), "ch1")
}

func TestAGuardsHeaderGoesBesideSmartpaysAndIsNeverShown(t *testing.T) {
	s := newStub(t, reply{401, `{"message":"let-me-in is not the key"}`})
	client, err := connector.NewClient("http://connector.invalid",
		connector.WithHTTPClient(&http.Client{Transport: s}), connector.WithHeader("Proxy-Key", "let-me-in\n"))
	require.NoError(t, err)

	err = client.Notifications.Smartpay(t.Context(), login, connector.SmartpayNotification{
		Event: connector.SmartpayCapture, ProviderID: "tx1",
	})
	assert.ErrorContains(t, err, "is not the key")
	assert.NotContains(t, fmt.Sprintf("%v %#v", err, client), "let-me-in")
	assert.Equal(t, "let-me-in", s.got[0].header.Get("Proxy-Key"))
	assert.Contains(t, s.got[0].header.Get("Authorization"), "Basic ")

	require.Error(t, errOf(client.Accounts.List(t.Context())))
	assert.Empty(t, s.got[1].header.Get("Authorization"), "one call's headers stay out of the next")
}
