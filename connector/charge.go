package connector

import (
	"cmp"
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
)

// Charge is a payment as the connector reports it. Each route reports a
// different part, and the rest is zero.
type Charge struct {
	// ID is also the payment's ID in the public API.
	ID          string         `json:"charge_id"`
	AccountID   int64          `json:"gateway_account_id,omitempty"`
	Amount      govukpay.Pence `json:"amount"`
	Reference   string         `json:"reference,omitempty"`
	Description string         `json:"description,omitempty"`
	ReturnURL   string         `json:"return_url,omitempty"`
	Email       string         `json:"email,omitempty"`
	CreatedDate time.Time      `json:"created_date,omitzero"`

	// Status is reported by searches and by [FrontendService]. State is worked
	// out from it when the answer has none.
	Status Status         `json:"status,omitempty"`
	State  govukpay.State `json:"state,omitzero"`

	Provider govukpay.Provider `json:"payment_provider,omitempty"`
	// ProviderID is the provider's own identifier, by which its notifications name the charge.
	ProviderID  string               `json:"gateway_transaction_id,omitempty"`
	CardDetails govukpay.CardDetails `json:"card_details,omitzero"`

	RefundSummary     govukpay.RefundSummary     `json:"refund_summary,omitzero"`
	SettlementSummary govukpay.SettlementSummary `json:"settlement_summary,omitzero"`
	Links             Links                      `json:"links,omitempty"`
	// History is reported by [FrontendService.ChargeByToken], oldest first.
	History []StatusChange `json:"events,omitempty"`
}

// StatusChange is a status that a charge reached.
type StatusChange struct {
	Status  Status    `json:"status"`
	Updated time.Time `json:"updated,omitzero"`
}

// UnmarshalJSON reads a charge in the shape of any of the connector's routes.
func (c *Charge) UnmarshalJSON(data []byte) error {
	var w *chargeWire
	if err := json.Unmarshal(data, &w); err != nil || w == nil {
		return err
	}
	*c = w.value()
	return nil
}

func (c *Charge) complete() bool { return c.ID != "" }

type plainCharge Charge

type chargeWire struct {
	plainCharge
	ID          looseText `json:"charge_id"`
	AccountID   looseInt  `json:"gateway_account_id"`
	CreatedDate looseTime `json:"created_date"`
	CardBrand   string    `json:"card_brand"`
	Account     Account   `json:"gateway_account"`
	History     []struct {
		Status  Status    `json:"status"`
		Updated looseTime `json:"updated"`
	} `json:"events"`

	// The token route writes out the connector's database record.
	RecordID          looseText `json:"externalId"`
	RecordProviderID  string    `json:"gatewayTransactionId"`
	RecordReturnURL   string    `json:"returnUrl"`
	RecordAccount     Account   `json:"gatewayAccount"`
	RecordCreatedDate looseTime `json:"createdDate"`
}

func (w *chargeWire) value() Charge {
	c, account := Charge(w.plainCharge), cmp.Or(w.Account, w.RecordAccount)
	c.ID = string(cmp.Or(w.ID, w.RecordID))
	c.AccountID = cmp.Or(int64(w.AccountID), account.ID)
	c.Provider = cmp.Or(c.Provider, account.Provider)
	c.ProviderID = cmp.Or(c.ProviderID, w.RecordProviderID)
	c.ReturnURL = cmp.Or(c.ReturnURL, w.RecordReturnURL)
	c.CreatedDate = time.Time(cmp.Or(w.CreatedDate, w.RecordCreatedDate))
	c.CardDetails.CardBrand = cmp.Or(c.CardDetails.CardBrand, w.CardBrand)
	if c.State.Status == "" {
		c.State = c.Status.State()
	}
	if len(c.Links) == 0 {
		c.Links = nil
	}
	for _, change := range w.History {
		c.History = append(c.History, StatusChange{change.Status, time.Time(change.Updated)})
	}
	return c
}

// Links are the addresses related to a charge. The client never follows them.
type Links []Link

// Link is an address and the way to use it. Printing or logging one hides any
// address that may hold a token. JSON keeps it.
type Link struct {
	// Rel names the link, such as "self", "refunds" or "next_url".
	Rel string `json:"rel"`
	govukpay.Link
}

// Get returns the link named rel, or the zero Link.
func (l Links) Get(rel string) Link {
	if i := slices.IndexFunc(l, func(link Link) bool { return link.Rel == rel }); i >= 0 {
		return l[i]
	}
	return Link{}
}

// NextURL returns where to send the user to pay. It is set by
// [ChargesService.Create] and [ChargesService.Get] while the user can still do so.
func (c *Charge) NextURL() string { return c.Links.Get("next_url").Href }

// Token returns the token in [Charge.NextURL], for [FrontendService.ChargeByToken].
func (c *Charge) Token() string {
	posted := c.Links.Get("next_url_post").Params.ChargeTokenID
	next, err := url.Parse(c.NextURL())
	if err != nil {
		return posted
	}
	_, inPath, _ := strings.Cut(next.Path, "/secure/")
	return cmp.Or(posted, next.Query().Get("chargeTokenId"), inPath)
}
