package refund

import (
	"fmt"
	"slices"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

// cautions returns what only a person can judge about the rows. Each says what to do
// if the row is wrong, since a plain statement reads as a reassurance. They hold no personal details.
func (j *job) cautions() (cautions []string) {
	cautions = j.mismatches()
	for _, rows := range j.byPayment() {
		cautions = append(cautions, further(rows), repeated(rows))
		for _, r := range rows {
			if r.siblingCaution != "" {
				cautions = append(cautions, fmt.Sprintf("Line %d: %s", r.Line, r.siblingCaution))
			}
			cautions = append(cautions, doubled(r.planned()), found(r))
		}
	}
	if before := slices.DeleteFunc(j.plans(), func(r *row) bool { return !r.sentBefore() }); len(before) > 0 {
		cautions = append(cautions, fmt.Sprintf("Rows refunded before this run: %d. If one is a new refund of the same amount, "+
			"it will not be sent. Keep it, and add a row with a new key. See %s.", len(before), someLines(before)))
	}
	sending := slices.ContainsFunc(j.plans(), (*row).unsent)
	if sending && j.columns.Rounded {
		cautions = append(cautions, "The amounts have no pence, and a spreadsheet saves them as it shows them. "+
			"If it has rounded them, show two decimal places and save the file again.")
	}
	if sending && !j.yes && len(j.rows) > 1 {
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
	var sum, gone, listed govukpay.Pence
	for _, r := range rows {
		if r = r.planned(); r.sentBefore() {
			listed += r.Amount
		} else if r.addsToOthers() {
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
	caution := fmt.Sprintf("%s would send %s on top of %s that has been refunded already, making %s. ",
		which, sum, gone+listed, sum+gone+listed)
	if sum == gone {
		return caution + "An equal sum has gone that this file does not list, so it may be the same refund. " +
			"Unless the payer is owed both, delete it."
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
		if r = r.planned(); r.outcome() == skipped || r.outcome() == refused {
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

// doubled remarks on a row whose refund someone else has since made again.
func doubled(r *row) string {
	if !r.sentBefore() || r.refund.ID == "" || r.lookalike() == nil {
		return ""
	}
	return fmt.Sprintf("Line %d was refunded, and someone else also refunded %s of its payment on %s. "+
		"If that was for the same thing, the payer has had it twice.", r.Line, r.Amount, ukDate(r.lookalike().CreatedDate))
}

// found remarks on a row whose answer was lost, and whose refund the journal now takes to have turned up.
func found(r *row) string {
	if r.refund.Code != journal.ReasonNoAnswer || r.plan == nil || r.plan.refund.ID == "" {
		return ""
	}
	return fmt.Sprintf("Line %d had no clear answer, and refund %s is taken to be its own, since it is for the same amount "+
		"at about that time. If the admin tool shows that a colleague made it for something else, add the row again with a new key.",
		r.Line, r.plan.refund.ID)
}
