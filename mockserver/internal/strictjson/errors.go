package strictjson

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sort"
	"strings"
	"unicode/utf8"
)

// Error is a fault at one place in a document. This package's own never quote
// a value, which could be a key or a card number.
type Error struct {
	// Line and Column count from 1, in characters.
	Line, Column int
	// Path is like accounts[0].payments[2].amount, and empty for the whole document.
	Path    string
	Problem string
}

// Error gives the place, then the problem.
func (e *Error) Error() string {
	if e.Path == "" {
		return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Problem)
	}
	return fmt.Sprintf("line %d, column %d: %s: %s", e.Line, e.Column, e.Path, e.Problem)
}

func errorAt(text []byte, offset int, path, problem string) *Error {
	before := text[:offset]
	// A line ends in LF, CRLF or CR alone.
	breaks := bytes.Count(before, []byte("\n")) + bytes.Count(before, []byte("\r")) - bytes.Count(before, []byte("\r\n"))
	line := before[bytes.LastIndexAny(before, "\r\n")+1:]
	return &Error{Line: breaks + 1, Column: utf8.RuneCount(line) + 1, Path: path, Problem: problem}
}

// syntaxError finds where text stops being JSON, and puts the slips that people
// make by hand into plain words. It does not use [json.SyntaxError], whose
// offsets and wording differ between versions of Go.
func syntaxError(text []byte) *Error {
	offset := sort.Search(len(text), func(i int) bool { return !beginsJSON(text[:i+1]) })
	r, _ := utf8.DecodeRune(text[offset:])
	before := bytes.TrimRight(text[:offset], space)
	fits := func(more string) bool { return beginsJSON(slices.Concat(before, []byte(more))) }

	problem := fmt.Sprintf("unexpected character %#U", r)
	switch {
	case offset == len(text):
		problem = "the JSON ends too soon: a closing bracket or quotation mark is missing"
	case r == '/' || r == '#':
		problem = "JSON has no comments"
	case (r == '}' || r == ']') && bytes.HasSuffix(before, []byte(",")):
		offset, problem = len(before)-1, "JSON allows no comma after the last item"
	case strings.ContainsRune("'‘’“”", r):
		problem = `JSON needs straight double quotation marks (")`
	case r == '\n' || r == '\r':
		problem = "the line ends in the middle of a value: a closing quotation mark may be missing"
	case bytes.HasSuffix(before, []byte(`\`)):
		problem = `a backslash must be written twice (\\)`
	case (r == '[' || r == '{') && fits("null"): // so a value may go here
		problem = "the nesting has passed its greatest depth"
	case fits("," + string(r)):
		problem = "a comma is missing before this"
	case fits(":" + string(r)):
		problem = "a colon is missing before this"
	}
	return errorAt(text, offset, "", problem)
}

// beginsJSON reports whether text is JSON, or could be with more added.
func beginsJSON(text []byte) bool {
	err := json.NewDecoder(bytes.NewReader(text)).Decode(new(json.RawMessage))
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || json.Valid(text)
}

// printable shortens a key, and escapes its control characters.
func printable(key string) string {
	quoted := fmt.Sprintf("%.60q", key)
	return quoted[1 : len(quoted)-1]
}

// unknownKey suggests the nearest key, or else lists them all.
func unknownKey(key string, known []string) string {
	best, least := "", 3
	for _, name := range known {
		if d := distance(strings.ToLower(key), name); d < least {
			best, least = name, d
		}
	}
	switch {
	case best != "":
		return fmt.Sprintf("unknown key: did you mean %q?", best)
	case len(known) == 0:
		return "unknown key: none is expected here"
	}
	return "unknown key: use one of " + strings.Join(known, ", ")
}

// distance counts the single-byte edits between two strings.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
