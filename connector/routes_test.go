package connector_test

import (
	"context"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
)

// routes has the 28 routes, with the search once for JSON and once for CSV.
var routes = []route{
	{
		"POST /v1/api/accounts", actsEachTime,
		`{"payment_provider":"worldpay","type":"live","description":"Licences","analytics_id":"GA-1"}`,
		reply{201, `{"gateway_account_id":"7"}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Accounts.Create(ctx, connector.CreateAccountRequest{
				Provider: govukpay.ProviderWorldpay, Type: connector.AccountLive, Description: "Licences", AnalyticsID: "GA-1",
			}))
		},
	},
	{
		"GET /v1/api/accounts", reads, "", reply{200, `{"accounts":[]}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Accounts.List(ctx))
		},
	},
	{
		"GET /v1/api/accounts/7", reads, "", reply{200, `{"gateway_account_id":"7"}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Accounts.Get(ctx, 7))
		},
	},
	{
		"PATCH /v1/api/accounts/7/description-analytics-id", actsOnce,
		`{"analytics_id":""}`, reply{200, `{}`},
		func(ctx context.Context, c *connector.Client) error {
			return c.Accounts.Update(ctx, 7, connector.UpdateAccountRequest{AnalyticsID: new(string)})
		},
	},
	{
		"GET /v1/frontend/accounts/7", reads, "", reply{200, `{"gateway_account_id":"7"}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Accounts.GetWithCredentials(ctx, 7))
		},
	},
	{
		"PUT /v1/frontend/accounts/7", actsOnce,
		`{"username":"licensing","password":"open \"sesame\" now","merchant_id":"LICENSING"}`, reply{200, ""},
		func(ctx context.Context, c *connector.Client) error {
			return c.Accounts.SetCredentials(ctx, 7, login)
		},
	},
	{
		"GET /v1/api/accounts/7/email-notification", reads, "", reply{200, `{"id":3,"template_body":null}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Accounts.EmailSettings(ctx, 7))
		},
	},
	{
		"POST /v1/api/accounts/7/email-notification", actsOnce,
		`{"custom-email-text":"Tight lines"}`, reply{200, `{}`},
		func(ctx context.Context, c *connector.Client) error {
			return c.Accounts.SetEmailText(ctx, 7, "Tight lines")
		},
	},
	{
		"PATCH /v1/api/accounts/7/email-notification", actsOnce,
		`{"op":"replace","path":"enabled","value":false}`, reply{200, `{}`},
		func(ctx context.Context, c *connector.Client) error {
			return c.Accounts.SetEmailEnabled(ctx, 7, false)
		},
	},
	{
		"POST /v1/api/accounts/7/charges", actsEachTime,
		`{"amount":3600,"reference":"ROD-7","description":"Rod & line",` +
			`"return_url":"https://service.example.org/done","gateway_account_id":"7"}`,
		reply{201, `{"charge_id":"ch1"}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Charges.Create(ctx, 7, licence))
		},
	},
	{
		"GET /v1/api/accounts/7/charges?from_date=2030-06-01T08%3A00%3A00Z&reference=a%26b&state=success&status=success",
		reads, "", reply{200, `{"results":[]}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Charges.List(ctx, 7, connector.ChargeFilter{
				Reference: "a&b",
				State:     govukpay.StatusSuccess,
				From:      time.Date(2030, 6, 1, 9, 0, 0, 0, time.FixedZone("BST", 3600)),
			}))
		},
	},
	{
		"GET /v1/api/accounts/7/charges", reads, "", reply{200, `Amount,GOV.UK Pay ID`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Charges.ListCSV(ctx, 7, connector.ChargeFilter{}))
		},
	},
	{
		"GET /v1/api/accounts/7/charges/ch1", reads, "", reply{200, `{"charge_id":"ch1"}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Charges.Get(ctx, 7, "ch1"))
		},
	},
	{
		"GET /v1/api/accounts/7/charges/ch1/events", reads, "", reply{200, `{"events":[]}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Charges.Events(ctx, 7, "ch1"))
		},
	},
	{
		"POST /v1/api/accounts/7/charges/ch1/cancel", actsOnce, "", reply{204, ""},
		func(ctx context.Context, c *connector.Client) error {
			return c.Charges.Cancel(ctx, 7, "ch1")
		},
	},
	{
		"POST /v1/tasks/expired-charges-sweep", actsEachTime, "", reply{200, `{"expiry-success":0,"expiry-failed":0}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Charges.Sweep(ctx))
		},
	},
	{
		"POST /v1/api/accounts/7/charges/ch1/refunds", actsEachTime,
		`{"amount":100,"refund_amount_available":3600}`, reply{202, `{"refund_id":"rf1"}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Refunds.Create(ctx, 7, "ch1", govukpay.CreateRefundRequest{Amount: 100, AmountAvailable: 3600}))
		},
	},
	{
		"GET /v1/api/accounts/7/charges/ch1/refunds", reads, "", reply{200, `{"payment_id":"ch1","_embedded":{"refunds":[]}}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Refunds.List(ctx, 7, "ch1"))
		},
	},
	{
		"GET /v1/api/accounts/7/charges/ch1/refunds/rf1", reads, "", reply{200, `{"refund_id":"rf1"}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Refunds.Get(ctx, 7, "ch1", "rf1"))
		},
	},
	{
		"GET /v1/frontend/charges?gatewayAccountId=7", reads, "", reply{200, `{"results":[]}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Frontend.Charges(ctx, 7))
		},
	},
	{
		"GET /v1/frontend/charges/ch1", reads, "", reply{200, `{"amount":3600,"status":"CREATED"}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Frontend.Charge(ctx, "ch1"))
		},
	},
	{
		"PUT /v1/frontend/charges/ch1/status", actsOnce,
		`{"new_status":"ENTERING CARD DETAILS"}`, reply{204, ""},
		func(ctx context.Context, c *connector.Client) error {
			return c.Frontend.SetStatus(ctx, "ch1", connector.StatusEnteringCardDetails)
		},
	},
	{
		"POST /v1/frontend/charges/ch1/cards", actsEachTime,
		`{"card_number":"4242424242424242","card_brand":"visa","cvc":"737","expiry_date":"09/34","cardholder_name":"A Payer",
			"address":{"line1":"1 Mill Lane","city":"Leeds","postcode":"LS1 1AA","country":"GB"}}`, reply{204, ""},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Frontend.Authorise(ctx, "ch1", card))
		},
	},
	{
		"POST /v1/frontend/charges/ch1/capture", actsOnce, "", reply{204, ""},
		func(ctx context.Context, c *connector.Client) error {
			return c.Frontend.Capture(ctx, "ch1")
		},
	},
	{
		"GET /v1/frontend/tokens/" + token + "/charge", reads, "", reply{200, `{"externalId":"ch1"}`},
		func(ctx context.Context, c *connector.Client) error {
			return errOf(c.Frontend.ChargeByToken(ctx, token))
		},
	},
	{
		"DELETE /v1/frontend/tokens/" + token, actsOnce, "", reply{204, ""},
		func(ctx context.Context, c *connector.Client) error {
			return c.Frontend.DeleteToken(ctx, token)
		},
	},
	{
		"POST /v1/api/notifications/sandbox", actsOnce,
		`{"transaction_id":"tx1","status":"CAPTURED"}`, reply{200, `OK`},
		func(ctx context.Context, c *connector.Client) error {
			return c.Notifications.Sandbox(ctx, connector.SandboxNotification{
				ProviderID: "tx1", Status: connector.StatusCaptured,
			})
		},
	},
	{
		"POST /v1/api/notifications/smartpay", actsOnce,
		`{"live":"false","notificationItems":[{"NotificationRequestItem":{
			"eventCode":"REFUND","eventDate":"2030-06-01T09:00:00Z","originalReference":"tx1",
			"pspReference":"rf1","success":"false"}}]}`, reply{200, `[accepted]`},
		func(ctx context.Context, c *connector.Client) error {
			return c.Notifications.Smartpay(ctx, login, connector.SmartpayNotification{
				Event: connector.SmartpayRefund, Failed: true, ProviderID: "tx1", Reference: "rf1",
				EventDate: time.Date(2030, 6, 1, 9, 0, 0, 0, time.UTC),
			})
		},
	},
	{
		"POST /v1/api/notifications/worldpay", actsOnce,
		`<?xml version="1.0" encoding="UTF-8"?>
<paymentService version="1.4" merchantCode="M"><notify><orderStatusEvent orderCode="tx&lt;1&#34;">` +
			`<payment><lastEvent>REFUNDED</lastEvent></payment><journal journalType="REFUNDED">` +
			`<bookingDate><date year="2030" month="6" dayOfMonth="1"></date></bookingDate>` +
			`<journalReference type="capture" reference="rf1"></journalReference>` +
			`</journal></orderStatusEvent></notify></paymentService>`, reply{200, `[OK]`},
		func(ctx context.Context, c *connector.Client) error {
			return c.Notifications.Worldpay(ctx, connector.WorldpayNotification{
				Event: connector.WorldpayRefunded, ProviderID: `tx<1"`, RefundID: "rf1", MerchantID: "M",
				BookingDate: govukpay.Date{Year: 2030, Month: time.June, Day: 1},
			})
		},
	},
}
