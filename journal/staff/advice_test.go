package staff

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
)

// constants returns the values of package journal's exported constants whose names have a prefix.
func constants(t *testing.T, prefix string) (values []string) {
	t.Helper()
	paths, err := filepath.Glob("../*.go")
	require.NoError(t, err)
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		require.NoError(t, err)
		for node := range ast.Preorder(file) {
			if spec, ok := node.(*ast.ValueSpec); ok && strings.HasPrefix(spec.Names[0].Name, prefix) {
				require.IsType(t, &ast.BasicLit{}, spec.Values[0], spec.Names[0].Name)
				value, err := strconv.Unquote(spec.Values[0].(*ast.BasicLit).Value)
				require.NoError(t, err)
				values = append(values, value)
			}
		}
	}
	require.NotEmpty(t, values)
	return values
}

func TestEveryReasonSaysWhatHappenedAndWhatToCheck(t *testing.T) {
	codes := constants(t, "Reason")
	assert.Len(t, advices, len(codes))
	for _, code := range codes {
		for _, at := range []subject{{Order: "key"}, {Payment: "id", Refund: "key"}} {
			a := adviceOn(at, journal.ReasonCode(code))
			assert.NotEqual(t, unknownCause.Title, a.Title, "%s has no advice", code)
			assert.NotEmpty(t, a.Title, code)
			assert.NotEmpty(t, a.Happened, code)
			assert.NotEmpty(t, a.Checks, code)
			for _, jargon := range []string{"journal", "sweep", "captur", "callback"} {
				assert.NotContains(t, a.Title+a.Happened+strings.Join(a.Checks, " "), jargon, code)
			}
		}
	}
}

func TestEveryStateHasWords(t *testing.T) {
	for _, state := range constants(t, "Order") {
		if state := journal.OrderState(state); state != journal.OrderReview {
			assert.Contains(t, orderStates, state)
		}
	}
	for _, state := range constants(t, "Refund") {
		assert.Contains(t, refundTags, journal.RefundState(state))
	}
}

func TestUnknownReasonIsTreatedAsRisky(t *testing.T) {
	choices := visit{}.unsentChoices(journal.Refund{State: journal.RefundReview, Code: "from_a_later_release"})
	require.Len(t, choices, 3)
	assert.True(t, choices[1].Costly)
	assert.Contains(t, choices[1].Warning, "twice")
}
