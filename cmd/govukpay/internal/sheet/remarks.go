package sheet

import (
	"regexp"
	"strings"
)

// No list of words knows every way to object to a refund. So whatever people have written
// that the command does not act on is handed back, for the person who sends the file to read.

// Entry is a cell that the command does not act on. It may hold personal details, so it must not reach a log or an error.
type Entry struct {
	Column *Column
	Text   string
}

// Column is one that the command does not act on.
type Column struct {
	// Label names it in a message, and Ignore is the flag that dismisses it.
	Label, Ignore string
	// Paid is whether its heading may name what was paid, as "Order total" does, and not what has been refunded.
	Paid bool
	// Reference is whether it is headed as the payments' references would be.
	Reference bool
}

func (t table) describe(column int) *Column {
	heading := t.words(column)
	return &Column{
		Label: t.label(column), Ignore: t.flag("-ignore-column", column, ""), Paid: heading.sayPaid() || heading.sayAmount(),
	}
}

// aside finds where words have been added to a name or an address, as in "Mair Hughes (moved)".
var aside = regexp.MustCompile(`[(\[:*!?]|\s[-–—]\s|[-–—]\s*\p{Lu}{3}`)

var month = regexp.MustCompile(`(?i)\b(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|` +
	`sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?)\b`)

// remarkable reports whether a cell may say more than who paid, when, or under what number.
func (e *extra) remarkable(cell string) bool {
	isFigure := figure.MatchString(poundSigns.Replace(cell))
	switch {
	case e.own && e.purpose == notes: // its Description, which the caller can compare with the payment's
		return true
	case e.own, e.purpose == addresses:
		return !isFigure && !code.MatchString(cell) && (aside.MatchString(cell) || objects(cell))
	case e.purpose == notes, e.purpose == instructs:
		return true
	case isFigure:
		return e.holds != labels
	case date.MatchString(cell):
		cell = month.ReplaceAllString(cell, "1")
	}
	return !code.MatchString(cell)
}

// shortestReference keeps a count or a row's number from being taken for a payment's reference.
const shortestReference = 4

var personWord = anyOf("(sur)?name|enw|e?mail|customer|payer|applicant|resident")

// addEntries sorts the unused cells of a row that is to be refunded. A cell can be of several kinds.
func (l refundList) addEntries(row *Row, r record) {
	for _, e := range l.extras {
		entry := Entry{e.Column, r.cell(e.column)}
		if blank.MatchString(entry.Text) {
			continue
		}
		if e.remarkable(entry.Text) {
			row.Remarks = append(row.Remarks, entry)
		}
		if !e.dismissed && (e.Reference || !e.own && len(entry.Text) >= shortestReference) {
			row.References = append(row.References, entry)
		}
		if !e.dismissed && e.person {
			row.Names = append(row.Names, entry)
		}
	}
	if r.cell(l.note) != "" && (row.Outcome == "" || row.Outcome == "pending") {
		row.Remarks = append(row.Remarks, Entry{l.noteColumn, r.cell(l.note)})
	}
}

// titles returns the lines above the headings.
func (t table) titles() (titles []string) {
	for line := range strings.Lines(t.above) {
		cells, _, _ := split(line, t.separator)
		if text := strings.Join(strings.Fields(strings.Join(cells, " ")), " "); text != "" {
			titles = append(titles, text)
		}
	}
	return titles
}
