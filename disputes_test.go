package govukpay_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
)

func TestDisputePageIsReadWithEitherSpellingOfItsLinks(t *testing.T) {
	for member, reason := range map[string]string{"links": "subscription_canceled", "_links": "subscription_cancelled"} {
		got, err := giving(t, `{"total":7,"count":1,"page":2,"`+member+
			`":{"next_page":{"href":"n"},"prev_page":{"href":"p"}},"results":[
			{"dispute_id":"d1","payment_id":"p1","amount":10,"fee":15,"net_amount":-25,"status":"lost","reason":"`+reason+`",
			"created_date":"2027-01-01T00:00:00.000Z","evidence_due_date":"2027-01-08T00:00:00.000Z","settlement_summary":{}}]}`).
			Disputes.Search(t.Context(), govukpay.DisputeFilter{})
		assertRead(t, &govukpay.Page[govukpay.Dispute]{
			Total: 7, Count: 1, Page: 2,
			Links: govukpay.PageLinks{Next: govukpay.Link{Href: "n"}, Previous: govukpay.Link{Href: "p"}},
			Results: []govukpay.Dispute{{
				ID: "d1", PaymentID: "p1", Amount: 10, Fee: 15, NetAmount: -25,
				Status: govukpay.DisputeLost, Reason: govukpay.ReasonSubscriptionCancelled,
				CreatedDate: utc("2027-01-01T00:00:00Z"), EvidenceDueDate: utc("2027-01-08T00:00:00Z"),
			}},
		}, got, err)
		assert.True(t, got.HasNext())
	}
}
