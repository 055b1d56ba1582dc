package connector

import (
	"errors"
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
	if len(forms) == 0 {
		return text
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
