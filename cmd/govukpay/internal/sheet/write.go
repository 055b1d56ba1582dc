// Package sheet reads CSV files as people save them, and writes CSV that is safe
// to open in a spreadsheet.
package sheet

import (
	"bufio"
	"io"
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

// ForExcel returns a writer that starts out with a byte-order mark, without which
// Excel reads UTF-8 as Windows-1252 and garbles a name such as Glyndŵr. Other
// programs take the mark for part of the first heading, so it is not for standard
// output. If nothing is written, nor is the mark.
func ForExcel(out io.Writer) io.Writer { return &marker{out: out} }

type marker struct {
	out    io.Writer
	marked bool
}

func (m *marker) Write(p []byte) (int, error) {
	if !m.marked {
		if _, err := io.WriteString(m.out, "\uFEFF"); err != nil {
			return 0, err
		}
		m.marked = true
	}
	return m.out.Write(p)
}
