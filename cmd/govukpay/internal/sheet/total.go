package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/govukpay/govukpay"
)

// summed is what a list's payments come to, and the line of its closing total, if it has one.
type summed struct {
	sum             govukpay.Pence
	rows, totalLine int
}

// eachPayment is like each, but adds up the payments, and passes over a closing total. That must
// agree with the rows, since one that does not may leave out those that a filter has hidden.
// Nothing may follow it, since the rows below a total may be the ones that are not meant.
func (l list) eachPayment(read func(record) error) (t summed, bad []error) {
	bad = l.each(func(r record) error {
		if line := t.totalLine; line > 0 {
			if r.cell(l.amount) == "" && !slices.ContainsFunc(r.cells, realID.MatchString) {
				return fmt.Errorf("it is a sign-off or a note under the total on line %d, and cannot be understood: delete it",
					line)
			}
			t.totalLine = 0
			return fmt.Errorf("it comes after the total on line %d: delete the total, and any rows that are not meant", line)
		}
		amount, err := l.pounds(r.cell(l.amount))
		switch {
		case err == nil && l.looksLikeSubtotal(r):
			return errors.New("it is a subtotal: delete the subtotals, and leave at most one total, as the last row")
		case err != nil || t.rows == 0 || !l.looksLikeTotal(r, t.rows):
			t.sum, t.rows = t.sum+amount, t.rows+1
			return read(r)
		case amount != t.sum:
			return fmt.Errorf("there is no payment ID, and if this is a total, the rows above come to %s and not %s: "+
				"look for rows that a filter hides, and for amounts that are shown rounded, before you delete this one", t.sum, amount)
		}
		t.totalLine = r.line
		return nil
	})
	return t, bad
}

var totalWord = regexp.MustCompile(`(?i)\b(sub-?)?totals?\b`)

// checkTotalAbove holds a total above the headings to the rows, as a closing one is. It may be their number.
func (l list) checkTotalAbove(t summed) error {
	for i, line := range strings.Split(l.above, "\n") {
		if !totalWord.MatchString(line) {
			continue
		}
		cells, _, _ := split(line, l.separator)
		var totals []govukpay.Pence
		for _, cell := range cells {
			if within := anySum.FindStringSubmatch(cell); within != nil {
				cell = within[2]
			}
			if amount, err := l.pounds(trim(cell)); err == nil && trim(cell) != "" {
				totals = append(totals, amount)
			}
		}
		if len(totals) > 0 && !slices.Contains(totals, t.sum) && !slices.Contains(totals, govukpay.Pence(100*t.rows)) {
			return fmt.Errorf("line %d: it gives a total, but the rows come to %s: look for rows that a filter hides, "+
				"and for amounts that are shown rounded, before you delete this line", i+1, t.sum)
		}
	}
	return nil
}

// looksLikeTotal reports whether a row names no payment, and either says "Total" or has only figures below several rows.
func (l list) looksLikeTotal(r record, rowsAbove int) bool {
	names := func(column int) bool { return r.cell(column) != "" && !totalRow.MatchString(r.cell(column)) }
	if names(l.id) || names(l.reference) || len(r.cells) > len(l.names) {
		return false
	}
	labelled := slices.ContainsFunc(r.cells, func(cell string) bool { return totalRow.MatchString(trim(cell)) })
	worded := slices.ContainsFunc(r.cells, func(cell string) bool { return trim(cell) != "" && !figure.MatchString(trim(cell)) })
	return labelled || !worded && r.cell(l.key) == "" && rowsAbove > 1
}

// groupTotal is how a spreadsheet labels a subtotal, as in "Parking Total".
var groupTotal = anyOf(`.+ (sub-?)?total:?`, `(sub-?)?total (for|-) .+`)

func (l list) looksLikeSubtotal(r record) bool {
	labels := func(cell string) bool { return groupTotal.MatchString(trim(cell)) && !totalRow.MatchString(trim(cell)) }
	namesNone := func(column int) bool { return r.cell(column) == "" || labels(r.cell(column)) }
	return namesNone(l.id) && r.cell(l.reference) == "" && slices.ContainsFunc(r.cells, labels)
}
