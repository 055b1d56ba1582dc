package main

import (
	"bufio"
	"io"
	"strings"
	"unicode"

	"github.com/govukpay/govukpay"
)

// cell is a value that is ready to go into a CSV file.
type cell string

// text makes a cell that a spreadsheet will not run as a formula. References are
// often typed by users. Some spreadsheets split at a semicolon or a tab, which
// package csv cannot be told to quote.
func text[S ~string](value S) cell {
	s := string(value)
	unseen := func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) }
	if strings.IndexAny(strings.TrimLeftFunc(s, unseen), "=+-@＝＋－＠") == 0 || strings.IndexAny(s, "\t\r\n") == 0 {
		s = "'" + s
	}
	if strings.ContainsAny(s, "\",;\t\r\n") {
		s = `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return cell(s)
}

// pounds makes a number that a spreadsheet can add up, negative or not.
func pounds(p govukpay.Pence) cell {
	return cell(strings.NewReplacer("£", "", ",", "").Replace(p.String()))
}

func date(d govukpay.Date) cell { return cell(d.String()) }

// sheet writes CSV.
type sheet struct{ out *bufio.Writer }

func newSheet(out io.Writer, headings ...cell) sheet {
	s := sheet{bufio.NewWriter(out)}
	s.row(headings...)
	return s
}

func (s sheet) row(cells ...cell) {
	line := make([]string, len(cells))
	for i, c := range cells {
		line[i] = string(c)
	}
	_, _ = s.out.WriteString(strings.Join(line, ",") + "\n") // flush reports the error
}

func (s sheet) flush() error { return s.out.Flush() }
