// Package sheet reads CSV files as people save them, and writes CSV that is safe
// to open in a spreadsheet.
package sheet

import (
	"bufio"
	"strings"
	"unicode"

	"github.com/govukpay/govukpay"
)

// Cell is a value that is ready to go into a CSV file.
type Cell string

// Text makes a cell that a spreadsheet will not run as a formula. References are
// often typed by users. Some spreadsheets split at a semicolon or a tab, which
// package csv cannot be told to quote.
func Text[S ~string](value S) Cell {
	s := string(value)
	if strings.IndexAny(strings.TrimLeftFunc(s, unseen), "=+-@＝＋－＠") == 0 || strings.IndexAny(s, "\t\r\n") == 0 {
		s = "'" + s
	}
	if strings.ContainsAny(s, "\",;\t\r\n") {
		s = `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return Cell(s)
}

func unseen(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) }

var plainNumber = strings.NewReplacer("£", "", ",", "")

// Pounds makes a number that a spreadsheet can add up, negative or not.
func Pounds(p govukpay.Pence) Cell { return Cell(plainNumber.Replace(p.String())) }

// WriteRow writes one row of CSV. Flushing out reports any error.
func WriteRow(out *bufio.Writer, cells ...Cell) {
	line := make([]string, len(cells))
	for i, c := range cells {
		line[i] = string(c)
	}
	_, _ = out.WriteString(strings.Join(line, ",") + "\n")
}
