package sheet

import (
	"regexp"
	"slices"
	"strings"
)

const exportID = "govukpaymentid"

// idNames are the names of a column of payment IDs.
var idNames = []string{"paymentid", exportID, "govukpayid", "govukpaypaymentid"}

// exportColumn matches the names of the columns that the admin tool's export has, as pay-ledger's
// CsvTransactionFactory writes them. Amount and Total Amount are left out, since people type over them.
var exportColumn = anyOf(
	"reference|description|email|state|finished|error(code|message)|providerid|issuedby|(date|time)created",
	"card(brand|holdername|expirydate|number|type)|wallettype|moto|paymentprovider|3dsecurerequired",
	"corporatecardsurcharge|net|fee(transaction|3ds|fraudprotection|gateway)?|.*metadata",
)

// outcomeColumns are those that the refund command writes beside its input's.
var outcomeColumns = []string{"line", "outcome", "refundid", "ticket"}

// isExport also knows an export whose column of IDs has been renamed.
func (t table) isExport() bool {
	telling := func(name string) bool { return t.column(name) >= 0 }
	return telling(exportID) || telling("state") && telling("finished") && telling("providerid")
}

func (t table) isOutcomes() bool {
	return !slices.ContainsFunc(outcomeColumns, func(name string) bool { return t.column(name) < 0 })
}

// poundSigns undoes what becomes of £ in UTF-8 that was read as Windows-1252, and in Excel's MS-DOS format.
var poundSigns = strings.NewReplacer("Â£", "£", "œ", "£")

var (
	wordOrSign = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{L}+|\d+|[\p{Sc}%‰#?\x{FFFD}]`)
	poundsWord = anyOf("£|gbp|pounds?|sterling")
	otherUnit  = anyOf(`[^\P{Sc}£]|[%‰\x{FFFD}]|p|pence|penn(y|ies)|minor|cents?`,
		`percent(age)?|pct|eur(os?)?|usd|dollars?|k|000|thousands`)

	amountName = anyOf("amount|amt")
	refundName = anyOf("refund(amount|amt|value|due|total)", "(amount|amt|value|sum|total)((to|of|for)refund|toberefunded)")
	// A bare "Refund" may hold 1 for yes, so it needs a unit.
	bareRefundName = anyOf("(to)?refund")
)

// words are a heading's words and signs, in lower case.
type words []string

func (t table) words(column int) (w words) {
	for _, word := range wordOrSign.FindAllString(poundSigns.Replace(t.heading(column)), -1) {
		w = append(w, strings.ToLower(word))
	}
	return w
}

func (w words) have(pattern *regexp.Regexp) bool { return slices.ContainsFunc(w, pattern.MatchString) }

// subject returns the words without any that say "in pounds".
func (w words) subject() words {
	return slices.DeleteFunc(slices.Clone(w), func(word string) bool {
		return poundsWord.MatchString(word) || slices.Contains([]string{"in", "#", "?"}, word)
	})
}

// sayAmount reports whether the heading is "amount", perhaps with pounds for its unit.
func (w words) sayAmount() bool { return amountName.MatchString(strings.Join(w.subject(), "")) }

// sayRefund reports whether the heading can only mean the pounds to refund.
func (w words) sayRefund() bool {
	subject := strings.Join(w.subject(), "")
	return refundName.MatchString(subject) || bareRefundName.MatchString(subject) && w.have(poundsWord)
}

// find returns the first column whose heading passes a test, or -1.
func (t table) find(test func(words) bool) int {
	for column := range t.names {
		if test(t.words(column)) {
			return column
		}
	}
	return -1
}
