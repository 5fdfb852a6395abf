// Package realdata finds the real recordings and reference values that tests read in place.
package realdata

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/programs"
)

// Path returns the path of elem under ../shared/data, counted from the module's root.
// Without that folder it skips the test, or fails it when CI=true.
func Path(t testing.TB, elem ...string) string {
	t.Helper()
	data := filepath.Join(ModuleRoot(t), "..", "shared", "data")
	if _, err := os.Stat(data); err != nil {
		programs.Missing(t, "the real recordings in "+data+", which are not part of the project")
	}
	return filepath.Join(append([]string{data}, elem...)...)
}

// ModuleRoot returns the folder that holds go.mod.
func ModuleRoot(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			t.Fatal("no go.mod above the test's folder")
		}
		dir = filepath.Dir(dir)
	}
}

// Bytes returns the content of a file under ../shared/data.
func Bytes(t testing.TB, elem ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(Path(t, elem...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}
