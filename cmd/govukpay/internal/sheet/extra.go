package sheet

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/govukpay/govukpay"
)

// People add a column to say which rows they mean, or how much, in any words. So an added column
// stops the file unless its heading or its shape shows it to be descriptive. A word that is
// missing from the lists of harmless headings costs a flag, and never money.

// extra is a column that the command does not use, and what has been seen of it in the rows to refund.
type extra struct {
	*Column
	column  int
	heading words
	holds   content
	purpose purpose
	// paid is whether the heading names what was paid, which a refund does not exceed.
	paid bool
	// money and currency are whether the heading mentions them, and code whether its labels may hold full stops.
	money, currency, code bool
	// counts is whether the heading names things that are counted, beside amounts that someone has worked out.
	counts bool
	// own is whether it is one of the export's columns, which matter only if someone has typed a veto over them.
	own bool
	// person is whether it may name the payer.
	person bool
	// dismissed is whether a person has said that it makes no difference.
	dismissed bool

	// These count the rows, and the cells of each shape. A figure is not counted as a code.
	rows, filled, figures, small, bits, dates, codes, lowerCase int
	// These count the cells that say each thing.
	yeses, noes, goAheads, stages, repeats, larger int
	// values are the first different cells, in lower case.
	values map[string]bool
	// Each of these is the first line with such a cell.
	figureLine, answerLine, unitLine, sumLine, shareLine int
}

const (
	// manyValues is more different answers than any choice has.
	manyValues = 50
	// maxCount is the largest whole number that looks more like a count than like pounds.
	maxCount = 12
)

func (l list) newExtra(column int) *extra {
	heading := l.words(column)
	e := &extra{Column: l.describe(column), column: column, heading: heading, values: map[string]bool{}}
	e.holds, e.purpose = heading.content(), heading.purpose()
	e.own = l.export && exportColumn.MatchString(l.names[column]) && l.column(l.names[column]) == column
	e.person = heading.have(personWord) && e.holds != labels && !heading.have(staffWord)
	e.paid = heading.sayPaid()
	e.money, e.currency, e.code = heading.mentionMoney(), heading.have(currency), heading.have(labelWord)
	e.counts = heading.have(countWord) && !e.money && !l.export
	return e
}

func tally(n *int, seen bool) {
	if seen {
		*n++
	}
}

func first(line *int, r record, seen bool) {
	if seen && *line == 0 {
		*line = r.line
	}
}

func (e *extra) see(l list, r record, amount govukpay.Pence) {
	cell := r.cell(e.column)
	if e.own {
		first(&e.answerLine, r, strings.Contains(cell, " ") && veto.MatchString(cell))
		return
	}
	cell = poundSigns.Replace(cell)
	if e.rows++; blank.MatchString(cell) {
		return
	}
	if e.filled++; len(e.values) < manyValues {
		e.values[strings.ToLower(cell)] = true
	}
	tally(&e.yeses, yes.MatchString(cell))
	tally(&e.noes, no.MatchString(cell))
	first(&e.shareLine, r, e.purpose != addresses && e.purpose != describes && share.MatchString(cell))
	if figure.MatchString(cell) {
		value, err := l.pounds(cell)
		e.figures++
		tally(&e.repeats, err == nil && (value == amount || value == 100*amount)) // the same again in pence
		tally(&e.larger, value > amount)
		tally(&e.bits, cell == "0" || cell == "1")
		tally(&e.small, whole.MatchString(cell) && value <= 100*maxCount)
		first(&e.figureLine, r, !e.harmless(cell, value, amount))
		return
	}
	initial, _ := utf8.DecodeRuneInString(cell)
	tally(&e.lowerCase, unicode.IsLower(initial) && !strings.ContainsAny(cell, "@."))
	tally(&e.goAheads, goAhead.MatchString(cell))
	tally(&e.stages, stage.MatchString(cell))
	tally(&e.dates, date.MatchString(cell))
	tally(&e.codes, date.MatchString(cell) || code.MatchString(cell))
	first(&e.answerLine, r, e.answers(cell))
	if sum := e.sumIn(cell, l.export); sum != "" {
		value, _ := l.pounds(sum)
		first(&e.sumLine, r, value != amount)
	}
	isUnit := e.holds != labels && len(cell) > 1 && otherUnit.MatchString(cell) || cell == "%" // a lone p or k is an initial
	first(&e.unitLine, r, isUnit || e.currency && !poundsWord.MatchString(cell))
}

// sumIn returns a sum among a cell's words that may be the one to refund. Less is excused in
// the export, whose amounts are whole payments and not what someone has worked out.
func (e *extra) sumIn(cell string, export bool) string {
	if noted := notedAmount.FindStringSubmatch(cell); noted != nil {
		return noted[1] + noted[2] + noted[3]
	}
	if e.purpose == addresses || e.purpose == describes || date.MatchString(cell) {
		return ""
	}
	strict := export || e.purpose == instructs
	if sum := leadingSum.FindStringSubmatch(cell); sum != nil && (strict || e.purpose != notes && strings.HasPrefix(cell, "£")) {
		return sum[1]
	}
	if sum := anySum.FindStringSubmatch(cell); sum != nil && strict && (sum[1] == "" || e.purpose != notes) {
		return sum[2]
	}
	return ""
}

// harmless reports whether a figure cannot be another view of how much to refund.
func (e *extra) harmless(cell string, value, amount govukpay.Pence) bool {
	switch {
	case padded.MatchString(cell), e.paid && value >= amount, e.counts && whole.MatchString(cell):
		return true
	case e.holds == labels:
		return whole.MatchString(cell) || e.code && dotted.MatchString(cell)
	case e.money, !whole.MatchString(cell):
		return false
	case e.holds == prose && value > amount:
		return true
	}
	return value > 100*max(amount, 100) || len(cell) > 9 // too large even for pence, so some kind of ID
}

// answers reports whether a cell of text may say whether to refund its row.
func (e *extra) answers(cell string) bool {
	switch {
	case yes.MatchString(cell), no.MatchString(cell):
		return true
	case e.purpose == addresses:
		return forbids.MatchString(cell) || veto.MatchString(cell)
	case e.purpose == notes:
		return objects(cell)
	case e.purpose == describes:
		return !code.MatchString(cell) && objects(cell)
	}
	return objects(cell) || verdict.MatchString(cell) || goAhead.MatchString(cell) ||
		mark.MatchString(cell)
}

// descriptive reports whether a column in which no cell stands out has a shape that cannot part some rows from the rest.
func (e *extra) descriptive(export bool) bool {
	some := func(n int) bool { return 0 < n && n < e.rows }
	switch {
	case e.filled == 0:
		return !e.heading.asksToGoAhead()
	case export && some(e.filled) && e.heading.have(reasonWord): // the rows with no reason may not be meant
		return false
	case e.purpose == notes, e.purpose == addresses, e.paid && e.figures == e.filled && e.larger > 0:
		return true
	case some(e.filled), e.dates > 0 && some(e.codes+e.figures), e.purpose == instructs:
		return false
	case e.purpose == staff:
		return !some(e.lowerCase)
	case e.purpose == describes, len(e.values) == 1, e.codes+e.figures == e.rows:
		return true
	case export: // whose amounts are whole payments, so more is at stake
		return false
	case e.purpose == classifies, e.stages == e.rows:
		return true
	}
	varied := len(e.values) == manyValues || 4*len(e.values) > 3*e.rows // as names are
	return varied && len(e.heading) > 0 && !neutralWord.MatchString(e.heading.last())
}

// doubt says why an extra column stops the file, if it does.
func (l refundList) doubt(e *extra) error {
	switch {
	case e.dismissed:
		return nil
	case e.own && e.answerLine > 0:
		return fmt.Errorf("%s may say not to refund line %d: delete the row, or add %s", e.Label, e.answerLine, e.Ignore)
	case e.own, e.repeats == e.rows:
		return nil
	case e.unitLine > 0:
		return fmt.Errorf("%s may give another unit than pounds, as on line %d: if it does not, add %s",
			e.Label, e.unitLine, e.Ignore)
	case e.sumLine > 0:
		return l.editAmounts(e, "gives another amount", e.sumLine)
	case e.shareLine > 0 && (!l.amountChosen || e.figures < e.filled):
		return l.editAmounts(e, "may ask for a part refund", e.shareLine)
	case e.heading.sayAmount(), e.heading.sayRefund(), e.figureLine > 0 && e.bits < e.filled && e.answerLine == 0:
		return l.whichAmount(e)
	case e.yeses == e.rows && e.heading.asksToGoAhead(), e.goAheads == e.rows:
		return nil
	case e.answerLine > 0, e.figureLine > 0, !e.descriptive(l.export):
		return l.whichRows(e)
	}
	return nil
}

func (l refundList) editAmounts(e *extra, problem string, line int) error {
	return fmt.Errorf("%s %s on line %d. The command works out no amounts: "+
		"edit those in %s if they are not the pounds to refund, then add %s",
		e.Label, problem, line, l.label(l.amount), e.Ignore)
}

func (l refundList) whichAmount(e *extra) error {
	if l.amountChosen {
		return nil
	}
	if e.small == e.filled && len(e.heading) > 0 && e.holds == unknown && e.purpose != instructs {
		return l.editAmounts(e, "has a small number, which may bear on the amount,", e.figureLine)
	}
	return fmt.Errorf("the amount to refund could be in %s or in %s. Choose with one of:\n  %s\n  %s\n"+
		"If it is a sum or a difference, work that out in a column of its own, and choose that",
		l.label(l.amount), e.Label, l.flag("-amount-column", l.amount, ""), l.flag("-amount-column", e.column, ""))
}

func (l refundList) whichRows(e *extra) error {
	where := ""
	if line := cmp.Or(e.answerLine, e.figureLine); line > 0 {
		where = fmt.Sprintf(", as on line %d", line)
	}
	choose := "Choose"
	if e.purpose == notes && e.answerLine > 0 {
		choose = "Delete that row if it is not meant, or choose"
	}
	var flags []string
	if e.yeses+e.noes == e.filled {
		flags = append(flags, l.flag("-only", e.column, "")+", to refund the rows that say yes")
	}
	flags = append(flags, l.flag("-only", e.column, "=WORD")+", to refund the rows that say WORD")
	if 0 < e.filled && e.filled < e.rows {
		flags = append(flags, l.flag("-only", e.column, "=")+", to refund the rows where it is empty")
	}
	flags = append(flags, e.Ignore+", if it makes no difference")
	return fmt.Errorf("%s may say which rows to refund%s. %s with one of:\n  %s",
		e.Label, where, choose, strings.Join(flags, "\n  "))
}

// safeInQuotes matches a heading that every shell leaves alone between quotation marks.
var safeInQuotes = regexp.MustCompile(`^[\w ()?/.£'-]{1,40}$`)

// flag writes a flag whose value is a column and then an ending, ready to be pasted.
func (t table) flag(name string, column int, ending string) string {
	if found, _ := t.chosen(t.heading(column)); found == column && safeInQuotes.MatchString(t.heading(column)) {
		return fmt.Sprintf("%s %q", name, t.heading(column)+ending)
	}
	return name + " " + letters(column) + ending
}
