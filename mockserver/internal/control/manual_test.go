package control

import (
	"os"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheManualListsExactlyTheRoutes(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/program.md")
	require.NoError(t, err)
	var documented, served []string
	for _, row := range regexp.MustCompile("(?m)^\\| `([A-Z]+ /_mock/[^`]*)` \\|").FindAllSubmatch(manual, -1) {
		documented = append(documented, string(row[1]))
	}
	for _, rt := range new(API).routes() {
		served = append(served, rt.pattern)
	}
	assert.ElementsMatch(t, served, documented)
}
