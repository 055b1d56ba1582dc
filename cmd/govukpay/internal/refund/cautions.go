package refund

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
)

// cautions returns what only a person can judge about the rows that would be sent. Each says what to do
// if the row is wrong, since a plain statement reads as a reassurance. They hold no personal details.
func (j *job) cautions() (cautions []string) {
	if !slices.ContainsFunc(j.plans(), (*row).unsent) {
		return nil
	}
	strangers, misreferenced := j.strangers(), j.misreferenced()
	for _, rows := range j.byPayment() {
		cautions = append(cautions, further(rows), repeated(rows))
		for _, r := range rows {
			if r.siblingCaution != "" {
				cautions = append(cautions, fmt.Sprintf("Line %d: %s", r.Line, r.siblingCaution))
			}
			if misreferenced[r] {
				cautions = append(cautions, fmt.Sprintf("Line %d has a reference that is not its payment's. "+
					"Make sure that it has the right payment ID.", r.Line))
			} else if strangers[r] {
				cautions = append(cautions, fmt.Sprintf("Line %d names someone other than its payment's payer. "+
					"Make sure that it has the right payment ID.", r.Line))
			}
		}
	}
	if j.columns.Rounded {
		cautions = append(cautions, "The amounts have no pence, and a spreadsheet saves them as it shows them. "+
			"If it has rounded them, show two decimal places and save the file again.")
	}
	if !j.yes && len(j.rows) > 1 {
		cautions = append(cautions, "Rows that are hidden, filtered out or struck through are refunded too. "+
			"Compare the figures below with your spreadsheet.")
	}
	cautions = slices.DeleteFunc(cautions, func(caution string) bool { return caution == "" })
	for i := range cautions {
		cautions[i] = "CHECK: " + cautions[i]
	}
	return cautions
}

// addsToOthers reports whether the row would be a further refund that no finding has called for.
func (r *row) addsToOthers() bool { return r.unsent() && r.gone > 0 && r.usedTicket == "" }

// further remarks on one payment's rows if they add to refunds that the file does not list.
func further(rows []*row) string {
	var lines []string
	var sum, gone govukpay.Pence
	for _, r := range rows {
		if r = cmp.Or(r.plan, r); r.addsToOthers() {
			lines, sum, gone = append(lines, fmt.Sprint(r.Line)), sum+r.Amount, r.gone
		}
	}
	if len(lines) == 0 {
		return ""
	}
	which := "Line " + lines[0]
	if len(lines) > 1 {
		which = "Lines " + inWords(lines)
	}
	caution := fmt.Sprintf("%s would send %s on top of %s that has been refunded already, making %s. ", which, sum, gone, sum+gone)
	if sum == gone {
		return caution + "The sums are equal, so it may be the same refund. Unless the payer is owed both, delete it."
	}
	return caution + "If it is a correction or a running total, change it to what is still owed and give it a new key, " +
		"or delete it. If you expected no earlier refund, make sure that it has the right payment ID."
}

// repeated remarks on a payment that has several rows, one of which may be a correction, or the same request again.
func repeated(rows []*row) string {
	var lines []string
	var sum, gone govukpay.Pence
	var sending bool
	for _, r := range rows {
		if r = cmp.Or(r.plan, r); r.outcome() == skipped || r.outcome() == refused {
			continue
		}
		lines, sum, sending = append(lines, fmt.Sprint(r.Line)), sum+r.Amount, sending || r.unsent()
		if r.sentBefore() {
			gone += r.Amount
		}
	}
	if !sending || len(lines) < 2 {
		return ""
	}
	caution := fmt.Sprintf("Lines %s are for the same payment, and refund %s in all", inWords(lines), sum)
	if gone > 0 {
		caution += fmt.Sprintf(", of which %s has gone already", gone)
	}
	return caution + ". If one is a correction, a repeat or has the wrong ID, put that right first."
}

var (
	nameWord   = regexp.MustCompile(`\pL{3,}`)
	mailDomain = regexp.MustCompile(`@\S*`)
	notNames   = []string{"mrs", "miss", "and", "the", "ltd"}
)

func nameWords(text string) []string {
	words := nameWord.FindAllString(strings.ToLower(mailDomain.ReplaceAllString(text, "")), -1)
	return slices.DeleteFunc(words, func(word string) bool { return slices.Contains(notNames, word) })
}

// strangers finds the unsent rows that name a person who has no word in common with their payment's cardholder or email.
// A column counts only if it names one of the file's payers somewhere, or it may be of pupils, pets or staff.
func (j *job) strangers() map[*row]bool {
	payerOf := func(r *row) []string { return nameWords(r.payment.CardDetails.CardholderName + " " + r.payment.Email) }
	rows := slices.Concat(j.byPayment()...)
	anyPayer := map[string]bool{}
	for _, r := range rows {
		for _, word := range payerOf(r) {
			anyPayer[word] = true
		}
	}
	ofPayers := map[*sheet.Column]bool{}
	for _, r := range rows {
		for _, name := range r.Names {
			ofPayers[name.Column] = ofPayers[name.Column] ||
				slices.ContainsFunc(nameWords(name.Text), func(word string) bool { return anyPayer[word] })
		}
	}
	strangers := map[*row]bool{}
	for _, r := range rows {
		var named []string
		for _, name := range r.Names {
			if ofPayers[name.Column] {
				named = append(named, nameWords(name.Text)...)
			}
		}
		payer := payerOf(r)
		shared := slices.ContainsFunc(named, func(word string) bool { return slices.Contains(payer, word) })
		strangers[r] = cmp.Or(r.plan, r).unsent() && len(named) > 0 && len(payer) > 0 && !shared
	}
	return strangers
}
