package connector

import (
	"strconv"

	"github.com/govukpay/govukpay/internal/pipeline"
)

const (
	accountPath         = "/v1/api/accounts/{gateway_account_id}"
	chargePath          = accountPath + "/charges/{charge_id}"
	frontendAccountPath = "/v1/frontend/accounts/{gateway_account_id}"
	frontendChargePath  = "/v1/frontend/charges/{charge_id}"
	notificationsPath   = "/v1/api/notifications"
)

// The API, with what repeating each call would do.
var (
	createAccount = pipeline.NewEndpoint("create account", pipeline.Once, "POST /v1/api/accounts")
	listAccounts  = pipeline.NewEndpoint("list accounts", pipeline.Read, "GET /v1/api/accounts")
	getAccount    = pipeline.NewEndpoint("get account", pipeline.Read, "GET "+accountPath)
	updateAccount = pipeline.NewEndpoint("update account", pipeline.Repeatable,
		"PATCH "+accountPath+"/description-analytics-id")
	getCredentials   = pipeline.NewEndpoint("get account with credentials", pipeline.Read, "GET "+frontendAccountPath)
	setCredentials   = pipeline.NewEndpoint("set credentials", pipeline.Repeatable, "PUT "+frontendAccountPath)
	getEmailSettings = pipeline.NewEndpoint("get email settings", pipeline.Read, "GET "+accountPath+"/email-notification")
	setEmailText     = pipeline.NewEndpoint("set email text", pipeline.Repeatable, "POST "+accountPath+"/email-notification")
	setEmailEnabled  = pipeline.NewEndpoint("set email enabled", pipeline.Repeatable, "PATCH "+accountPath+"/email-notification")

	createCharge  = pipeline.NewEndpoint("create charge", pipeline.Once, "POST "+accountPath+"/charges")
	searchCharges = pipeline.NewEndpoint("search charges", pipeline.Read, "GET "+accountPath+"/charges")
	getCharge     = pipeline.NewEndpoint("get charge", pipeline.Read, "GET "+chargePath)
	getEvents     = pipeline.NewEndpoint("get charge events", pipeline.Read, "GET "+chargePath+"/events")
	cancelCharge  = pipeline.NewEndpoint("cancel charge", pipeline.Repeatable, "POST "+chargePath+"/cancel")
	// A second sweep does no harm, but its counts would leave out the work of the first.
	sweepCharges = pipeline.NewEndpoint("sweep expired charges", pipeline.Once, "POST /v1/tasks/expired-charges-sweep")

	createRefund = pipeline.NewEndpoint("create refund", pipeline.Once, "POST "+chargePath+"/refunds")
	listRefunds  = pipeline.NewEndpoint("list refunds", pipeline.Read, "GET "+chargePath+"/refunds")
	getRefund    = pipeline.NewEndpoint("get refund", pipeline.Read, "GET "+chargePath+"/refunds/{refund_id}")

	listFrontendCharges = pipeline.NewEndpoint("list frontend charges", pipeline.Read, "GET /v1/frontend/charges")
	getFrontendCharge   = pipeline.NewEndpoint("get frontend charge", pipeline.Read, "GET "+frontendChargePath)
	setStatus           = pipeline.NewEndpoint("set charge status", pipeline.Repeatable, "PUT "+frontendChargePath+"/status")
	authoriseCharge     = pipeline.NewEndpoint("authorise charge", pipeline.Once, "POST "+frontendChargePath+"/cards")
	captureCharge       = pipeline.NewEndpoint("capture charge", pipeline.Repeatable, "POST "+frontendChargePath+"/capture")
	getChargeByToken    = pipeline.NewEndpoint("get charge by token", pipeline.Read, "GET /v1/frontend/tokens/{token}/charge")
	deleteToken         = pipeline.NewEndpoint("delete token", pipeline.Repeatable, "DELETE /v1/frontend/tokens/{token}")

	// Providers repeat their own notifications, so the connector has to bear it.
	notifyWorldpay = pipeline.NewEndpoint("send Worldpay notification", pipeline.Repeatable,
		"POST "+notificationsPath+"/worldpay")
	notifySmartpay = pipeline.NewEndpoint("send Smartpay notification", pipeline.Repeatable,
		"POST "+notificationsPath+"/smartpay")
	notifySandbox = pipeline.NewEndpoint("send sandbox notification", pipeline.Repeatable,
		"POST "+notificationsPath+"/sandbox")
)

// inAccount starts a call to an account, or to the resource in it that ids name.
func inAccount(e pipeline.Endpoint, accountID int64, ids ...string) *pipeline.Call {
	call := e.With(append([]string{strconv.FormatInt(accountID, 10)}, ids...)...)
	checkAccountID(&call.Problems, accountID)
	return call
}
