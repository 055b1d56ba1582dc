package govukpay

import (
	"maps"
	"math"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/govukpay/govukpay/internal/validate"
)

// Fit returns a copy of r in which text that users or other systems wrote is made
// acceptable to GOV.UK Pay. It applies [FitText] to the description, the metadata
// values and the prefilled details. It also makes these changes:
//
//   - A description left blank is replaced by the reference.
//   - An email address that would be refused is left out for the user to type,
//     since an altered one could be someone else's.
//   - In [ModeAgreement], which has no page to fill in, the email address and
//     prefilled details are left out.
//   - A language tag for Welsh or English, such as "CY", "cy-GB" or "en_GB",
//     becomes [LanguageWelsh] or [LanguageEnglish].
//
// The amount, reference, return URL, IDs and metadata keys are never changed,
// so the copy can still be invalid.
func (r CreatePaymentRequest) Fit() CreatePaymentRequest {
	r.Description = fitDescription(r.Description, r.Reference)
	r.Language = fitLanguage(r.Language)

	r.Metadata = maps.Clone(r.Metadata)
	for key, value := range r.Metadata {
		if text := FitText(value.text, maxMetadataValue); text != value.text || !value.valid() {
			r.Metadata[key] = StringValue(text)
		}
	}

	if r.AuthorisationMode == ModeAgreement {
		r.Email, r.PrefilledCardholderDetails = "", CardholderDetails{}
	}
	if FitText(r.Email, maxEmail) != r.Email {
		r.Email = ""
	}
	details := &r.PrefilledCardholderDetails
	details.CardholderName = FitText(details.CardholderName, maxText)
	address := &details.BillingAddress
	address.Line1 = FitText(address.Line1, maxText)
	address.Line2 = FitText(address.Line2, maxText)
	address.Postcode = FitText(address.Postcode, maxPostcode)
	address.City = FitText(address.City, maxText)
	address.Country = FitText(address.Country, math.MaxInt)
	return r
}

func fitLanguage(tag Language) Language {
	primary, _, _ := strings.Cut(strings.ReplaceAll(strings.TrimSpace(string(tag)), "_", "-"), "-")
	if language := lower(Language(primary)); language == LanguageEnglish || language == LanguageWelsh {
		return language
	}
	return tag
}

func fitDescription(description, reference string) string {
	for _, text := range []string{description, strings.TrimSpace(description), reference} {
		if text = FitText(text, maxText); !validate.IsBlank(text) {
			return text
		}
	}
	return ""
}

// FitText returns s as GOV.UK Pay will accept it in a field of up to limit
// UTF-16 code units: 255 for a description, or 100 for a metadata value.
//
// The characters that the firewall blocks become ones that look alike: < and >
// become ‹ and ›, " becomes “ or ”, \ becomes / and | becomes ¦. Invalid UTF-8
// becomes U+FFFD, and NUL is dropped. Text that is too long loses its end. The
// cut never parts a letter from its accents, or splits an emoji or a flag.
//
// Different texts can give the same result, so do not fit a reference or an ID.
func FitText(s string, limit int) string {
	var fitted []rune
	length, whole := 0, 0 // whole counts the runes before the latest character
	for _, r := range strings.ToValidUTF8(s, "\uFFFD") {
		if r == 0 {
			continue
		}
		r = lookAlike(r, fitted)
		if !continuesCharacter(fitted[whole:], r) {
			whole = len(fitted)
		}
		if length += utf16.RuneLen(r); length > limit {
			return string(fitted[:whole])
		}
		fitted = append(fitted, r)
	}
	return string(fitted)
}

// lookAlike replaces a character that the firewall blocks. It avoids the
// full-width forms, which Unicode normalisation turns back into the originals.
func lookAlike(r rune, before []rune) rune {
	switch r {
	case '<':
		return '‹'
	case '>':
		return '›'
	case '\\':
		return '/'
	case '|':
		return '¦'
	case '"':
		if n := len(before); n == 0 || unicode.IsSpace(before[n-1]) || unicode.Is(unicode.Ps, before[n-1]) {
			return '“'
		}
		return '”'
	}
	return r
}

// continuesCharacter reports whether a reader sees r as part of the character
// so far. It follows Unicode's grapheme clusters (UAX #29), which the standard
// library lacks, but may cut between the consonants of an Indic conjunct.
func continuesCharacter(character []rune, r rune) bool {
	if len(character) == 0 {
		return false
	}
	const joiner = '\u200d'
	switch last := character[len(character)-1]; {
	case last == '\r':
		return r == '\n'
	case unicode.Is(unicode.Regional_Indicator, r): // a flag is a pair
		return len(character) == 1 && unicode.Is(unicode.Regional_Indicator, last)
	case last == joiner && unicode.IsSymbol(r):
		return true
	}
	skinTone, hangulVowelOrFinal := r >= 0x1F3FB && r <= 0x1F3FF, r >= 0x1160 && r <= 0x11FF
	return r == joiner || skinTone || hangulVowelOrFinal || unicode.In(r, unicode.M, unicode.Other_Grapheme_Extend)
}
