package contract

import (
	"os"
	"path/filepath"
	"testing"
)

// shared returns the path of a reference file that is kept beside the repository.
func shared(t *testing.T, name string) string {
	t.Helper()
	path := filepath.Join("..", "..", "..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("CI") == "true" {
			t.Fatal(err)
		}
		t.Skipf("needs ../shared/%s beside the repository", name)
	}
	return path
}
