package connectorapi_test

import (
	"encoding/base64"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
	"github.com/govukpay/govukpay/mockserver"
)

func (r rig) worldpay(event connector.WorldpayEvent, providerID, refundID string) {
	require.NoError(r.t, r.Notifications.Worldpay(r.t.Context(), connector.WorldpayNotification{
		Event: event, ProviderID: providerID, RefundID: refundID, MerchantID: login.MerchantID,
	}))
}

func TestAWorldpayCaptureMakesATelephonePaymentRefundable(t *testing.T) {
	other := newRig(t).on(govukpay.ProviderWorldpay, connector.Credentials{Username: "u", Password: "p", MerchantID: "OTHER"})
	r := other.on(govukpay.ProviderWorldpay, login)
	namesake, id := other.telephone("order-1"), r.telephone("order-1")
	refund := func() error {
		return errOf(r.public().Refunds.Create(t.Context(), id, govukpay.CreateRefundRequest{Amount: 100}))
	}

	r.worldpay(connector.WorldpayCaptured, "order-unknown", "")
	r.worldpay("AUTHORISED", "order-1", "")
	assert.ErrorIs(t, refund(), govukpay.CodeRefundNotAvailable)

	r.worldpay(connector.WorldpayCaptured, "order-1", "")
	r.worldpay(connector.WorldpayCaptured, "order-1", "")
	assert.NoError(t, refund())
	assert.Equal(t, connector.StatusCaptureSubmitted, r.charge(namesake).Status)
}

func TestWorldpayEndsARefundOnceAndOnlyOnItsOwnCharge(t *testing.T) {
	r := newRig(t).on(govukpay.ProviderWorldpay, login)
	charge, other := r.paid(), r.paid()
	r.worldpay(connector.WorldpayCaptured, charge.ProviderID, "")
	good, bad := r.refund(charge.ID), r.refund(charge.ID)

	r.worldpay(connector.WorldpayRefunded, other.ProviderID, good)
	r.worldpay("SENT_FOR_REFUND", charge.ProviderID, good)
	assert.Equal(t, govukpay.RefundSubmitted, r.refundStatus(charge.ID, good))

	r.worldpay(connector.WorldpayRefunded, charge.ProviderID, good)
	r.worldpay(connector.WorldpayRefundFailed, charge.ProviderID, good)
	r.worldpay(connector.WorldpayRefundFailed, charge.ProviderID, bad)
	assert.Equal(t, govukpay.RefundSuccess, r.refundStatus(charge.ID, good))
	assert.Equal(t, govukpay.RefundError, r.refundStatus(charge.ID, bad))
	assert.Equal(t, govukpay.Pence(3505), r.charge(charge.ID).RefundSummary.AmountAvailable)
}

func TestWorldpayXMLIsReadWholeOrRefused(t *testing.T) {
	r := newRig(t).on(govukpay.ProviderWorldpay, login)
	id := r.telephone("order-1")
	send := func(body string) (int, string) {
		return r.raw("POST /v1/api/notifications/worldpay", body, "Content-Type", "text/xml")
	}
	message := func(order, journal, references string) string {
		return `<paymentService version="1.4" merchantCode="LICENSING"><notify><orderStatusEvent orderCode="` + order + `">
			<payment><cardHolderName><![CDATA[A Payer]]></cardHolderName></payment>
			<journal journalType="` + journal + `">` + references + `</journal></orderStatusEvent></notify></paymentService>`
	}
	capture := message("order-1", "CAPTURED", "")

	for name, c := range map[string]struct {
		body   string
		status int
		says   string
	}{
		"empty":         {"", 400, "no paymentService"},
		"another root":  {"<html/>", 400, "expected element type"},
		"cut off":       {capture[:len(capture)-5], 400, "syntax error"},
		"two documents": {capture + capture, 400, "more after"},
		"text first":    {"xml=" + capture, 400, "text where"},
		"two codes": {
			strings.Replace(capture, "orderCode=", `orderCode="order-2" orderCode=`, 1), 400, "repeats an attribute",
		},
		"two orders": {
			strings.Replace(capture, "<notify>", `<notify><orderStatusEvent orderCode="order-2"/>`, 1),
			400, "more than one orderStatusEvent",
		},
		"two journals": {
			strings.Replace(capture, "<payment>", `<journal journalType="REFUSED"/><payment>`, 1), 400, "more than one journal",
		},
		"not UTF-8": {`<?xml version="1.0" encoding="ISO-8859-1"?>` + capture, 400, "only UTF-8"},
		"no order":  {"<paymentService/>", 400, "orderCode"},
		"an entity": {`<!DOCTYPE paymentService [<!ENTITY e "order-1">]>` + message("&e;", "CAPTURED", ""), 400, "entity"},
		"oversized": {capture + strings.Repeat(" ", 1<<20), 413, "larger than 1 MiB"},
	} {
		status, body := send(c.body)
		assert.Equal(t, c.status, status, name)
		assert.Contains(t, body, c.says, name)
	}
	assert.Equal(t, connector.StatusCaptureSubmitted, r.charge(id).Status)

	_, body := send("\uFEFF" + `<?xml version="1.0" encoding="UTF-8"?>` +
		`<!DOCTYPE paymentService PUBLIC "-//Example//EN" "service.dtd">` + capture + "\n")
	assert.Equal(t, "[OK]", body)
	refundID := r.refund(id)
	send(message("order-1", "SENT_FOR_REFUND",
		`<journalReference type="refund_authorisation" reference="881"/>`+
			`<journalReference type="capture" reference="`+refundID+`"/>`))
	assert.Equal(t, govukpay.RefundSuccess, r.refundStatus(id, refundID))
}

func TestSmartpayMovesChargesAndRefunds(t *testing.T) {
	r := newRig(t).on(govukpay.ProviderSmartpay, login)
	good, bad := r.paid(), r.paid()
	send := func(items ...connector.SmartpayNotification) {
		require.NoError(t, r.Notifications.Smartpay(t.Context(), login, items...))
	}
	send(
		connector.SmartpayNotification{Event: connector.SmartpayCapture, ProviderID: "unknown"},
		connector.SmartpayNotification{
			Event: connector.SmartpayCapture, ProviderID: good.ProviderID, Failed: true, EventDate: start.AddDate(0, 0, 1),
		},
		connector.SmartpayNotification{Event: connector.SmartpayCapture, ProviderID: good.ProviderID, EventDate: start},
		connector.SmartpayNotification{Event: connector.SmartpayCapture, ProviderID: bad.ProviderID, Failed: true},
	)
	assert.Equal(t, connector.StatusCaptured, r.charge(good.ID).Status, "the earlier event counts")
	assert.Equal(t, connector.StatusCaptureError, r.charge(bad.ID).Status)

	paid, failed := r.refund(good.ID), r.refund(good.ID)
	send(
		connector.SmartpayNotification{Event: connector.SmartpayRefund, ProviderID: good.ProviderID, Reference: paid},
		connector.SmartpayNotification{Event: connector.SmartpayRefundFailed, ProviderID: good.ProviderID, Reference: failed},
	)
	assert.Equal(t, govukpay.RefundSuccess, r.refundStatus(good.ID, paid))
	assert.Equal(t, govukpay.RefundError, r.refundStatus(good.ID, failed))
}

func TestSmartpayNeedsTheChargesOwnCredentialsAndAWholeMessage(t *testing.T) {
	r, ctx := newRig(t).on(govukpay.ProviderSmartpay, login), t.Context()
	neighbour := connector.Credentials{Username: "neighbour", Password: "battery-staple"}
	r.on(govukpay.ProviderSmartpay, neighbour)
	require.NoError(t, errOf(r.srv.AddAccount(mockserver.AccountConfig{Provider: govukpay.ProviderSmartpay})))
	charge := r.paid()
	capture := connector.SmartpayNotification{Event: connector.SmartpayCapture, ProviderID: charge.ProviderID}

	for _, wrong := range []connector.Credentials{
		{Username: "licensing", Password: "guess"},
		{Username: "guess", Password: login.Password},
	} {
		assert.ErrorIs(t, r.Notifications.Smartpay(ctx, wrong, capture), govukpay.ErrUnauthorised)
	}
	status, _ := r.raw("POST /v1/api/notifications/smartpay", `{"notificationItems":[]}`)
	assert.Equal(t, 401, status, "an account without credentials does not match a request without them")
	assert.NoError(t, r.Notifications.Smartpay(ctx, neighbour, capture))

	status, body := r.raw("POST /v1/api/notifications/smartpay", `{"notificationItems":[
		{"NotificationRequestItem":{"eventCode":"CAPTURE","success":"true","eventDate":"2030-06-03T11:00:00+02:00",
			"pspReference":"p1","originalReference":"`+charge.ProviderID+`"}},
		{"NotificationRequestItem":{"eventCode":"CAPTURE"}}]}`,
		"Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte("licensing:correct-horse")))
	assert.Equal(t, 400, status)
	assert.Contains(t, body, "missing: [eventDate, pspReference]")
	assert.Equal(t, connector.StatusCaptureSubmitted, r.charge(charge.ID).Status)
}

func TestASandboxNotificationEndsOnlyASandboxCapture(t *testing.T) {
	r := newRig(t, mockserver.WithAccount(mockserver.AccountConfig{AwaitProvider: true}))
	for _, c := range []struct {
		charge     *connector.Charge
		sent, want connector.Status
	}{
		{r.paid(), connector.StatusCaptured, connector.StatusCaptured},
		{r.paid(), connector.StatusCaptureError, connector.StatusCaptureError},
		{r.paid(), connector.StatusAuthorisationSuccess, connector.StatusCaptureSubmitted},
		{r.on(govukpay.ProviderWorldpay, login).paid(), connector.StatusCaptured, connector.StatusCaptureSubmitted},
	} {
		require.NoError(t, r.Notifications.Sandbox(t.Context(), connector.SandboxNotification{
			ProviderID: c.charge.ProviderID, Status: c.sent,
		}))
		assert.Equal(t, c.want, r.charge(c.charge.ID).Status)
	}
}

func TestTheAdminTokenTravelsBesideSmartpaysCredentials(t *testing.T) {
	r := newRig(t, mockserver.WithoutListener(), mockserver.WithAdminToken("let-me-in")).on(govukpay.ProviderSmartpay, login)
	charge := r.paid()
	capture := connector.SmartpayNotification{Event: connector.SmartpayCapture, ProviderID: charge.ProviderID}
	stranger := r.srv.Connector(connector.WithHeader("Mock-Admin-Token", "a-guess"))
	assert.ErrorIs(t, stranger.Notifications.Smartpay(t.Context(), login, capture), govukpay.ErrUnauthorised)

	require.NoError(t, r.Notifications.Smartpay(t.Context(), login, capture))
	assert.Equal(t, connector.StatusCaptured, r.charge(charge.ID).Status)
}

func TestSmartpayMustSayWhetherACaptureWorked(t *testing.T) {
	r := newRig(t).on(govukpay.ProviderSmartpay, login)
	charge := r.paid()
	basic := "Basic " + base64.StdEncoding.EncodeToString([]byte(login.Username+":"+login.Password))
	send := func(event, success string) (int, string) {
		return r.raw("POST /v1/api/notifications/smartpay",
			`{"notificationItems":[{"NotificationRequestItem":{"eventCode":"`+event+
				`","eventDate":"2030-06-03T09:00:00Z","pspReference":"psp-1","originalReference":"`+charge.ProviderID+`"`+
				success+`}}]}`,
			"Authorization", basic)
	}
	for _, success := range []string{``, `,"success":null`, `,"success":"TRUE"`, `,"success":"yes"`} {
		status, body := send("CAPTURE", success)
		assert.Equal(t, 400, status, success)
		assert.Contains(t, body, "[success]", success)
	}
	_, body := send("REPORT_AVAILABLE", "")
	assert.Equal(t, "[accepted]", body, "an event that moves nothing need not say")
	assert.Equal(t, connector.StatusCaptureSubmitted, r.charge(charge.ID).Status)
}

func TestOnlyWorldpaysNotificationOverrulesAFailedCapture(t *testing.T) {
	w := newRig(t).on(govukpay.ProviderWorldpay, login)
	s := w.on(govukpay.ProviderSmartpay, login)
	late, failed := w.paid(), s.paid()
	require.NoError(t, w.srv.FailCapture(late.ID))
	require.NoError(t, s.srv.FailCapture(failed.ID))

	w.worldpay(connector.WorldpayCaptured, late.ProviderID, "")
	require.NoError(t, s.Notifications.Smartpay(t.Context(), login,
		connector.SmartpayNotification{Event: connector.SmartpayCapture, ProviderID: failed.ProviderID}))

	assert.Equal(t, connector.StatusCaptured, w.charge(late.ID).Status)
	assert.Equal(t, connector.StatusCaptureError, s.charge(failed.ID).Status)
}
