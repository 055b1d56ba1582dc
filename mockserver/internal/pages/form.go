package pages

import (
	"net/url"
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// field is one input of a form.
type field struct {
	ID, Name    string
	Label, Hint string
	// SpokenLabel, if set, is the input's accessible name in place of Label.
	SpokenLabel  string
	Autocomplete string
	// Type is "text" when empty.
	Type      string
	Numeric   bool
	MaxLength int
	// These are the real page's. A label's class is LabelClass, or else ID, with "-label".
	Class, GroupClass, LabelClass string
	// Target is where the error summary links to, if not to ID.
	Target string

	// Value is what the page shows in the input. A card number or security code
	// goes back only to its own input.
	Value string
	// Error is shown after ErrorPrefix, which only screen readers get.
	Error, ErrorPrefix string
}

// DescribedBy lists the ids of the field's hint and error.
func (in field) DescribedBy() string {
	var ids []string
	if in.Hint != "" {
		ids = append(ids, in.ID+"-hint")
	}
	if in.Error != "" {
		ids = append(ids, "error-"+in.ID)
	}
	return strings.Join(ids, " ")
}

// form gathers the faults of its fields, in the order in which they are checked.
type form struct {
	Errors []*field
	words  wording
}

// check records the message against the field unless ok, and returns ok.
func (f *form) check(in *field, ok bool, message string) bool {
	if !ok {
		in.Error, in.ErrorPrefix = message, f.words["ErrorPrefix"]
		f.Errors = append(f.Errors, in)
	}
	return ok
}

// typed returns a field's value as a copy: a substring of the request's body
// would keep all of it, card number included, in memory for as long as the payment.
func typed(values url.Values, in *field) string {
	return strings.Clone(strings.TrimSpace(values.Get(in.Name)))
}

// takeText reads a line of text, which is required if there is a message for its absence.
func (f *form) takeText(values url.Values, in *field, limit int, absent string) bool {
	text := typed(values, in)
	in.Value = ""
	if !f.check(in, !mayHoldCard(text), f.words["TooManyDigits"]) ||
		!f.check(in, utf8.ValidString(text) && engine.Length(text) <= limit, f.words["BadText"]) {
		return false
	}
	in.Value = text
	return f.check(in, text != "" || absent == "", absent)
}

func (f *form) takeName(values url.Values, in *field) {
	if f.takeText(values, in, engine.MaxTextLength, f.words["NoName"]) && !f.check(in, !isCVC(in.Value), f.words["NoName"]) {
		in.Value = ""
	}
}

// checkEmail allows any number of digits, as in an address made from a
// timestamp, so long as they are not the card's.
func (f *form) checkEmail(in *field, text, cardNumber string) {
	in.Value = text
	holdsCard := len(cardNumber) >= shortestCard && strings.Contains(digitsOf(in.Value), cardNumber)
	if !f.check(in, isEmail(in.Value) && !holdsCard, f.words["BadEmail"]) && (mayHoldCard(in.Value) || isCVC(in.Value)) {
		in.Value = ""
	}
}

func emailField(t wording, value string) field {
	return field{
		ID:           "email",
		Name:         "email",
		Label:        t["Email"],
		Type:         "email",
		Autocomplete: "email",
		MaxLength:    engine.MaxEmailLength,
		Value:        value,
	}
}

const shortestCard = 12

func mayHoldCard(text string) bool { return len(digitsOf(text)) >= shortestCard }

func isCVC(text string) bool { return engine.Digits(text) && (len(text) == 3 || len(text) == 4) }

const digits = "0123456789"

func digitsOf(text string) string { return keepOnly(text, digits) }

func keepOnly(text, alphabet string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !strings.ContainsRune(alphabet, r) }), "")
}

var ukPostcode = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[A-Z]{1,2}[\dR][A-Z\d]?\d[^\dCIKMOV]{2}$`)
})

// isUKPostcode ignores case, spaces and punctuation, as the real form does.
func isUKPostcode(text string) bool {
	return ukPostcode().MatchString(keepOnly(strings.ToUpper(text), digits+"ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
}
