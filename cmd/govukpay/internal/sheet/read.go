package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/govukpay/govukpay"
)

// Row is one row of a list of payments.
type Row struct {
	Line      int
	PaymentID string
	// Reference is set only by [Read], in a row that has no payment ID.
	Reference string
	// Amount is zero if the row gives none, or is a payment of nothing in the admin tool's export.
	Amount govukpay.Pence
	// Joined is what the amount would be if the comma after it marked thousands, as in 1,250.
	// It is zero if the cells cannot be read that way.
	Joined govukpay.Pence
	Key    string
	// Outcome is set, in lower case, in a row of the refund command's own outcomes.
	Outcome string
	// Remarks are the cells that could mean something to a person. References could be a payment's
	// reference, and Names its payer's name or email. [ReadRefunds] sets them in a row that is to be refunded.
	Remarks, References, Names []Entry
	// Skip says why the row is to be left out, if it is.
	Skip string
}

var (
	realID     = regexp.MustCompile(`(?i)\b[0-9a-v]{26}\b`)
	possibleID = regexp.MustCompile(`^[\w-]{1,64}$`) // the mock lets a test choose its IDs
	mangled    = anyOf(`\d([.,]\d+)?e[+-]\d+|\d{15}0{5,}|#[#a-z/0!?]+`)
	otherState = anyOf("refund .+|dispute .+|in progress|declined|timed out|cancelled|error")
	totalRow   = anyOf("(sub-?|grand )?totals?:?")

	errNoHeadings = errors.New(`no line has the heading "payment_id" or "GOV.UK Payment ID"`)
	errNoID       = errors.New("there is no payment ID: if this is a total or a note, delete the row, " +
		"but first check any total against all the rows, since a filter may be hiding some. " +
		"If it heads a group of rows, also delete those unless they are meant")
)

// Read returns the rows of a list of payments that were made: the admin tool's export, or a
// file with the column payment_id or reference, and perhaps amount. It ignores other columns.
// Its error names the bad lines. It does not quote cells, which may hold personal details.
func Read(path string) ([]Row, error) {
	text, err := ReadText(path)
	if err != nil {
		return nil, err
	}
	l, err := findRecords(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", Name(path), err)
	}
	var rows []Row
	_, bad := l.eachPayment(func(r record) error {
		row, err := l.row(r)
		if err == nil && row.Skip == "" && r.cell(l.amount) != "" {
			row.Amount, err = l.positive(r.cell(l.amount), l.export)
		}
		rows = append(rows, row)
		return err
	})
	return rows, BadRows(path, bad)
}

func findRecords(text string) (list, error) {
	t, found := findTable(text, idNames...)
	if !found {
		if t, found = findTable(text, "reference"); !found {
			return list{}, fmt.Errorf(`%w, or "reference"`, errNoHeadings)
		}
	}
	l, err := newList(t)
	l.reference = t.column("reference")
	amount := t.column("amount")
	if amount < 0 {
		amount = t.find(words.sayAmount)
	}
	return l, cmp.Or(err, t.once("amount"), l.useAmount(amount))
}

// list is a table of payments. Each column is -1 if the table lacks it.
type list struct {
	table
	id, reference, amount, key, state int
	export                            bool
	// refunding is whether money will move on the strength of the list.
	refunding bool
	// nextHolds is what belongs in the column after the amount.
	nextHolds content
}

func newList(t table) (list, error) {
	l := list{table: t, id: t.column(idNames...), reference: -1, amount: -1, key: t.column("key"), state: -1}
	if l.export = t.isExport(); l.export {
		l.state = t.column("state")
	}
	if stray := realID.FindStringIndex(t.above); stray != nil {
		line := 1 + strings.Count(t.above[:stray[0]], "\n")
		return l, fmt.Errorf("line %d has a payment ID, but the headings are on line %d: move them to the top",
			line, t.headings.line)
	}
	return l, cmp.Or(t.once(idNames...), t.once("key"), t.once("state"))
}

func (l *list) useAmount(column int) error {
	if l.words(column).have(otherUnit) {
		return fmt.Errorf(`%s is not in pounds: give the amounts in pounds, under the heading "amount"`, l.label(column))
	}
	l.amount, l.nextHolds = column, l.words(column+1).content()
	return nil
}

// row reads all of a row but its amount.
func (l list) row(r record) (row Row, err error) {
	row = Row{Line: r.line, Key: r.cell(l.key)}
	if l.swallowsARow(r) {
		return row, fmt.Errorf("%w, so the rows below have become part of this one", errQuote)
	}
	if r.cell(l.id) == "" {
		row.Reference, err = reference(r.cell(l.reference))
	} else {
		row.PaymentID, err = paymentID(r.cell(l.id))
	}
	if err != nil {
		return row, err
	}
	if row.Joined, err = l.joined(r); err != nil {
		return row, err
	}
	// The export's refunds and disputes carry their payment's ID, and the amount of a
	// dispute that was won is positive, so only the State tells them apart.
	if state := r.cell(l.state); l.state >= 0 && !strings.EqualFold(state, "Success") {
		if !otherState.MatchString(state) {
			return row, errors.New("the State is not one that the admin tool writes")
		}
		row.Skip = "the State is " + state
	}
	return row, nil
}

// swallowsARow reports whether two stray quotation marks have made one cell of several rows.
func (l list) swallowsARow(r record) bool {
	for _, cell := range r.cells {
		_, below, _ := strings.Cut(cell, "\n")
		for line := range strings.Lines(below) {
			cells := strings.Split(line, l.separator)
			if len(cells) > 1 && isRealID(record{cells: cells}.cell(l.id)) {
				return true
			}
		}
	}
	return false
}

func isRealID(cell string) bool { return cell != "" && realID.FindString(cell) == cell }

func paymentID(cell string) (string, error) {
	switch {
	case totalRow.MatchString(cell):
		return "", errNoID
	case mangled.MatchString(cell):
		return "", fmt.Errorf("a spreadsheet has turned the payment ID into %s: "+
			"format the column as text, and paste the ID again", cell)
	case !possibleID.MatchString(cell):
		return "", errors.New("the payment ID is not 26 letters and digits")
	case isRealID(cell):
		return strings.ToLower(cell), nil
	}
	return cell, nil
}

var scientific = anyOf(`\d[.,]\d+e\+\d+`)

func reference(cell string) (string, error) {
	switch {
	case cell == "" || totalRow.MatchString(cell):
		return "", errNoID
	case scientific.MatchString(cell):
		return "", fmt.Errorf("a spreadsheet has turned the reference into %s: format the column as text, and paste it again",
			cell)
	}
	return cell, nil
}

func (l list) positive(cell string, orZero bool) (govukpay.Pence, error) {
	amount, err := l.pounds(cell)
	switch {
	case err == nil && amount < 0 && l.refunding:
		return 0, fmt.Errorf("the amount is %s, and must be above zero: if it cancels another row, delete both", amount)
	case err == nil && (amount < 0 || amount == 0 && !orZero):
		return 0, fmt.Errorf("the amount is %s, and must be above zero", amount)
	}
	return amount, err
}
