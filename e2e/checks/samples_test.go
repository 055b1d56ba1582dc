package checks

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A sample is a whole file, or declarations, or statements. The last two get
// these imports, and statements get these variables.
const (
	standard = "bytes context crypto/rand database/sql encoding/json errors fmt io log log/slog " +
		"net/http net/http/httptest net/url os slices strings testing testing/synctest time"
	variables = `ctx context.Context, t *testing.T, w http.ResponseWriter, r *http.Request, apiKey string,
		client *govukpay.Client, j *journal.Journal, store journal.Store, srv *mockserver.Server,
		payment *govukpay.Payment, request govukpay.CreatePaymentRequest, logger *slog.Logger, err error`
)

var (
	goBlock      = regexp.MustCompile("(?ms)^ *```go\n(.*?)^ *```")
	leadingWords = regexp.MustCompile(`^(?:\s*//.*\n)*\s*(package|func|type)\b`)
)

type compiler struct {
	importer types.Importer
	packages []string
}

// compile type-checks a sample that starts at a line of a page.
func (c compiler) compile(page string, line int, sample string) error {
	source := fmt.Sprintf("\n//line %s:%d\n%s", page, line, sample)
	var kind string
	if m := leadingWords.FindStringSubmatch(sample); m != nil {
		kind = m[1]
	}
	if kind == "" {
		source = "func _(" + variables + ") {{" + source + "}}"
	}
	if kind != "package" {
		imports := strings.Join(append(strings.Fields(standard), c.packages...), `";"`)
		source = "package sample\nimport (\"" + imports + "\")\n" + source
	}

	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "", source, 0)
	if err != nil {
		return err
	}
	var errs []error
	config := types.Config{Importer: c.importer, GoVersion: "go1.25", Error: func(err error) {
		if kind == "package" || !strings.Contains(err.Error(), "and not used") {
			errs = append(errs, err)
		}
	}}
	_, _ = config.Check("sample", fset, []*ast.File{file}, nil)
	return errors.Join(errs...)
}

func TestGoSamplesCompile(t *testing.T) {
	importer, packages, err := load()
	require.NoError(t, err)
	c := compiler{importer, packages}
	require.ErrorContains(t, c.compile("page.md", 7, "client.Payments.Void(ctx)\n"), "page.md:7")

	samples := 0
	for page, text := range pages(t) {
		for _, at := range goBlock.FindAllStringSubmatchIndex(text, -1) {
			samples++
			assert.NoError(t, c.compile(page, 1+strings.Count(text[:at[2]], "\n"), text[at[2]:at[3]]))
		}
	}
	assert.Greater(t, samples, 10)
}

func TestTheAdyenPageShowsATestThatRuns(t *testing.T) {
	_, test, _ := strings.Cut(read(t, root+"/mockserver/rehearsal_test.go"), "\n")
	assert.Contains(t, read(t, root+"/docs/adyen.md"), "```go\npackage service_test\n"+test+"```")
}
