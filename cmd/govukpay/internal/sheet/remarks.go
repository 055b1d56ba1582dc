package sheet

import (
	"regexp"
	"strings"
)

// No list of words knows every way to object to a refund. So whatever people have written
// that the command does not act on is handed back, for the person who sends the file to read.

// Remark is a cell that the command does not act on, and that could mean something to a person.
// It may hold personal details, so it must not reach a log or an error.
type Remark struct {
	Column, Text string
}

var month = regexp.MustCompile(`(?i)\b(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|` +
	`sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?)\b`)

// remarkable reports whether a cell may say more than who paid, when, how much, or under what number.
func (e *extra) remarkable(cell string) bool {
	switch {
	case e.own, e.purpose == addresses, blank.MatchString(cell):
		return false
	case e.paid && e.holds != labels, e.heading.sayAmount():
		return !figure.MatchString(poundSigns.Replace(cell))
	case e.purpose == notes, e.purpose == instructs, e.holds == figures:
		return true
	case figure.MatchString(poundSigns.Replace(cell)):
		return e.holds != labels
	case date.MatchString(cell):
		cell = month.ReplaceAllString(cell, "1")
	}
	return !code.MatchString(cell)
}

// remarks returns those of a row that is to be refunded.
func (l refundList) remarks(r record) (remarks []Remark) {
	for _, e := range l.extras {
		if cell := r.cell(e.column); e.column != l.claimed && e.remarkable(cell) {
			remarks = append(remarks, Remark{e.label, cell})
		}
	}
	if outcome := strings.ToLower(r.cell(l.outcome)); r.cell(l.note) != "" && (outcome == "" || outcome == "pending") {
		remarks = append(remarks, Remark{l.label(l.note), r.cell(l.note)})
	}
	return remarks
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
