package cli

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWrapFillsEachLineAndBreaksNoWord(t *testing.T) {
	fits, long := strings.Repeat("£", 76), strings.Repeat("x", 90)
	assert.Equal(t, "  "+fits+" a\n  b\n", Wrap("  ", fits+" a b"))
	assert.Equal(t, "  "+fits+"\n  ab\n", Wrap("  ", fits+"\nab"))
	assert.Equal(t, long+"\na\n", Wrap("", long+" a"))
}
