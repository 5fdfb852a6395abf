// Package programs finds the other programs that some tests check eegdb against.
package programs

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// Missing skips the test for want of something, or fails it when CI=true.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("CI needs %s", what)
	}
	t.Skipf("needs %s", what)
}

// R returns the path of an Rscript that has the given packages.
func R(t testing.TB, packages ...string) string {
	t.Helper()
	path, err := exec.LookPath("Rscript")
	if err != nil {
		Missing(t, "Rscript")
	}
	for _, name := range packages {
		if exec.Command(path, "-e", "stopifnot(nzchar(system.file(package = '"+name+"')))").Run() != nil {
			Missing(t, "the R package "+name)
		}
	}
	return path
}

// Python returns a Python that has the given modules: the system's, else the one on the PATH.
func Python(t testing.TB, modules ...string) string {
	t.Helper()
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import "+strings.Join(modules, ", ")).Run() == nil {
			return python
		}
	}
	Missing(t, "Python with "+strings.Join(modules, ", "))
	return ""
}
