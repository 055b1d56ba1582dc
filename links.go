package govukpay

// Links are the addresses related to a result. One that does not apply is the
// zero [Link]. The client never follows them.
type Links struct {
	Self    Link `json:"self,omitzero"`
	Events  Link `json:"events,omitzero"`
	Refunds Link `json:"refunds,omitzero"`
	// Cancel is present while the payment can be cancelled.
	Cancel Link `json:"cancel,omitzero"`
	// Capture is present while the payment is capturable, except in search results.
	Capture Link `json:"capture,omitzero"`
	// NextURL and NextURLPost lead the user to the payment pages, and
	// AuthURLPost takes the card of a moto_api payment. Each holds a token for
	// one use, so keep them out of logs. Search results never have them.
	NextURL     Link `json:"next_url,omitzero"`
	NextURLPost Link `json:"next_url_post,omitzero"`
	AuthURLPost Link `json:"auth_url_post,omitzero"`
}

// RelatedLinks are the addresses on a refund or a dispute.
type RelatedLinks struct {
	Self    Link `json:"self,omitzero"`
	Payment Link `json:"payment,omitzero"`
}

// Link is an address and the way to use it.
type Link struct {
	Href   string `json:"href"`
	Method string `json:"method,omitempty"`
	// Type is the content type to post Params as.
	Type   string     `json:"type,omitempty"`
	Params LinkParams `json:"params,omitzero"`
}

// LinkParams are the values to post to a [Link].
type LinkParams struct {
	ChargeTokenID string `json:"chargeTokenId,omitempty"`
	OneTimeToken  string `json:"one_time_token,omitempty"`
}
