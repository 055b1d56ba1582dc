package checks

import (
	"fmt"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// listing is a Go file that gives testdata/probe.go a value of each exported
// type in packages, since a program cannot list a package's types at run time.
func listing(packages []*types.Package) []byte {
	imports, values := fmt.Sprintf("import %q\n", rootPath), "new(govukpay.Pence),\n"
	for _, pkg := range packages {
		before := len(values)
		for _, name := range pkg.Scope().Names() {
			declared, ok := pkg.Scope().Lookup(name).(*types.TypeName)
			if !ok || !declared.Exported() {
				continue
			}
			if named, ok := declared.Type().(*types.Named); ok && named.TypeParams().Len() > 0 {
				name += "[" + strings.Repeat("govukpay.Payment,", named.TypeParams().Len()) + "]"
			}
			values += fmt.Sprintf("new(%s.%s),\n", pkg.Name(), name)
		}
		if pkg.Path() != rootPath && len(values) > before { // a package may export no type
			imports += fmt.Sprintf("import %q\n", pkg.Path())
		}
	}
	return fmt.Appendf(nil, "package main\n%svar values = []any{\n%s}\n", imports, values)
}

// probe runs testdata/probe.go inside a module, and returns its findings.
func probe(t *testing.T, module string, packages []*types.Package) []string {
	t.Helper()
	program, err := os.ReadFile("testdata/probe.go")
	require.NoError(t, err)
	dir := t.TempDir()
	files := []string{filepath.Join(dir, "probe.go"), filepath.Join(dir, "values.go")}
	require.NoError(t, os.WriteFile(files[0], program, 0o644))
	require.NoError(t, os.WriteFile(files[1], listing(packages), 0o644))

	cmd := exec.Command("go", append([]string{"run"}, files...)...)
	cmd.Dir = filepath.Join(root, module)
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

func TestEveryTypeHidesPersonalDetailsAndSurvivesGob(t *testing.T) {
	importer, paths, err := load()
	require.NoError(t, err)
	modules := map[string][]*types.Package{}
	for _, path := range paths {
		pkg, err := importer.Import(path)
		require.NoError(t, err)
		module := strings.TrimPrefix(path, rootPath)
		if _, err := os.Stat(filepath.Join(root, module, "go.mod")); err != nil {
			module = ""
		}
		modules[module] = append(modules[module], pkg)
	}

	for module, packages := range modules {
		// The probe's own careless type shows that it can find each fault.
		assert.Equal(t, []string{
			"main.Careless shows slog Card.BillingAddress.City",
			"main.Careless is changed by gob",
		}, probe(t, module, packages), "give the type a LogValue method, or GobEncode and GobDecode")
	}
}
