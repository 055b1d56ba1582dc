package engine

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// EmailCollection is whether the card page asks for an email address. Empty means mandatory.
type EmailCollection string

// The ways of collecting an email address.
const (
	EmailMandatory EmailCollection = "mandatory"
	EmailOptional  EmailCollection = "optional"
	EmailOff       EmailCollection = "off"
)

// PageText is an account's own sentences for the pages. An empty one leaves the mock's.
type PageText struct {
	Declined  string `json:"declined,omitempty"`
	Error     string `json:"error,omitempty"`
	Cancelled string `json:"cancelled,omitempty"`
	EmailHint string `json:"email_hint,omitempty"`
	Banner    string `json:"banner,omitempty"`
}

// CardTypes is a set of the rows of cardTypes, a bit for each, so that settings
// stay comparable. Zero stands for all of them. In JSON it is a list of names.
type CardTypes uint16

// cardTypes are those that a new account takes. Their order fixes the values of
// exported constants in package mockserver.
var cardTypes = [...]struct {
	name  string
	brand Brand
	kind  string
}{
	{"visa_debit", Visa, debit},
	{"visa_credit", Visa, credit},
	{"mastercard_debit", Mastercard, debit},
	{"mastercard_credit", Mastercard, credit},
	{"american_express", Amex, credit},
	{"diners_club", DinersClub, credit},
	{"discover", Discover, credit},
	{"jcb", JCB, credit},
	{"unionpay", UnionPay, credit},
}

const allCardTypes CardTypes = 1<<len(cardTypes) - 1

func (c CardTypes) has(row int) bool { return c == 0 || c&(1<<row) != 0 }

// Takes reports whether the set has a brand's credit or debit cards. A card
// that could be either, whose kind is empty, needs only its brand.
func (c CardTypes) Takes(brand Brand, kind string) bool {
	for i, row := range &cardTypes {
		if c.has(i) && row.brand == brand && blankOr(kind, row.kind) {
			return true
		}
	}
	return false
}

// Brands returns each brand of which the set has any cards.
func (c CardTypes) Brands() (brands []Brand) {
	for i, row := range &cardTypes {
		if c.has(i) {
			brands = append(brands, row.brand)
		}
	}
	return slices.Compact(brands)
}

func (c CardTypes) names() (names []string) {
	for i, row := range &cardTypes {
		if c.has(i) {
			names = append(names, row.name)
		}
	}
	return names
}

// MarshalJSON writes the list of names.
func (c CardTypes) MarshalJSON() ([]byte, error) { return json.Marshal(c.names()) }

// UnmarshalJSON reads a list of names. Package strictjson, its only caller, skips a null.
func (c *CardTypes) UnmarshalJSON(raw []byte) error {
	var names []string
	if json.Unmarshal(raw, &names) != nil || len(names) == 0 {
		return errors.New(`must be a list of at least one card type, such as ["visa_debit"]`)
	}
	known := allCardTypes.names()
	var set CardTypes
	for _, name := range names {
		i := slices.Index(known, name)
		if i < 0 {
			return fmt.Errorf("unknown card type %q: use %s", name, strings.Join(known, ", "))
		}
		set |= 1 << i
	}
	*c = set
	return nil
}

// AsksForAddress reports whether a payment's card page has the billing address.
func (s *Settings) AsksForAddress(p *Payment) bool { return !s.NoBillingAddress && !p.MOTO }

func (s *Settings) checkPageSettings() error {
	switch s.EmailCollection {
	case "", EmailMandatory, EmailOptional, EmailOff:
	default:
		return BadField("email_collection", "unknown email collection %q: use mandatory, optional or off", s.EmailCollection)
	}
	if s.CardTypes > allCardTypes {
		return BadField("card_types", "unknown card types %#x: combine the Accept constants with |",
			uint16(s.CardTypes&^allCardTypes))
	}
	return nil
}
