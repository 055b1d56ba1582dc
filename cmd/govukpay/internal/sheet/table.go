package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// MaxBadRows is how many bad rows are worth finding before giving up on a file.
const MaxBadRows = 50

// BadRows makes one error of a file's problems, or nil if it has none.
func BadRows(path string, problems []error) error {
	if len(problems) > MaxBadRows {
		problems = append(problems[:MaxBadRows:MaxBadRows], fmt.Errorf("and more: only the first %d are shown", MaxBadRows))
	}
	if len(problems) == 0 {
		return nil
	}
	return fmt.Errorf("%s cannot be used:\n%w", Name(path), errors.Join(problems...))
}

// table is a file whose headings have been found.
type table struct {
	separator string
	headings  record
	// names are the headings in lower case, without spaces or most punctuation.
	names []string
	// above is the text before the headings, and body the text after them, from bodyLine.
	above, body string
	bodyLine    int
}

// name keeps semicolons, or "payment_id;" would pass for a heading among commas.
func name(heading string) string {
	return strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || '0' <= r && r <= '9' || r == ';' {
			return r
		}
		return -1
	}, strings.ToLower(heading))
}

// findTable passes over any title, to the first row that has one of the wanted names.
func findTable(text string, wanted ...string) (t table, found bool) {
	for line, rest := 1, text; rest != ""; line++ {
		for _, separator := range []string{",", ";", "\t"} {
			cells, body, _ := split(rest, separator) // a title need not be valid CSV
			if !slices.ContainsFunc(cells, func(cell string) bool { return slices.Contains(wanted, name(cell)) }) {
				continue
			}
			t = table{separator: separator, headings: record{line, cells}, above: text[:len(text)-len(rest)], body: body}
			t.bodyLine = line + strings.Count(rest[:len(rest)-len(body)], "\n")
			for _, cell := range cells {
				t.names = append(t.names, name(cell))
			}
			return t, true
		}
		_, rest, _ = strings.Cut(rest, "\n")
	}
	return table{}, false
}

// column returns the first column that has one of the names, or -1.
func (t table) column(names ...string) int {
	return slices.IndexFunc(t.names, func(name string) bool { return slices.Contains(names, name) })
}

// once fails if more than one column has any of the names.
func (t table) once(names ...string) error {
	for i, name := range t.names {
		if first := t.column(names...); i > first && slices.Contains(names, name) {
			return fmt.Errorf("line %d: %s means the same as %s: remove or rename one",
				t.headings.line, t.label(i), t.label(first))
		}
	}
	return nil
}

// heading returns a column's heading on one line.
func (t table) heading(column int) string {
	return strings.Join(strings.FieldsFunc(t.headings.cell(column), unseen), " ")
}

// label names a column in a message.
func (t table) label(column int) string {
	if t.heading(column) == "" {
		return "column " + letters(column)
	}
	return fmt.Sprintf("column %s (%.60q)", letters(column), t.heading(column))
}

// letters returns a spreadsheet's name for a column: A to Z, then AA.
func letters(column int) string {
	if column < 0 {
		return ""
	}
	return letters(column/26-1) + string(rune('A'+column%26))
}

// each calls read for every row, and returns what was wrong with them. It stops once
// there is more than [BadRows] would show.
func (t table) each(read func(record) error) (bad []error) {
	for r, err := range records(t.body, t.separator, t.bodyLine) {
		if slices.Equal(r.cells, t.headings.cells) { // one file has been pasted below another
			continue
		}
		if err == nil {
			err = read(r)
		}
		if err != nil {
			if bad = append(bad, fmt.Errorf("line %d: %w", r.line, err)); len(bad) > MaxBadRows {
				break
			}
		}
	}
	return bad
}

// anyOf matches the whole of a text that is one of the alternatives, in any case.
func anyOf(alternatives ...string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(` + strings.Join(alternatives, "|") + `)$`)
}
