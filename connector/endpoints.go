package connector

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/govukpay/govukpay/internal/pipeline"
)

// endpoint is one of the connector's routes, and what repeating a call to it would do.
type endpoint struct {
	op     string
	policy pipeline.Policy
	// route is a method and a path, whose placeholders name its ids.
	route string
}

const (
	accountPath = "/v1/api/accounts/{gateway_account_id}"
	chargePath  = accountPath + "/charges/{charge_id}"
)

var (
	createAccount    = endpoint{"create account", pipeline.Once, "POST /v1/api/accounts"}
	listAccounts     = endpoint{"list accounts", pipeline.Read, "GET /v1/api/accounts"}
	getAccount       = endpoint{"get account", pipeline.Read, "GET " + accountPath}
	updateAccount    = endpoint{"update account", pipeline.Repeatable, "PATCH " + accountPath + "/description-analytics-id"}
	getCredentials   = endpoint{"get account with credentials", pipeline.Read, "GET /v1/frontend/accounts/{gateway_account_id}"}
	setCredentials   = endpoint{"set credentials", pipeline.Repeatable, "PUT /v1/frontend/accounts/{gateway_account_id}"}
	getEmailSettings = endpoint{"get email settings", pipeline.Read, "GET " + accountPath + "/email-notification"}
	setEmailText     = endpoint{"set email text", pipeline.Repeatable, "POST " + accountPath + "/email-notification"}
	setEmailEnabled  = endpoint{"set email enabled", pipeline.Repeatable, "PATCH " + accountPath + "/email-notification"}

	createCharge  = endpoint{"create charge", pipeline.Once, "POST " + accountPath + "/charges"}
	searchCharges = endpoint{"search charges", pipeline.Read, "GET " + accountPath + "/charges"}
	getCharge     = endpoint{"get charge", pipeline.Read, "GET " + chargePath}
	getEvents     = endpoint{"get charge events", pipeline.Read, "GET " + chargePath + "/events"}
	cancelCharge  = endpoint{"cancel charge", pipeline.Repeatable, "POST " + chargePath + "/cancel"}
	// A second sweep does no harm, but its counts would leave out the work of the first.
	sweepCharges = endpoint{"sweep expired charges", pipeline.Once, "POST /v1/tasks/expired-charges-sweep"}

	createRefund = endpoint{"create refund", pipeline.Once, "POST " + chargePath + "/refunds"}
	listRefunds  = endpoint{"list refunds", pipeline.Read, "GET " + chargePath + "/refunds"}
	getRefund    = endpoint{"get refund", pipeline.Read, "GET " + chargePath + "/refunds/{refund_id}"}

	listFrontendCharges = endpoint{"list frontend charges", pipeline.Read, "GET /v1/frontend/charges"}
	getFrontendCharge   = endpoint{"get frontend charge", pipeline.Read, "GET /v1/frontend/charges/{charge_id}"}
	setStatus           = endpoint{"set charge status", pipeline.Repeatable, "PUT /v1/frontend/charges/{charge_id}/status"}
	authoriseCharge     = endpoint{"authorise charge", pipeline.Once, "POST /v1/frontend/charges/{charge_id}/cards"}
	captureCharge       = endpoint{"capture charge", pipeline.Repeatable, "POST /v1/frontend/charges/{charge_id}/capture"}
	getChargeByToken    = endpoint{"get charge by token", pipeline.Read, "GET /v1/frontend/tokens/{token}/charge"}
	deleteToken         = endpoint{"delete token", pipeline.Repeatable, "DELETE /v1/frontend/tokens/{token}"}

	// Providers repeat their own notifications, so the connector has to bear it.
	notifyWorldpay = endpoint{"send Worldpay notification", pipeline.Repeatable, "POST /v1/api/notifications/worldpay"}
	notifySmartpay = endpoint{"send Smartpay notification", pipeline.Repeatable, "POST /v1/api/notifications/smartpay"}
	notifySandbox  = endpoint{"send sandbox notification", pipeline.Repeatable, "POST /v1/api/notifications/sandbox"}
)

// with starts a call to the resource that ids name.
func (e endpoint) with(ids ...string) *call {
	req := &call{endpoint: e, ids: ids}
	rest := e.route
	for _, id := range ids {
		var name string
		_, rest, _ = strings.Cut(rest, "{")
		name, rest, _ = strings.Cut(rest, "}")
		req.problems.ID(name, id)
	}
	return req
}

// in starts a call to an account, or to the resource in it that ids name.
func (e endpoint) in(accountID int64, ids ...string) *call {
	req := e.with(append([]string{strconv.FormatInt(accountID, 10)}, ids...)...)
	checkAccountID(&req.problems, accountID)
	return req
}

// wrap names the operation in err, if there is one.
func (e endpoint) wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("connector: %s: %w", e.op, err)
}
