package checks

import (
	"errors"
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "record additions to the API")

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return line == "" || slices.Contains(others, line) })
}

func TestExportedAPIOnlyGrows(t *testing.T) {
	importer, paths, err := load()
	require.NoError(t, err)
	listings, err := filepath.Glob("api/*.txt")
	require.NoError(t, err)

	var files []string
	for _, path := range paths {
		pkg, err := importer.Import(path)
		require.NoError(t, err)
		file := filepath.Join("api", pkg.Name()+".txt")
		files = append(files, file)
		data, err := os.ReadFile(file)
		if !errors.Is(err, fs.ErrNotExist) {
			require.NoError(t, err)
		}

		released, current := strings.Split(string(data), "\n"), list(pkg)
		switch {
		case !assert.Empty(t, without(released, current), "%s has lost or changed these, which breaks its users", path):
		case *update:
			require.NoError(t, os.WriteFile(file, []byte(strings.Join(current, "\n")+"\n"), 0o644))
		default:
			assert.Empty(t, without(current, released), "%s has gained these: record them with -update", path)
		}
	}
	assert.Empty(t, without(listings, files), "these packages have gone")
}
