package cli

import (
	"strings"
	"unicode/utf8"
)

// Width is the number of columns that text for people should fit.
const Width = 80

// Wrap breaks text between words into lines that start with indent and fit [Width].
func Wrap(indent, text string) string {
	var lines strings.Builder
	line := indent
	for word := range strings.FieldsSeq(text) {
		if line != indent && utf8.RuneCountInString(line+word) > Width {
			lines.WriteString(strings.TrimSuffix(line, " ") + "\n")
			line = indent
		}
		line += word + " "
	}
	return lines.String() + strings.TrimRight(line, " ") + "\n"
}
