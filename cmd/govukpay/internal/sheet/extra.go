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
	// signOffWord heads a column that is filled in as each row is approved, or dealt with.
	signOffWord = anyOf("approv.*|authori[sz].*|agreed|checked|sign(ed|off)?",
		"refunded|repaid|reimbursed|processed|actioned|completed|done|cheque|bacs")
	// neutralWord ends a heading that says nothing of its subject, as in "Case status" or a spreadsheet's "Column1".
	neutralWord = anyOf(`status|state|result|outcome|verdict|finding|flag|check|review|mark|column|col|\d+`)
	// kindWord ends a heading under which a few words are expected to recur.
	kindWord = anyOf("type|kind|class|group|band|tier|level|size|colou?r|plan|package|scheme|programme|project|fund|budget",
		"source|channel|origin|platform|system|provider|brand|card|language|locale|gender|frequency|term|season|session",
		"region|country|county|city|town|district|borough|parish|zone|street|branch|office|division|directorate|unit",
		"council|authority|organi[sz]ation|company|school|venue|facility|activity|sport|subject|licen[cs]e|vehicle",
		"owner|agent|handler|manager|staff|initials|why|cause|purpose")
	currency = anyOf("currency|ccy")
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
	forbids = anyOf(`(yes|no) ?[-–,:(].*`, `(keep|(on )?hold|ignore|omit|exclude|wait)( ?[-–,:;(] .*)?`,
		`.*\b(no|not to|not for) (refund|repa[yi]).*`)
	// veto is heeded even in the export's own columns, where "no refunds" may be part of a description.
	veto = regexp.MustCompile(`(?i)\b((do not|don['’]?t|already) (refund|repa[yi])|refunded already)`)
	// notedAmount finds the sum in a note such as "refund £20 only".
	notedAmount = regexp.MustCompile(`(?i)\b(?:refund|repay)(?: only| just| of)? (£[\d,.]*\d)|(£[\d,.]*\d) only\b`)
	verdict     = anyOf("not? .*|keep|skip|ignore|omit|leave|excluded?|(on )?hold|held|wait|pending|query|tbc|maybe",
		"part(ial)?( refund)?|half|upheld|dismissed|granted|withdrawn|deferred|unsuccessful|#n/a",
		"reject(ed)?|declined?|refused?|den(y|ied)|ineligible|refunded|done|dispute .+|refund (success|submitted|error)")
	// stage is where an order has got to, as a service's own list gives it.
	stage  = anyOf("paid|captured|settled|success(ful)?|succeeded|completed?|closed|cancell?ed|returned|expired")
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
	// own is whether it is one of the export's columns, which matter only if someone has typed a veto over them.
	own bool

	rows int
	// values are the first few different cells, in lower case.
	values []string
	// Each of these is set if it is true of any row.
	filled, gaps, differs, notYes, notYesOrNo, notGoAhead, notShort, notBit, notStage bool
	// Each of these is the first line with such a cell.
	figureLine, answerLine, unitLine, noteLine int
}

// maxChoices is the most values that a column of choices is taken to have: yes, no and undecided.
const maxChoices = 3

func newExtra(column int, heading words) *extra {
	e := &extra{column: column, heading: heading, holds: heading.content(), currency: heading.have(currency)}
	e.paid = heading.have(paidWord) && !heading.have(meantWord) && !heading.have(otherUnit)
	e.money, e.code = heading.mentionMoney(), heading.have(labelWord)
	return e
}

func (e *extra) see(t table, r record, amount govukpay.Pence) {
	if e.own {
		if cell := r.cell(e.column); e.answerLine == 0 && strings.Contains(cell, " ") && veto.MatchString(cell) {
			e.answerLine = r.line
		}
		return
	}
	cell := poundSigns.Replace(r.cell(e.column))
	if blank.MatchString(cell) {
		cell = ""
	}
	if e.rows++; len(e.values) <= maxChoices && !slices.Contains(e.values, strings.ToLower(cell)) {
		e.values = append(e.values, strings.ToLower(cell))
	}
	e.notYes = e.notYes || !yes.MatchString(cell)
	e.notGoAhead = e.notGoAhead || !goAhead.MatchString(cell)
	if cell == "" {
		e.gaps, e.differs = true, true
		return
	}
	e.filled = true
	e.notYesOrNo = e.notYesOrNo || !yes.MatchString(cell) && !no.MatchString(cell)
	e.notStage = e.notStage || !stage.MatchString(cell)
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
	if noted := notedAmount.FindStringSubmatch(cell); noted != nil {
		if value, _ := t.pounds(noted[1] + noted[2]); value != amount {
			e.noteLine = cmp.Or(e.noteLine, r.line)
		}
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
	if yes.MatchString(cell) || no.MatchString(cell) || forbids.MatchString(cell) || veto.MatchString(cell) {
		return true
	}
	return !e.described() && (mark.MatchString(cell) || goAhead.MatchString(cell) || verdict.MatchString(cell))
}

// asksToGoAhead reports whether the heading is one such as "Refund?" or "Approved (Y/N)".
func (w words) asksToGoAhead() bool {
	other := func(word string) bool { return !goAheadWord.MatchString(word) && !fillerWord.MatchString(word) }
	return w.have(goAheadWord) && !slices.ContainsFunc(w, other)
}

// sortsRows reports whether a column of short words, in any language, may part the rows to refund from the rest.
func (e *extra) sortsRows(export bool) bool {
	var last string
	if len(e.heading) > 0 {
		last = e.heading[len(e.heading)-1]
	}
	switch {
	case e.described(), e.notShort, len(e.values) < 2:
		return false
	case export: // whose amounts are whole payments, so more is at stake
		return true
	case !e.notStage && !e.gaps:
		return false
	case last == "", neutralWord.MatchString(last):
		return true
	}
	return !kindWord.MatchString(last) && len(e.values) <= maxChoices && (e.gaps || len(e.values) < e.rows)
}

// ticksOff reports whether only some rows have something under a heading such as "Approved by" or "Refund date".
func (e *extra) ticksOff() bool {
	return e.filled && e.gaps && (e.heading.have(signOffWord) || e.holds == labels && slices.Contains(e.heading, "refund"))
}

// doubt says why an extra column stops the file, if it does.
func (l refundList) doubt(e *extra) error {
	asks := !e.described() && e.heading.have(questionWord)
	switch {
	case e.own && e.answerLine == 0:
		return nil
	case e.own:
		return fmt.Errorf("%s may say not to refund line %d: delete the row, or add %s",
			l.label(e.column), e.answerLine, l.flag("-ignore-column", e.column, ""))
	case e.unitLine > 0:
		return fmt.Errorf("%s may give another unit than pounds, as on line %d: if it does not, add %s",
			l.label(e.column), e.unitLine, l.flag("-ignore-column", e.column, ""))
	case e.noteLine > 0:
		return fmt.Errorf("%s gives another amount on line %d: correct the row, or add %s",
			l.label(e.column), e.noteLine, l.flag("-ignore-column", e.column, ""))
	case !e.differs:
		return nil
	case e.heading.sayAmount(), e.heading.sayRefund(), e.figureLine > 0 && e.notBit && e.answerLine == 0:
		return l.whichAmount(e)
	case !e.notYes && e.heading.asksToGoAhead(), !e.notGoAhead:
		return nil
	case e.answerLine > 0, e.figureLine > 0, e.ticksOff(), e.sortsRows(l.export),
		asks && (e.filled || e.heading.asksToGoAhead()):
		return l.whichRows(e)
	}
	return nil
}

func (l refundList) whichAmount(e *extra) error {
	if l.amountChosen {
		return nil
	}
	return fmt.Errorf("the amount to refund could be in %s or in %s. Choose with one of:\n  %s\n  %s",
		l.label(l.amount), l.label(e.column), l.flag("-amount-column", l.amount, ""), l.flag("-amount-column", e.column, ""))
}

func (l refundList) whichRows(e *extra) error {
	where := ""
	if line := cmp.Or(e.answerLine, e.figureLine); line > 0 {
		where = fmt.Sprintf(", as on line %d", line)
	}
	choose := "Choose"
	if e.holds == prose && e.answerLine > 0 {
		choose = "Delete that row if it is not meant, or choose"
	}
	var flags []string
	if !e.notYesOrNo {
		flags = append(flags, l.flag("-only", e.column, "")+", to refund the rows that say yes")
	}
	flags = append(flags, l.flag("-only", e.column, "=WORD")+", to refund the rows that say WORD")
	if e.filled && e.gaps {
		flags = append(flags, l.flag("-only", e.column, "=")+", to refund the rows where it is empty")
	}
	flags = append(flags, l.flag("-ignore-column", e.column, "")+", if it makes no difference")
	return fmt.Errorf("%s may say which rows to refund%s. %s with one of:\n  %s",
		l.label(e.column), where, choose, strings.Join(flags, "\n  "))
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
