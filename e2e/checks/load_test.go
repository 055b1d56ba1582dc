// Package checks tests the repository itself: that its exported API only grows, that
// every exported type is safe to log and to store, and that the manual matches the code.
// Run it with -count=1, since the test cache does not notice changes in other modules.
// To record additions to the API, add -update.
package checks

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// The root module's folder and import path.
const (
	root     = "../.."
	rootPath = "github.com/govukpay/govukpay"
)

// load compiles every released module in the repository. It returns an
// importer for their packages, their dependencies and the standard library,
// and the paths of the packages that users can import.
func load() (types.Importer, []string, error) {
	files := map[string]string{}
	var public []string
	for _, module := range []string{".", "dynamostore", "outbox", "redislimit"} {
		cmd := exec.Command("go", "list", "-export", "-deps", "-f", "{{.Name}} {{.ImportPath}} {{.Export}}", "./...", "std")
		cmd.Dir, cmd.Stderr = filepath.Join(root, module), os.Stderr
		out, err := cmd.Output()
		if err != nil {
			return nil, nil, fmt.Errorf("list %s: %w", module, err)
		}
		for line := range strings.Lines(string(out)) {
			name, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
			path, file, _ := strings.Cut(rest, " ")
			if files[path] != "" || file == "" {
				continue
			}
			files[path] = file
			if strings.HasPrefix(path, rootPath) && name != "main" && !strings.Contains(path, "/internal/") {
				public = append(public, path)
			}
		}
	}
	open := func(path string) (io.ReadCloser, error) { return os.Open(files[path]) }
	return importer.ForCompiler(token.NewFileSet(), "gc", open), public, nil
}
