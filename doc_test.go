package govukpay_test

import (
	"encoding/json"
	"go/ast"
	"go/doc"
	"go/format"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The guide's samples of the client are the files of one package, each named on its fence. The
// fake is what the guide's go:generate line writes.
func TestTheSwitchingGuidesSamplesPass(t *testing.T) {
	const pkg = "./testdata/permits"
	guide, err := os.ReadFile("docs/switching.md")
	require.NoError(t, err)
	dir, files := t.TempDir(), map[string]string{}
	for _, sample := range regexp.MustCompile("(?ms)^```go (\\S+\\.go)\r?\n(.*?)^```").FindAllSubmatch(guide, -1) {
		path := filepath.Join(dir, string(sample[1]))
		require.NoError(t, os.WriteFile(path, sample[2], 0o600))
		files[filepath.Join(pkg, string(sample[1]))] = path
	}
	overlay, err := json.Marshal(struct{ Replace map[string]string }{files})
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "overlay.json"), overlay, 0o600))

	out, err := exec.CommandContext(t.Context(), "go", "test", "-v", "-vet=off",
		"-overlay", filepath.Join(dir, "overlay.json"), pkg).CombinedOutput()
	require.NoError(t, err, string(out))
	assert.Contains(t, string(out), "--- PASS: TestIsPaid ")
	assert.Contains(t, string(out), "--- PASS: TestIsPaidWithAFixture ")
}

func TestTheReferenceListsNewClientAndNoMatchPhrases(t *testing.T) {
	paths, err := filepath.Glob("*.go")
	require.NoError(t, err)
	fset := token.NewFileSet()
	var files []*ast.File
	for _, path := range paths {
		file, err := parser.ParseFile(fset, path, nil, 0)
		require.NoError(t, err)
		files = append(files, file)
	}
	// Like the go command, take in every declaration. One of type error could make NewClient a constructor of that.
	reference, err := doc.NewFromFiles(fset, files, "govukpay", doc.AllDecls)
	require.NoError(t, err)
	client := reference.Types[slices.IndexFunc(reference.Types, func(t *doc.Type) bool { return t.Name == "Client" })]
	assert.True(t, slices.ContainsFunc(client.Funcs, func(f *doc.Func) bool { return f.Name == "NewClient" }))

	var exported strings.Builder
	for _, v := range reference.Vars {
		if slices.ContainsFunc(v.Names, token.IsExported) {
			require.NoError(t, format.Node(&exported, fset, v.Decl))
		}
	}
	assert.Contains(t, exported.String(), "ErrRefundTooEarly")
	assert.NotContains(t, exported.String(), "status: pending")
}
