// Package typeinfo loads the compiled types of the repository's packages.
package typeinfo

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

// RootPath is the root module's import path.
const RootPath = "github.com/govukpay/govukpay"

// Load compiles every released module in the repository at dir. It returns an
// importer for their packages, their dependencies and the standard library,
// and the paths of the packages that users can import.
func Load(dir string) (types.Importer, []string, error) {
	files := map[string]string{}
	var public []string
	for _, module := range []string{".", "outbox", "redislimit"} {
		cmd := exec.Command("go", "list", "-export", "-deps", "-f", "{{.Name}} {{.ImportPath}} {{.Export}}", "./...", "std")
		cmd.Dir, cmd.Stderr = filepath.Join(dir, module), os.Stderr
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
			if strings.HasPrefix(path, RootPath) && name != "main" && !strings.Contains(path, "/internal/") {
				public = append(public, path)
			}
		}
	}
	open := func(path string) (io.ReadCloser, error) { return os.Open(files[path]) }
	return importer.ForCompiler(token.NewFileSet(), "gc", open), public, nil
}
