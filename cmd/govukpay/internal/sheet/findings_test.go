package sheet

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFindingsAreReadFromAFileOfAnyKind(t *testing.T) {
	var got []Finding
	collect := func(finding Finding) error {
		got = append(got, finding)
		return nil
	}
	require.NoError(t, ReadFindings(save(t, "Reviews\nFinding;note;Ticket\n made;;r1\n;;r2\n"), collect))
	assert.Equal(t, []Finding{{Ticket: "r1", Word: "made"}}, got)
	for text, want := range map[string]string{
		"ticket\nr1\n":                          `no line has the headings "ticket" and "finding"`,
		"finding\nmade\n":                       `no line has the headings "ticket" and "finding"`,
		"ticket,finding,Finding\n":              "means the same as",
		"ticket,finding\nr1,send,drop\n":        "line 2: it has more cells than there are headings",
		"ticket,finding,amount\nr1,send,half\n": "line 2: the amount cannot be read",
	} {
		assert.ErrorContains(t, ReadFindings(save(t, text), collect), want)
	}
}
