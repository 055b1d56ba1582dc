package sheet

import (
	"errors"
	"iter"
	"strings"
)

// maxColumns is the most that a spreadsheet can have.
const maxColumns = 16384

var (
	errQuote = errors.New("a quotation mark is missing or out of place")
	errWide  = errors.New("it has more cells than a spreadsheet can hold")
)

// record is the cells of a row, which may run over several lines.
type record struct {
	line  int
	cells []string
}

// cell returns the tidied cell in a column, or nothing if there is no such column.
func (r record) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return trim(r.cells[column])
}

// trim also drops the apostrophe that marks a cell as text.
func trim(cell string) string { return strings.TrimPrefix(strings.TrimFunc(cell, unseen), "'") }

// records yields the rows of text that are not empty. The text starts on the given line.
func records(text, separator string, line int) iter.Seq2[record, error] {
	return func(yield func(record, error) bool) {
		for text != "" {
			cells, rest, err := split(text, separator)
			if (err != nil || trim(strings.Join(cells, "")) != "") && !yield(record{line, cells}, err) {
				return
			}
			line, text = line+strings.Count(text[:len(text)-len(rest)], "\n"), rest
		}
	}
}

// split returns the first row of CSV text. Package csv either refuses the inches in
// 32" TV, or lets a quotation mark that is never closed swallow the rows below it.
func split(text, separator string) (cells []string, rest string, err error) {
	for {
		cell, after, err := cutCell(text, separator)
		if len(cells) == maxColumns {
			err = errWide
		}
		if err != nil {
			_, rest, _ = strings.Cut(text, "\n")
			return nil, rest, err
		}
		var more bool
		cells = append(cells, cell)
		if text, more = strings.CutPrefix(after, separator); !more {
			return cells, strings.TrimPrefix(after, "\n"), nil
		}
	}
}

// cutCell returns the first cell of text, and the rest from the separator or line end that follows it.
func cutCell(text, separator string) (cell, rest string, err error) {
	ends := separator + "\n"
	padding := func(r rune) bool { return unseen(r) && !strings.ContainsRune(ends, r) }
	if inside, quoted := strings.CutPrefix(strings.TrimLeftFunc(text, padding), `"`); quoted {
		end := closingQuote(inside)
		if end < 0 {
			return "", "", errQuote
		}
		if rest = strings.TrimLeftFunc(inside[end+1:], padding); rest == "" || strings.ContainsAny(rest[:1], ends) {
			return strings.ReplaceAll(inside[:end], `""`, `"`), rest, nil
		}
		if strings.ContainsAny(inside[:end], ends) { // or else the marks are part of the text, as in "Gold" pass
			return "", "", errQuote
		}
	}
	if end := strings.IndexAny(text, ends); end >= 0 {
		return text[:end], text[end:], nil
	}
	return text, "", nil
}

// closingQuote returns the place of the first quotation mark that is not doubled, or -1.
func closingQuote(text string) int {
	for i := 0; i < len(text); i++ {
		if strings.HasPrefix(text[i:], `""`) {
			i++
		} else if text[i] == '"' {
			return i
		}
	}
	return -1
}
