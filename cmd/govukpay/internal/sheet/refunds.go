package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Choices are what a person has said about a file's columns, with the refund command's
// flags. Each names a column by its heading or by its letter.
type Choices struct {
	// Amount is the column of pounds to refund. A row with nothing or zero in it is skipped.
	Amount string
	// Only lists columns of yes and no, or COLUMN=VALUE. A row that says otherwise in any of them is skipped.
	Only []string
	// Ignore lists columns that have no bearing on the refunds.
	Ignore []string
}

// Columns says how a list of refunds was read.
type Columns struct {
	// Amount names the column that the amounts came from.
	Amount string
	// Unread names the columns that people have added and filled in, and that were dismissed or taken to be harmless.
	Unread []string
	// Titles are the lines above the headings. Like an [Entry], they may hold personal details.
	Titles []string
	// TotalLine is the line of a closing total, which agrees with the rows, or zero.
	TotalLine int
	// Rounded is whether the amounts have a pound sign and never any pence, as when a spreadsheet's format hides them.
	Rounded bool
	// Findings is whether the file is the command's outcomes with findings filled in.
	Findings bool
}

// ReadRefunds reads a file with the columns payment_id, amount and perhaps key, or the admin
// tool's export, or the refund command's own outcomes. Unlike [Read], it fails if another column
// may say which rows to refund, or by how much, and choices do not settle that.
//
// It passes each row to add, which can find it bad. No row may be acted on if there is an error.
func ReadRefunds(path string, choices Choices, add func(Row) error) (Columns, error) {
	text, err := ReadText(path)
	if err != nil {
		return Columns{}, err
	}
	l, err := findRefunds(text, choices)
	if err != nil {
		return Columns{}, fmt.Errorf("%s: %w", Name(path), err)
	}
	columns := Columns{Amount: l.label(l.amount), Titles: l.titles()}
	var signs, pence bool
	tallied, bad := l.eachPayment(func(r record) error {
		columns.Findings = columns.Findings || r.cell(l.finding) != ""
		amount := poundSigns.Replace(r.cell(l.amount))
		signs, pence = signs || strings.Contains(amount, "£"), pence || strings.Contains(amount, ".")
		row, err := l.refund(r)
		if err != nil {
			return err
		}
		return add(row)
	})
	columns.TotalLine, columns.Rounded = tallied.totalLine, signs && !pence
	if err := l.checkTotalAbove(tallied); err != nil && len(bad) == 0 {
		bad = append(bad, err)
	}
	var doubts []error
	for _, e := range l.extras {
		if err := l.doubt(e); err != nil {
			doubts = append(doubts, err)
		} else if e.filled > 0 && l.names[e.column] != "totalamount" {
			columns.Unread = append(columns.Unread, e.Label)
		}
	}
	if len(doubts) > 0 { // which may well be why rows look bad
		bad = doubts
	}
	return columns, BadRows(path, bad)
}

// refundList is a list, with what has been chosen for it.
type refundList struct {
	list
	amountChosen bool
	picks        []pick
	// outcome, finding and note are those columns of the command's own outcomes, or -1.
	outcome, finding, note int
	noteColumn             *Column
	// claimed is the column that gives each payment's reference, or -1.
	claimed int
	extras  []*extra
}

// pick is a column that picks rows. They say yes in it, unless word is set.
type pick struct {
	column int
	word   *string
}

func (l refundList) picksBy(column int) bool {
	return slices.ContainsFunc(l.picks, func(p pick) bool { return p.column == column })
}

func findRefunds(text string, choices Choices) (l refundList, err error) {
	t, found := findTable(text, idNames...)
	if text == "" {
		return l, errors.New("it is empty, as a file is if the command's output is sent to it")
	} else if !found {
		return l, errNoHeadings
	}
	l = refundList{amountChosen: choices.Amount != "", outcome: -1, finding: -1, note: -1}
	if l.list, err = newList(t); err != nil {
		return l, err
	}
	l.refunding = true
	if t.isOutcomes() {
		l.outcome, l.finding = t.column("outcome"), t.column("finding")
	}
	ignored := make([]int, len(choices.Ignore))
	for i, choice := range choices.Ignore {
		if ignored[i], err = t.chosen(choice); err != nil {
			return l, err
		}
		if slices.Contains([]int{l.id, l.key, l.state, l.outcome}, ignored[i]) {
			return l, fmt.Errorf("%s cannot be ignored, because it tells the rows apart", t.label(ignored[i]))
		}
	}
	heeded := func(names ...string) int {
		if column := t.column(names...); !slices.Contains(ignored, column) {
			return column
		}
		return -1
	}
	if l.claimed = heeded("reference", "ref", "paymentreference", "paymentref"); l.outcome >= 0 {
		l.note, l.noteColumn = heeded("note"), t.describe(t.column("note"))
	}
	if err := errors.Join(l.chooseAmount(choices.Amount, ignored), l.chooseOnly(choices.Only)); err != nil {
		return l, err
	}
	for column := range t.names {
		if !l.understands(column) {
			e := l.newExtra(column)
			e.dismissed, e.Reference = slices.Contains(ignored, column), column == l.claimed
			l.extras = append(l.extras, e)
		}
	}
	if next := l.amount + 1; l.picksBy(next) || slices.Contains(ignored, next) {
		l.nextHolds = figures // or whatever else the person has seen there
	}
	return l, nil
}

// chosen returns the column that a flag names.
func (t table) chosen(choice string) (int, error) {
	choice = strings.Join(strings.Fields(choice), " ")
	var matches []int
	for column := range t.names {
		if choice != "" && strings.EqualFold(t.heading(column), choice) {
			matches = append(matches, column)
		}
	}
	if len(matches) > 1 {
		return -1, fmt.Errorf("%s and %s share a heading: name one by its letter", t.label(matches[0]), t.label(matches[1]))
	} else if len(matches) == 1 {
		return matches[0], nil
	}
	for column := range t.names {
		if letters(column) == choice { // in capitals only, or "id" and "no" would be columns of a wide file
			return column, nil
		}
	}
	return -1, fmt.Errorf("no column has the heading %.60q, or that letter", choice)
}

func (l *refundList) chooseAmount(choice string, ignored []int) error {
	if choice != "" {
		column, err := l.chosen(choice)
		if err != nil {
			return err
		}
		if column == l.id || column == l.key || slices.Contains(ignored, column) {
			return fmt.Errorf("%s cannot be the amount as well", l.label(column))
		}
		return l.useAmount(column)
	}
	// The last test finds a heading such as "Amount (%)", so that it is refused for its unit.
	inOtherUnits := func(w words) bool { return w.have(otherUnit) && (w.have(amountName) || w.have(bareRefundName)) }
	for _, test := range []func(words) bool{words.sayAmount, words.sayRefund, inOtherUnits} {
		for column := range l.names {
			if test(l.words(column)) && !slices.Contains(ignored, column) {
				return l.useAmount(column)
			}
		}
	}
	return errors.New(`no column has the heading "amount": ` +
		`give it to the pounds to refund, or name their column with -amount-column`)
}

func (l *refundList) chooseOnly(choices []string) (err error) {
	for _, choice := range choices {
		var p pick
		p.column, err = l.chosen(choice)
		if i := strings.LastIndex(choice, "="); err != nil && i >= 0 { // a heading may have an equals sign of its own
			word := strings.TrimSpace(choice[i+1:])
			p.word = &word
			p.column, err = l.chosen(choice[:i])
		}
		if err != nil {
			return err
		}
		if l.picksBy(p.column) {
			return fmt.Errorf("-only names %s twice: run the file once for each word", l.label(p.column))
		}
		l.picks = append(l.picks, p)
	}
	return nil
}

// understands reports whether a column's meaning is known without looking at its cells.
func (l refundList) understands(column int) bool {
	name := l.names[column]
	return slices.Contains([]int{l.id, l.amount, l.key}, column) || l.picksBy(column) ||
		l.outcome >= 0 && (slices.Contains(outcomeColumns, name) || name == "note" || name == "finding")
}

// refund reads a row, and shows it to the extra columns if it is one to refund.
func (l refundList) refund(r record) (Row, error) {
	row, err := l.row(r)
	if err != nil || row.Skip != "" {
		return row, err
	}
	row.Outcome = strings.ToLower(r.cell(l.outcome))
	if row.Skip, err = l.passedOver(r); err != nil || row.Skip != "" {
		return row, err
	}
	if err := l.edited(r); err != nil {
		return row, err
	}
	switch cell := r.cell(l.amount); {
	case cell != "":
		row.Amount, err = l.positive(cell, l.export || l.amountChosen)
	case !l.amountChosen:
		err = fmt.Errorf("there is no amount in %s", l.label(l.amount))
	}
	if err == nil && row.Amount == 0 {
		row.Skip = "there is nothing to refund in " + l.label(l.amount)
		return row, nil
	}
	if err == nil || r.cell(l.amount) == "" { // a missing amount may be in another column
		for _, e := range l.extras {
			e.see(l.list, r, row.Amount)
		}
	}
	l.addEntries(&row, r)
	return row, err
}

// passedOver says why a row has not been picked, if it has not.
func (l refundList) passedOver(r record) (string, error) {
	if strings.EqualFold(r.cell(l.outcome), "skipped") { // which a journal that never saw it dropped would send
		return "its outcome is skipped", nil
	}
	for _, p := range l.picks {
		switch cell := r.cell(p.column); {
		case p.word == nil && yes.MatchString(cell), p.word != nil && strings.EqualFold(cell, *p.word):
		case p.word == nil && !no.MatchString(cell) && !blank.MatchString(cell):
			return "", fmt.Errorf("%s says neither yes nor no: correct it, or give the word for yes as %s",
				l.label(p.column), l.flag("-only", p.column, "=WORD"))
		case p.word != nil && *p.word != "" && strings.HasPrefix(strings.ToLower(cell), strings.ToLower(*p.word)+" "):
			return "", fmt.Errorf("%s starts with %q, and says more: make it that word alone, or another", l.label(p.column), *p.word)
		default:
			return "it is not picked in " + l.label(p.column), nil
		}
	}
	return "", nil
}

// edited fails if someone may have typed over a row of the outcomes to hold it back.
func (l refundList) edited(r record) error {
	const advice = `to hold the row back, delete it or make its outcome "skipped"`
	switch strings.ToLower(r.cell(l.outcome)) {
	case "done", "submitted", "review", "refused":
	case "pending", "":
		if overtyped(r.cell(l.note)) {
			return fmt.Errorf("its note may say not to refund it: %s, or else empty the note", advice)
		}
	default:
		return fmt.Errorf("its outcome is not one that the command writes: %s", advice)
	}
	return nil
}
