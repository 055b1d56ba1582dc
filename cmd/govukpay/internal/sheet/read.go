package sheet

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/govukpay/govukpay"
)

// Row is one row of a list of payments.
type Row struct {
	Line      int
	PaymentID string
	// Amount is zero only if the row gives none.
	Amount govukpay.Pence
	Key    string
	// Skip is the State of a row of the admin tool's export that is not a successful
	// payment. Refunds and disputes carry their payment's ID, and the amount of a
	// dispute that was won is positive, so nothing else tells them apart.
	Skip string
}

var (
	realID      = regexp.MustCompile(`(?i)\b[0-9a-v]{26}\b`)
	possibleID  = regexp.MustCompile(`^[\w-]{1,64}$`) // the mock lets a test choose its IDs
	mangled     = regexp.MustCompile(`(?i)^(\d([.,]\d+)?e[+-]\d+|\d{15}0{5,}|#[#a-z/0!?]+)$`)
	splitAmount = regexp.MustCompile(`^£?\d{1,3},\d{3}\.\d+$`)
	otherState  = regexp.MustCompile(`(?i)^(refund .+|dispute .+|in progress|declined|timed out|cancelled|error)$`)
	totalRow    = regexp.MustCompile(`(?i)^(sub-?|grand )?totals?:?$`)
	notInName   = regexp.MustCompile(`[^a-z0-9;]`) // or "payment_id;" would pass for a heading among commas
)

// Read returns the rows of a file with the columns payment_id, amount and key, of
// which only the first is required, or of the admin tool's export. Its error
// names every bad line. It does not quote cells, which may hold personal details.
func Read(path string) ([]Row, error) {
	text, err := ReadText(path)
	if err != nil {
		return nil, err
	}
	l, body, err := findHeadings(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", Name(path), err)
	}
	var rows []Row
	var bad []error
	for reader := newReader(body, l.separator); ; {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, BadRows(path, bad)
		}
		if broken := (*csv.ParseError)(nil); errors.As(err, &broken) {
			bad = append(bad, fmt.Errorf("line %d: a quotation mark is missing or out of place", l.line+broken.StartLine))
			continue
		}
		if trim(strings.Join(cells, "")) == "" {
			continue
		}
		line, _ := reader.FieldPos(0)
		row, err := l.row(l.line+line, cells)
		if err != nil {
			bad = append(bad, fmt.Errorf("line %d: %w", row.Line, err))
		}
		rows = append(rows, row)
	}
}

// BadRows makes one error of a file's problems, or nil if it has none.
func BadRows(path string, problems []error) error {
	const shown = 50
	if len(problems) > shown {
		problems = append(problems[:shown:shown], fmt.Errorf("and %d more", len(problems)-shown))
	}
	if len(problems) == 0 {
		return nil
	}
	return fmt.Errorf("%s cannot be used:\n%w", Name(path), errors.Join(problems...))
}

func newReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord = separator, -1
	reader.TrimLeadingSpace = separator != '\t' // or it would swallow empty cells
	return reader
}

// trim also drops the apostrophe that marks a cell as text.
func trim(cell string) string { return strings.TrimPrefix(strings.TrimFunc(cell, unseen), "'") }

// layout is what a file's headings say about its rows.
type layout struct {
	line      int
	separator rune
	// names are the headings in lower case, without spaces or most punctuation.
	names []string
}

const ownID, exportID = "paymentid", "govukpaymentid"

// findHeadings passes over any title, and returns the text below the headings.
func findHeadings(text string) (l layout, body string, err error) {
	body, stray := text, 0
	for line := range strings.Lines(text) {
		l.line, body = l.line+1, body[len(line):]
		for _, l.separator = range ",;\t" {
			l.names, _ = newReader(line, l.separator).Read() // a title need not be valid CSV
			for i, heading := range l.names {
				l.names[i] = notInName.ReplaceAllString(strings.ToLower(heading), "")
			}
			if l.has(ownID) || l.has(exportID) {
				return l, body, l.check(stray)
			}
		}
		if realID.MatchString(line) {
			stray = l.line
		}
	}
	return l, "", errors.New(`no line has the heading "payment_id" or "GOV.UK Payment ID"`)
}

func (l layout) has(name string) bool { return slices.Contains(l.names, name) }

// check takes the last line above the headings that holds a payment ID, if any.
func (l layout) check(stray int) error {
	if stray > 0 {
		return fmt.Errorf("line %d has a payment ID, but the headings are on line %d: move them to the top", stray, l.line)
	}
	for i, name := range l.names {
		used := slices.Contains([]string{ownID, exportID, "amount", "key", "state"}, name)
		if used && slices.Contains(l.names[:i], name) || name == ownID && l.has(exportID) {
			return fmt.Errorf("line %d: column %d means the same as another: remove or rename one", l.line, i+1)
		}
	}
	return nil
}

func (l layout) row(line int, cells []string) (row Row, err error) {
	cell := func(name string, offset int) string {
		if i := slices.Index(l.names, name); i >= 0 && i+offset < len(cells) {
			return trim(cells[i+offset])
		}
		return ""
	}
	row = Row{Line: line, Key: cell("key", 0)}
	if row.PaymentID, err = paymentID(cell(ownID, 0) + cell(exportID, 0)); err != nil {
		return row, err
	}
	amount, next := cell("amount", 0), cell("amount", 1)
	nextHasNoHeading := l.has("amount") && slices.Index(l.names, "amount") == slices.Index(l.names, "")-1
	if len(cells) > len(l.names) || nextHasNoHeading && next != "" || l.separator == ',' && splitAmount.MatchString(amount+","+next) {
		return row, errors.New("its cells do not match the headings: put quotation marks round an amount that has a comma")
	}
	if state := cell("state", 0); l.has(exportID) && l.has("state") && !strings.EqualFold(state, "Success") {
		if !otherState.MatchString(state) {
			return row, errors.New("the State is not one that the admin tool writes")
		}
		row.Skip = state
	} else if amount != "" {
		row.Amount, err = l.pounds(amount)
	}
	return row, err
}

func paymentID(cell string) (string, error) {
	switch {
	case cell == "" || totalRow.MatchString(cell):
		return "", errors.New("there is no payment ID: if this is a total or a note, delete the row")
	case mangled.MatchString(cell):
		return "", fmt.Errorf("a spreadsheet has turned the payment ID into %s: format the column as text, and paste the ID again", cell)
	case !possibleID.MatchString(cell):
		return "", errors.New("the payment ID is not 26 letters and digits")
	case realID.FindString(cell) == cell:
		return strings.ToLower(cell), nil
	}
	return cell, nil
}

func (l layout) pounds(cell string) (govukpay.Pence, error) {
	amount, err := govukpay.ParsePounds(cell)
	switch {
	case mangled.MatchString(cell):
		return 0, fmt.Errorf("a spreadsheet has turned the amount into %s, which may have lost digits: write it like 1234.50", cell)
	case err != nil:
		return 0, fmt.Errorf("the amount cannot be read: %s", strings.TrimPrefix(err.Error(), "govukpay: parse pounds: "))
	case amount <= 0:
		return 0, fmt.Errorf("the amount is %s, and must be above zero", amount)
	case l.separator == ';' && strings.Contains(cell, ",") && !strings.Contains(cell, "."):
		return 0, errors.New("the amount's comma may be a decimal point in a file with semicolons: write it like 1234.00")
	}
	return amount, nil
}
