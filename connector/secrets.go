package connector

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/govukpay/govukpay/internal/wire"
)

const hiddenMark = "[hidden]"

// secrets are the values in a request that must not come back in an error.
type secrets []string

// cardLike finds a card number however the answer has grouped it.
var cardLike = regexp.MustCompile(`\b\d(?:[ -]?\d){11,18}\b`)

// cutFrom hides each secret in text: as it is, and as a URL or a quoted string would hold it.
func (s secrets) cutFrom(text string) string {
	var forms []string
	for _, secret := range s {
		if secret != "" {
			quoted := strconv.Quote(secret)
			forms = append(forms, secret, url.PathEscape(secret), url.QueryEscape(secret), quoted[1:len(quoted)-1])
		}
	}
	// Longest first, or cutting a short secret out of a long one would leave the rest.
	slices.SortFunc(forms, func(a, b string) int { return len(b) - len(a) })
	var pairs []string
	for _, form := range forms {
		pairs = append(pairs, form, hiddenMark)
	}
	text = cardLike.ReplaceAllStringFunc(text, func(digits string) string {
		if slices.Contains(s, strings.NewReplacer(" ", "", "-", "").Replace(digits)) {
			return hiddenMark
		}
		return digits
	})
	return strings.NewReplacer(pairs...).Replace(text)
}

// cutFromError drops err's chain along with the secrets, as a JSON error can
// quote the value that it could not read. The error for too many items quotes
// nothing, and is what stops a retry.
func (s secrets) cutFromError(err error) error {
	if err == nil || len(s) == 0 || errors.Is(err, wire.ErrTooManyItems) {
		return err
	}
	return errors.New(s.cutFrom(err.Error()))
}

// LogValue keeps the charge's token and its payer's details out of package slog.
func (c Charge) LogValue() slog.Value {
	return slog.GroupValue(
		slog.String("charge_id", c.ID),
		slog.Int64("amount", int64(c.Amount)),
		slog.String("state", string(c.State.Status)),
	)
}

// LogValue keeps the payer's details out of package slog.
func (r CreateChargeRequest) LogValue() slog.Value {
	return slog.GroupValue(slog.Int64("amount", int64(r.Amount)))
}

// LogValue keeps the text that is searched for out of package slog.
func (f ChargeFilter) LogValue() slog.Value {
	return slog.GroupValue(slog.String("state", string(f.State)), slog.Time("from", f.From), slog.Time("to", f.To))
}

const hiddenCard = "connector.AuthoriseRequest{hidden}"

// Format hides the request from every verb of package fmt.
func (AuthoriseRequest) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, hiddenCard) }

// MarshalText hides the request from encoders.
func (AuthoriseRequest) MarshalText() ([]byte, error) { return []byte(hiddenCard), nil }

// LogValue hides the request from package slog.
func (AuthoriseRequest) LogValue() slog.Value { return slog.StringValue(hiddenCard) }

const hiddenCredentials = "connector.Credentials{hidden}"

// Format hides the credentials from every verb of package fmt.
func (Credentials) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, hiddenCredentials) }

// MarshalText hides the credentials from encoders.
func (Credentials) MarshalText() ([]byte, error) { return []byte(hiddenCredentials), nil }

// LogValue hides the credentials from package slog.
func (Credentials) LogValue() slog.Value { return slog.StringValue(hiddenCredentials) }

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

// LogValue logs what [Link.Format] prints.
func (l Link) LogValue() slog.Value { return slog.StringValue(fmt.Sprint(l)) }

// LogValue logs what [Link.Format] prints of each link.
func (l Links) LogValue() slog.Value { return slog.StringValue(fmt.Sprint(l)) }
