package govukpay_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func ExampleFitText() {
	fmt.Println(govukpay.FitText(`Permit for "Tŷ Gwyn", <3.5t van`, 255))
	fmt.Println(govukpay.FitText("Thanks 👍🏽", 9) + "!")
	// Output:
	// Permit for “Tŷ Gwyn”, ‹3.5t van
	// Thanks !
}

// characters are each one character to a reader, and acceptable as they are.
var characters = []string{
	"a", " ", "ŵ", "&", "'", "{", "%", "\t", "\r\n", "\u00a0", "\u2028", "e\u0301", "o\u0323\u0302", "कि", "\u1112\u1161\u11ab",
	"💷", "👍🏽", "❤\ufe0f", "1\ufe0f\u20e3", "👩\u200d👩\u200d👧", "🇬🇧", "🇮🇪",
	"🏴\U000e0067\U000e0062\U000e0077\U000e006c\U000e0073\U000e007f",
}

func units(s string) int { return len(utf16.Encode([]rune(s))) }

func TestFitTextKeepsEveryWholeCharacterThatFits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		limit, text, want := random.IntN(40), "", ""
		for range random.IntN(20) {
			if text += characters[random.IntN(len(characters))]; units(text) <= limit {
				want = text
			}
		}
		require.Equal(t, want, govukpay.FitText(text, limit), "%+q in %d", text, limit)
	}
}

func TestFitTextReplacesWhatWouldBeRefused(t *testing.T) {
	assert.Equal(t, "“a” (“b”) 6” ‹c› d/e¦f", govukpay.FitText(`"a" ("b") 6" <c> d\e|f`, 100))
	assert.Equal(t, "ab\uFFFDc\uFFFD\uFFFD", govukpay.FitText("a\x00b\xff\xfec\xc3\x00\xa9", 100))
	assert.Empty(t, govukpay.FitText("a", -1))
}

func TestTheMockAcceptsEveryFittedPayment(t *testing.T) {
	client := mockserver.Start(t).Client(govukpay.WithoutValidation())
	random := rand.New(rand.NewPCG(3, 4))
	pieces := append([]string{
		"<", ">", `"`, `\`, "|", "\x00", "\x1f", "\xff", "\xf0\x9f", "\xed\xa0\x80", "\u0301", "\u200d",
	}, characters...)
	text := func() string {
		var b strings.Builder
		for range random.IntN(8) {
			b.WriteString(strings.Repeat(pieces[random.IntN(len(pieces))], []int{1, 1, 1, 24, 99, 254}[random.IntN(6)]))
		}
		return b.String()
	}
	for range 500 {
		req := webPayment()
		req.Description, req.Email = text(), text()
		req.Metadata = govukpay.Metadata{"answer": govukpay.StringValue(text()), "count": govukpay.IntValue(7)}
		req.PrefilledCardholderDetails = govukpay.CardholderDetails{CardholderName: text(), BillingAddress: govukpay.Address{
			Line1: text(), Line2: text(), Postcode: text(), City: text(), Country: text(),
		}}
		metadata := maps.Clone(req.Metadata)

		fitted := req.Fit()
		require.Equal(t, metadata, req.Metadata, "the caller's map is unchanged")
		require.Equal(t, fitted, fitted.Fit())
		require.NoError(t, fitted.Validate())
		payment, err := client.Payments.Create(t.Context(), fitted)
		require.NoError(t, err, "%+v", fitted)
		require.Equal(t, fitted.Description, payment.Description)
		require.Equal(t, fitted.Metadata, payment.Metadata)
	}
}

func TestFitLeavesAlone(t *testing.T) {
	valid := webPayment()
	valid.Description, valid.Email = " Line 1\r\nLine 2 ", "o'neill@example.org"
	valid.Metadata = govukpay.Metadata{
		"n": govukpay.NumberValue("97.50"), "b": govukpay.BoolValue(true), "s": govukpay.StringValue(long(100)),
	}
	valid.PrefilledCardholderDetails.BillingAddress.Country = "Ireland"
	bad := "<" + long(3000)
	identifying := govukpay.CreatePaymentRequest{
		Amount: -1, Description: "D", Reference: bad, ReturnURL: bad, SetUpAgreement: bad, AgreementID: bad, IdempotencyKey: bad,
		Metadata: govukpay.Metadata{bad: {}},
	}
	for name, req := range map[string]govukpay.CreatePaymentRequest{
		"a valid request":           valid,
		"no metadata":               webPayment(),
		"what identifies a payment": identifying,
	} {
		assert.Equal(t, req, req.Fit(), name)
	}

	valid.Fit().Metadata["added"] = govukpay.BoolValue(true)
	assert.NotContains(t, valid.Metadata, "added")
}

func TestFitNeverLeavesADescriptionBlank(t *testing.T) {
	for description, want := range map[string]string{
		"": "REF-1", "\x00 \x00": "REF-1", "a" + strings.Repeat("\u0301", 255): "REF-1",
		strings.Repeat(" ", 255) + "Permit": "Permit",
	} {
		req := webPayment()
		req.Description = description
		assert.Equal(t, want, req.Fit().Description)
	}
}

func TestFitDropsWhatCannotBePrefilled(t *testing.T) {
	for _, email := range []string{"Ann <ann@example.org>", long(243) + "@example.org"} {
		req := webPayment()
		req.Email = email
		assert.Equal(t, webPayment(), req.Fit())
	}
	req := recurringPayment()
	req.Email, req.PrefilledCardholderDetails.CardholderName = "ann@example.org", "Ann"
	assert.Equal(t, recurringPayment(), req.Fit())
}

func TestFitTurnsANumberThatWouldBeRefusedIntoText(t *testing.T) {
	req := webPayment()
	req.Metadata = govukpay.Metadata{"n": govukpay.NumberValue("1,000")}
	assert.Equal(t, govukpay.Metadata{"n": govukpay.StringValue("1,000")}, req.Fit().Metadata)
}

func TestFitTurnsALanguageTagIntoALanguage(t *testing.T) {
	for tag, want := range map[govukpay.Language]govukpay.Language{
		"CY": "cy", "cy-GB": "cy", "en_GB": "en", "En-us": "en",
		"cy_GB.UTF-8": "cy", "": "", "fr-FR": "fr-FR", "cyrillic": "cyrillic",
	} {
		assert.Equal(t, want, govukpay.CreatePaymentRequest{Language: tag}.Fit().Language)
	}
}
