package sheet

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/govukpay/govukpay"
)

// People add a column to say which rows they mean, or how much, in any words. So a column of
// figures or of yes and no stops the file unless it is plainly harmless. A word that is
// missing from the lists of harmless headings costs a flag, and never money.

// content is what a heading says is in its column.
type content int

const (
	unknown content = iota
	prose           // notes and names
	labels          // IDs, codes and dates, which may look like numbers
	figures         // money
)

var (
	// noteWord can start a heading as well as end one, as in "Reason for refund".
	noteWord  = anyOf("notes?|comments?|reasons?|description|details?|remarks?|memo|narrative|name|nodiadau|rheswm|enw")
	proseWord = anyOf("(sur|fore)name|title|by|e?mail|address|contact|customer|payer|applicant|officer|user",
		"team|department|dept|service|ward|area|site|location|category|product|event|course|method")
	labelWord = anyOf("ids?|no|nr|num|number|ref|reference|code|key|date|time|at|on|#")
	// looseLabelWord can also end a heading of money, as in "Refund per item".
	looseLabelWord = anyOf("line|row|index|seq|item|batch|case|ticket|order|invoice|receipt|booking|permit|application|po|sku",
		"account|cent(re|er)|ledger|nominal|uprn|urn|postcode|(tele)?phone|tel|mobile|year|month|week|day|period|digits|4")
	// paidWord heads what the payment was for, and meantWord what someone wants done about it.
	paidWord = anyOf("total|paid|payment|original|price|order|invoice|basket|bill(ed)?|gross|charged?|cost|fee|value",
		"transaction|received|balance|available|refundable|remaining|left|limit|max(imum)?")
	meantWord = anyOf("refund(s|ed)?|repa(y|id).*|reimburs.*|rebate|credit|return|back|overpa.*|owed?|due|part(ial)?",
		"new|revised|correct(ed)?|adjusted|amended|agreed|approved|actual|final|should")
	questionWord = anyOf(`\?|yes|refund(ed)?|approv.*|authori[sz].*|decision|action|(in|ex)cluded?|skip|ignore|hold|eligible`)
	// A yes under these words can only mean "refund it".
	goAheadWord = anyOf("refund|approved?|authori[sz]ed?|agreed|checked|confirmed|eligible|include|send|process|ok")
	fillerWord  = anyOf(`\?|to|for|is|due|or|y|n|yes|no`)
	signOffWord = anyOf("approv.*|authori[sz].*|agreed|checked|signed")
	currency    = anyOf("currency|ccy")
)

func (w words) content() content {
	if len(w) == 0 || slices.Contains(w, "?") || slices.Contains(w, "yes") {
		return unknown
	}
	switch last := w[len(w)-1]; {
	case labelWord.MatchString(last), w[0] == "date", strings.Join(w, " ") == "credit note":
		return labels
	case proseWord.MatchString(last), noteWord.MatchString(last), noteWord.MatchString(w[0]):
		return prose
	case looseLabelWord.MatchString(last) && !w.mentionMoney() && !w.have(questionWord):
		return labels
	case w.mentionMoney(), w.have(paidWord):
		return figures
	}
	return unknown
}

func (w words) mentionMoney() bool {
	return w.have(meantWord) || w.have(amountName) || w.have(poundsWord) || w.have(otherUnit)
}

// What cells say.
var (
	blank = anyOf(`|[-–—]|n/a`)
	yes   = anyOf("y|yes|true|1|[✓✔☑✅]\uFE0F?|ie|ydy|oes")
	no    = anyOf("n|no|false|0|[✗✘☐❌]\uFE0F?|na|nage|nac (ydy|oes)")
	// mark includes ü and û, which are a tick and a cross in the font Wingdings.
	mark = anyOf(`[xüû*?!+]+|\p{So}\x{FE0F}?`)
	// goAhead needs no heading to explain it.
	goAhead = anyOf("(full |to )?refund( due| in full)?|full|approved?|authori[sz]ed|agreed|ok(ay)?")
	// forbids is heeded even in a note, where "declined" may be only the reason for the refund.
	forbids = anyOf(`(yes|no) ?[-–,:(].*`, `.*\b(do not|don['’]?t|no|not to|not for|already) (refund|repa[yi]).*`,
		`.*\brefunded already.*`)
	verdict = anyOf("not? .*|keep|skip|ignore|omit|leave|excluded?|(on )?hold|held|wait|pending|query|tbc|maybe",
		"part(ial)?( refund)?|half",
		"reject(ed)?|declined?|refused?|den(y|ied)|ineligible|refunded|done|dispute .+|refund (success|submitted|error)")
	figure = regexp.MustCompile(`(?i)^[-(]?\s*(\p{Sc}|gbp)?\s*-?(\d[\d,]*(\.\d+)?|\.\d+)\s*(%|p|gbp|\p{Sc})?\)?$`)
	whole  = regexp.MustCompile(`^\d+$`)
	dotted = regexp.MustCompile(`^[\d.]+$`)
	// padded is a code or a telephone number, since nobody writes money that way.
	padded   = regexp.MustCompile(`^0\d+$`)
	fewWords = regexp.MustCompile(`^\PN{1,25}$`)
)

// extra is a column that the command does not use, and what has been seen of it in the rows to refund.
type extra struct {
	column  int
	heading words
	holds   content
	// paid is whether the heading names what was paid, which a refund does not exceed.
	paid bool
	// money and currency are whether the heading mentions them, and code whether its labels may hold full stops.
	money, currency, code bool

	rows  int
	first string
	// Each of these is set if it is true of any row.
	filled, gaps, varies, differs, notYes, notGoAhead, notShort, notBit bool
	// Each of these is the first line with such a cell.
	figureLine, answerLine, unitLine int
}

func newExtra(column int, heading words) *extra {
	e := &extra{column: column, heading: heading, holds: heading.content(), currency: heading.have(currency)}
	e.paid = heading.have(paidWord) && !heading.have(meantWord) && !heading.have(otherUnit)
	e.money, e.code = heading.mentionMoney(), heading.have(labelWord)
	return e
}

func (e *extra) see(t table, r record, amount govukpay.Pence) {
	cell := poundSigns.Replace(r.cell(e.column))
	if blank.MatchString(cell) {
		cell = ""
	}
	if e.rows++; e.rows == 1 {
		e.first = cell
	}
	e.varies = e.varies || !strings.EqualFold(cell, e.first)
	e.notYes = e.notYes || !yes.MatchString(cell)
	e.notGoAhead = e.notGoAhead || !goAhead.MatchString(cell)
	if cell == "" {
		e.gaps, e.differs = true, true
		return
	}
	e.filled = true
	e.notShort = e.notShort || !fewWords.MatchString(cell)
	e.notBit = e.notBit || cell != "0" && cell != "1"
	if figure.MatchString(cell) {
		value, err := t.pounds(cell)
		e.differs = e.differs || err != nil || value != amount && value != 100*amount // the same again in pence
		if !e.harmless(cell, value, amount) {
			e.figureLine = cmp.Or(e.figureLine, r.line)
		}
		return
	}
	e.differs = true
	if e.answers(cell) {
		e.answerLine = cmp.Or(e.answerLine, r.line)
	}
	isUnit := e.holds != labels && len(cell) > 1 && otherUnit.MatchString(cell) || cell == "%" // a lone p or k is an initial
	if isUnit || e.currency && !poundsWord.MatchString(cell) {
		e.unitLine = cmp.Or(e.unitLine, r.line)
	}
}

// described reports whether the heading says what the column is for, and that is not money or a choice.
func (e *extra) described() bool { return e.holds == prose || e.holds == labels }

// harmless reports whether a figure cannot be another view of how much to refund.
func (e *extra) harmless(cell string, value, amount govukpay.Pence) bool {
	switch {
	case padded.MatchString(cell), e.paid && value >= amount:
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
	if yes.MatchString(cell) || no.MatchString(cell) || forbids.MatchString(cell) {
		return true
	}
	return !e.described() && (mark.MatchString(cell) || goAhead.MatchString(cell) || verdict.MatchString(cell))
}

// asksToGoAhead reports whether the heading is one such as "Refund?" or "Approved (Y/N)".
func (w words) asksToGoAhead() bool {
	other := func(word string) bool { return !goAheadWord.MatchString(word) && !fillerWord.MatchString(word) }
	return w.have(goAheadWord) && !slices.ContainsFunc(w, other)
}

// doubt says why an extra column stops the file, if it does.
func (l refundList) doubt(e *extra) error {
	asks := !e.described() && e.heading.have(questionWord)
	switch {
	case e.unitLine > 0:
		return fmt.Errorf("%s may give another unit than pounds, as on line %d: if it does not, add %s",
			l.label(e.column), e.unitLine, l.flag("-ignore-column", e.column))
	case !e.differs:
		return nil
	case e.heading.sayAmount(), e.heading.sayRefund(), e.figureLine > 0 && e.notBit && e.answerLine == 0:
		return l.whichAmount(e)
	case !e.notYes && e.heading.asksToGoAhead(), !e.notGoAhead:
		return nil
	case e.answerLine > 0, e.figureLine > 0,
		e.filled && e.gaps && e.heading.have(signOffWord), // "Approved by", with some rows left empty
		asks && (e.filled || e.heading.asksToGoAhead()),
		// The export's amounts are whole payments, so there a column of short words in any language is heeded.
		l.export && !e.described() && e.varies && !e.notShort:
		return l.whichRows(e)
	}
	return nil
}

func (l refundList) whichAmount(e *extra) error {
	if l.amountChosen {
		return nil
	}
	return fmt.Errorf("the amount to refund could be in %s or in %s. Choose with one of:\n  %s\n  %s",
		l.label(l.amount), l.label(e.column), l.flag("-amount-column", l.amount), l.flag("-amount-column", e.column))
}

func (l refundList) whichRows(e *extra) error {
	where := ""
	if line := cmp.Or(e.answerLine, e.figureLine); line > 0 {
		where = fmt.Sprintf(", as on line %d", line)
	}
	return fmt.Errorf("%s may say which rows to refund%s. Choose with one of:\n"+
		"  %s, to refund the rows that say yes (for another word, end it with =WORD)\n  %s, if it makes no difference",
		l.label(e.column), where, l.flag("-only", e.column), l.flag("-ignore-column", e.column))
}

// safeInQuotes matches a heading that every shell leaves alone between quotation marks.
var safeInQuotes = regexp.MustCompile(`^[\w ()?/.£'-]{1,40}$`)

// flag writes a flag that names a column, ready to be pasted.
func (t table) flag(name string, column int) string {
	if found, _ := t.chosen(t.heading(column)); found == column && safeInQuotes.MatchString(t.heading(column)) {
		return fmt.Sprintf("%s %q", name, t.heading(column))
	}
	return name + " " + letters(column)
}
