package connector_test

import (
	"context"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
)

func TestEachMethodSendsItsDocumentedRequest(t *testing.T) {
	for _, rt := range routes {
		t.Run(rt.target, func(t *testing.T) {
			s := newStub(t, rt.answer)
			require.NoError(t, rt.call(t.Context(), s.Client))
			require.Len(t, s.got, 1)
			assert.Equal(t, rt.target, s.got[0].target)
			if strings.HasPrefix(rt.sends, "{") {
				assert.JSONEq(t, rt.sends, s.got[0].body)
			} else {
				assert.Equal(t, rt.sends, s.got[0].body)
			}
			assert.Equal(t, strings.HasPrefix(rt.sends, "<"), s.got[0].header.Get("Content-Type") == "text/xml")
		})
	}
}

func TestLostAnswersAreRetriedOnlyWhereRepeatingIsHarmless(t *testing.T) {
	for _, rt := range routes {
		t.Run(rt.target, func(t *testing.T) {
			for _, failure := range []reply{lost, {500, `{"message":"unknown error"}`}} {
				s := newStub(t, failure, rt.answer)
				if err := rt.call(t.Context(), s.Client); rt.kind == actsEachTime {
					assert.ErrorAs(t, err, new(*govukpay.OutcomeUnknownError))
					assert.Len(t, s.got, 1)
				} else {
					assert.NoError(t, err)
					assert.Len(t, s.got, 2)
				}
			}
		})
	}
}

func TestASuccessStatusAloneIsNoResult(t *testing.T) {
	for _, rt := range routes {
		t.Run(rt.target, func(t *testing.T) {
			bodies := []string{
				"<html>Sign in</html>", "null", "[]",
				`{"message":"boom","status":"CREATED","charge_id":"ch1"}`, `{"status":"ok"}`,
			}
			// These answer with no more than this when they succeed.
			if setting := rt.answer == (reply{200, "{}"}) || rt.answer == (reply{200, ""}); !setting && rt.answer.body != "OK" {
				bodies = append(bodies, "", "{}")
			}
			for _, body := range bodies {
				err := rt.call(t.Context(), newStub(t, reply{200, body}).Client)
				assert.ErrorIs(t, err, govukpay.ErrUnavailable, body)
				if rt.kind == reads {
					assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown, body)
				} else {
					assert.ErrorIs(t, err, govukpay.ErrOutcomeUnknown, body)
				}
			}
		})
	}
}

func TestARefusalAfterALostAttemptIsSettledByReading(t *testing.T) {
	cancel := func(ctx context.Context, c *connector.Client) error { return c.Charges.Cancel(ctx, 7, "ch1") }
	capture := func(ctx context.Context, c *connector.Client) error { return c.Frontend.Capture(ctx, "ch1") }
	start := func(ctx context.Context, c *connector.Client) error {
		return c.Frontend.SetStatus(ctx, "ch1", connector.StatusEnteringCardDetails)
	}
	at := func(status string) reply { return reply{200, `{"charge_id":"ch1","status":"` + status + `"}`} }
	for name, c := range map[string]struct {
		call func(context.Context, *connector.Client) error
		read reply
		want error
	}{
		"cancel worked": {
			cancel, reply{200, `{"charge_id":"ch1","state":{"status":"cancelled","finished":true}}`}, nil,
		},
		"cancel came too late":          {cancel, at("CAPTURED"), govukpay.ErrInvalid},
		"cancel may be underway":        {cancel, at("AUTHORISATION READY"), govukpay.ErrOutcomeUnknown},
		"the read fails too":            {cancel, lost, govukpay.ErrOutcomeUnknown},
		"capture worked":                {capture, at("CAPTURE SUBMITTED"), nil},
		"capture is delayed":            {capture, at("AWAITING CAPTURE REQUEST"), nil},
		"capture came too late":         {capture, at("USER CANCELLED"), govukpay.ErrInvalid},
		"capture may have failed later": {capture, at("CAPTURE ERROR"), govukpay.ErrOutcomeUnknown},
		"capture may have lapsed":       {capture, at("EXPIRED"), govukpay.ErrOutcomeUnknown},
		"status was set":                {start, at("ENTERING CARD DETAILS"), nil},
		"status has moved on":           {start, at("CAPTURED"), govukpay.ErrOutcomeUnknown},
	} {
		t.Run(name, func(t *testing.T) {
			err := c.call(t.Context(), newStub(t, lost, reply{400, `{"message":"wrong state"}`}, c.read).Client)
			assert.ErrorIs(t, err, c.want)
			for _, other := range []error{govukpay.ErrInvalid, govukpay.ErrOutcomeUnknown} {
				if other != c.want { //nolint:errorlint // compares the table's own sentinels
					assert.NotErrorIs(t, err, other)
				}
			}
		})
	}
}

func TestATokenGoneAfterALostDeleteIsDeleted(t *testing.T) {
	assert.NoError(t, newStub(t, lost, reply{404, ""}).Frontend.DeleteToken(t.Context(), token))
	assert.ErrorIs(t, newStub(t, reply{404, ""}).Frontend.DeleteToken(t.Context(), token), govukpay.ErrNotFound)
}

func TestALostRefundExposesTheGuardThatWasRead(t *testing.T) {
	s := newStub(t, reply{200, `{"charge_id":"ch1","refund_summary":{"status":"available","amount_available":2900}}`}, lost)
	_, err := s.Refunds.Create(t.Context(), 7, "ch1", govukpay.CreateRefundRequest{Amount: 100})
	var unknown *govukpay.OutcomeUnknownError
	require.ErrorAs(t, err, &unknown)
	assert.Equal(t, govukpay.Pence(2900), unknown.AmountAvailable)
	require.Len(t, s.got, 2)
	assert.JSONEq(t, `{"amount":100,"refund_amount_available":2900}`, s.got[1].body)
}

func TestARefundIsNotSentWithoutItsGuard(t *testing.T) {
	s := newStub(t, lost)
	_, err := s.Refunds.Create(t.Context(), 7, "ch1", govukpay.CreateRefundRequest{Amount: 100})
	assert.ErrorIs(t, err, govukpay.ErrUnavailable)
	assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
	for _, r := range s.got {
		assert.Equal(t, "GET /v1/api/accounts/7/charges/ch1", r.target)
	}
}

func TestErrorsCarryTheMessageAndMatchTheirClass(t *testing.T) {
	for _, c := range []struct {
		body  string
		want  connector.APIError
		class error
	}{
		{`{"message":"No such charge"}`, connector.APIError{StatusCode: 404, Message: "No such charge"}, govukpay.ErrNotFound},
		{
			`{"code":"P0800","description":"Not found"}`,
			connector.APIError{StatusCode: 404, Message: "Not found"}, govukpay.ErrNotFound,
		},
		{
			`{"message":["a","b"],"error_identifier":"X"}`,
			connector.APIError{StatusCode: 412, Message: "a; b", Identifier: "X"}, govukpay.ErrConflict,
		},
		{`{"errors":["too long"]}`, connector.APIError{StatusCode: 422, Message: "too long"}, govukpay.ErrInvalid},
		{`<html>Forbidden: /v1/api</html>`, connector.APIError{StatusCode: 403}, govukpay.ErrUnauthorised},
	} {
		_, err := newStub(t, reply{c.want.StatusCode, c.body}).Charges.Get(t.Context(), 7, "ch1")
		var got *connector.APIError
		require.ErrorAs(t, err, &got)
		assert.Equal(t, c.want, *got)
		assert.ErrorIs(t, err, c.class)
		assert.ErrorContains(t, err, c.want.Message)
	}
}

func TestAnInvalidRequestNamesEachFieldAndIsNotSent(t *testing.T) {
	s, ctx := newStub(t, lost), t.Context()
	for fields, err := range map[string]error{
		"gateway_account_id amount reference description return_url": errOf(s.Charges.Create(ctx, 0,
			connector.CreateChargeRequest{Amount: -1})),
		"charge_id refund_id":   errOf(s.Refunds.Get(ctx, 7, "..", "")),
		"charge_id amount":      errOf(s.Refunds.Create(ctx, 7, "a/b", govukpay.CreateRefundRequest{})),
		"payment_provider type": errOf(s.Accounts.Create(ctx, connector.CreateAccountRequest{Provider: "barter", Type: "demo"})),
		"description":           s.Accounts.Update(ctx, 7, connector.UpdateAccountRequest{}),
		"username password":     s.Accounts.SetCredentials(ctx, 7, connector.Credentials{}),
		"custom-email-text":     s.Accounts.SetEmailText(ctx, 7, "\xff"),
		"status":                errOf(s.Charges.List(ctx, 7, connector.ChargeFilter{State: "paid"})),
		"token":                 s.Frontend.DeleteToken(ctx, ""),
		"notificationItems":     s.Notifications.Smartpay(ctx, login),
		"pspReference": s.Notifications.Smartpay(ctx, login, connector.SmartpayNotification{
			Event: connector.SmartpayRefund, ProviderID: "tx1",
		}),

		"orderCode journalReference bookingDate": s.Notifications.Worldpay(ctx, connector.WorldpayNotification{
			Event: connector.WorldpayRefunded, BookingDate: govukpay.Date{Year: 2030, Month: 2, Day: 30},
		}),
		"card_number card_brand cvc expiry_date address.line1 address.city address.postcode address.country": errOf(
			s.Frontend.Authorise(ctx, "ch1", connector.AuthoriseRequest{CardNumber: "42", CVC: "7", ExpiryDate: "13/30"})),
	} {
		var invalid *govukpay.ValidationError
		require.ErrorAs(t, err, &invalid, fields)
		var got []string
		for _, field := range invalid.Fields {
			got = append(got, field.Field)
		}
		assert.Equal(t, strings.Fields(fields), got)
	}
	assert.Empty(t, s.got)
}

func TestNewClientRefusesBadSettings(t *testing.T) {
	assert.ErrorContains(t, errOf(connector.NewClient("")), "base URL")
	for want, option := range map[string]connector.Option{
		"option is nil":      nil,
		"HTTP client is nil": connector.WithHTTPClient((*http.Client)(nil)),
		"timeout":            connector.WithTimeout(0),
		"name":               connector.WithHeader("Proxy Key", "v"),
		"client's own":       connector.WithHeader("idempotency-key", "v"),
		"printable":          connector.WithHeader("Proxy-Key", "a\r\nb"),
		"user agent":         connector.WithUserAgent("a\nb"),
	} {
		assert.ErrorContains(t, errOf(connector.NewClient("http://connector.invalid", option)), want)
	}
}
