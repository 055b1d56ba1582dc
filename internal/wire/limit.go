package wire

import (
	"errors"
	"fmt"
)

// MaxItems is ten times the longest page that GOV.UK Pay sends. An item takes
// three bytes on the wire, as "{},", and over a kilobyte once decoded, so a limit
// on the size of a body does not bound its memory.
const MaxItems = 5000

// ErrTooManyItems means that the lists in an answer are too long to decode.
var ErrTooManyItems = errors.New("it holds too many list items")

// maxNesting is where encoding/json refuses its input.
const maxNesting = 10000

// CheckItems refuses JSON whose lists, nested ones included, hold more than
// limit items between them. Malformed JSON is left for a decoder to refuse.
func CheckItems(data []byte, limit int) error {
	items, inString := 0, false
	open := []byte{0} // the brackets not yet closed, after a zero for the top level
	var previous byte
	for i := 0; i < len(data) && len(open) > 0 && len(open) <= maxNesting+1; i++ {
		c := data[i]
		if inString {
			if inString = c != '"'; c == '\\' {
				i++
			}
			continue
		}
		if c <= ' ' {
			continue
		}
		if open[len(open)-1] == '[' && (previous == '[' || previous == ',') && c != ']' {
			if items++; items > limit {
				return fmt.Errorf("%w: the limit is %d", ErrTooManyItems, limit)
			}
		}
		switch previous = c; c {
		case '"':
			inString = true
		case '[', '{':
			open = append(open, c)
		case ']', '}':
			open = open[:len(open)-1]
		}
	}
	return nil
}
