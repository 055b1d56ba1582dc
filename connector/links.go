package connector

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/govukpay/govukpay"
)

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

// tokenFree are the links known to hold no token.
var tokenFree = [...]string{"self", "refunds", "capture", "cardAuth", "cardCapture"}

// Format prints the link's name, and its address if that holds no token.
func (l Link) Format(f fmt.State, _ rune) {
	address := hiddenMark
	if slices.Contains(tokenFree[:], l.Rel) {
		address = l.Href
	}
	_, _ = fmt.Fprintf(f, "{%s %s}", l.Rel, address)
}
