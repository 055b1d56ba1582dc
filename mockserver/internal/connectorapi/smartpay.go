package connectorapi

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

type smartpayItem struct {
	Event     string `json:"eventCode"`
	Date      string `json:"eventDate"`
	Original  string `json:"originalReference"`
	Reference string `json:"pspReference"`
	Success   string `json:"success"`
}

type smartpayEvent struct {
	code    string
	success bool
}

var smartpayOutcomes = map[smartpayEvent]outcome{
	{"CAPTURE", true}:        captured,
	{"CAPTURE", false}:       captureFailed,
	{"REFUND", true}:         refunded,
	{"REFUND", false}:        refundFailed,
	{"REFUND_FAILED", true}:  refundFailed,
	{"REFUND_FAILED", false}: refundFailed,
}

// smartpayNotification takes an account's provider credentials as its
// notification credentials, since no documented route sets the latter. A login
// reaches only the accounts that have it.
func smartpayNotification(c *call) (answer, error) {
	username, password, _ := c.request.BasicAuth()
	accounts := c.accountsWhere(engine.Smartpay, func(p *engine.Profile) bool { return p.Accepts(username, password) })
	if accounts == nil {
		return answer{}, refuse(http.StatusUnauthorized, "Credentials are required to access this resource.")
	}
	r, err := decode[struct {
		Items []struct {
			Item smartpayItem `json:"NotificationRequestItem"`
		} `json:"notificationItems"`
	}](c)
	if err = cmp.Or(err, fields{{"notificationItems", r.Items != nil}}.present()); err != nil {
		return answer{}, err
	}

	type dated struct {
		report
		at time.Time
	}
	// Every item is checked before any is applied, so that a refusal has changed nothing.
	reports := make([]dated, len(r.Items))
	for i, wrapper := range r.Items {
		item := wrapper.Item
		at, badDate := time.Parse(time.RFC3339, item.Date)
		// Without a clear word on success, a slip in the body would fail a payment.
		_, moves := smartpayOutcomes[smartpayEvent{item.Event, true}]
		unambiguous := !moves || item.Success == "true" || item.Success == "false"
		if err := cmp.Or(
			fields{
				{"eventCode", filled(item.Event)},
				{"eventDate", filled(item.Date)},
				{"pspReference", filled(item.Reference)},
			}.present(),
			fields{{"eventDate", badDate == nil}, {"success", unambiguous}}.valid(),
		); err != nil {
			return answer{}, err
		}
		outcome := smartpayOutcomes[smartpayEvent{item.Event, item.Success == "true"}]
		reports[i] = dated{report{engine.Smartpay, outcome, item.Original, item.Reference}, at}
	}
	slices.SortStableFunc(reports, func(a, b dated) int { return a.at.Compare(b.at) })
	for _, r := range reports {
		c.apply(r.report, accounts...)
	}
	return textAnswer("[accepted]"), nil
}
