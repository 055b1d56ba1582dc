// Package contract checks the client and the mock against material from the
// real service: its OpenAPI file, and answers that integrators have published.
package contract

import (
	"os"
	"path/filepath"
	"testing"
)

// shared returns the path of a reference file that is kept beside the repository.
func shared(t *testing.T, name string) string {
	t.Helper()
	dir := filepath.Join("..", "..", "..", "shared")
	if _, err := os.Stat(dir); err != nil {
		t.Skip("needs the reference files in ../shared, beside the repository")
	}
	return filepath.Join(dir, name)
}
