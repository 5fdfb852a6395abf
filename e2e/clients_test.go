//go:build unix

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/programs"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

// outside runs another program in the lab's folder, with eegdb on the PATH.
func (l lab) outside(env []string, program string, args ...string) string {
	l.t.Helper()
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env = l.dir, append(append(os.Environ(), env...), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
	out, err := cmd.CombinedOutput()
	if err != nil {
		l.t.Fatalf("%s %q: %v\n%s", program, args, err, out)
	}
	return string(out)
}

// installPython installs a copy of the Python package, and returns the setting with which Python finds it.
func (l lab) installPython(python string) string {
	check(l.t, os.CopyFS(l.path("python-source"), os.DirFS("../clients/python")))
	l.outside(nil, python, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--target", "python-library", "./python-source")
	return "PYTHONPATH=" + l.path("python-library")
}

// installR does the same for R.
func (l lab) installR() string {
	programs.R(l.t)
	check(l.t, os.CopyFS(l.path("r-source"), os.DirFS("../clients/r")))
	check(l.t, os.Mkdir(l.path("r-library"), 0o777))
	l.outside(nil, "R", "CMD", "INSTALL", "--library=r-library", "r-source")
	return "R_LIBS=" + l.path("r-library")
}

func TestThePackagesForRAndPython(t *testing.T) {
	// The folder's name must never meet a shell.
	const folder = "it's $(a) warehouse"
	l, real := newLab(t), must(filepath.Glob(realdata.Path(t, "wagrij", "*.edf")))[0]
	l.run("ingest", simulatedRats(t, 4, 600), real)
	l.run("extract", "--only", "swds")
	recording := strings.TrimSuffix(filepath.Base(real), ".edf")
	p := l.rows("query", "compare", "by=diet", "min_animals=2", "test=welch")[0]["p_value"].(float64)
	sum := l.number(fmt.Sprintf("select sum(value) from samples('%s', 'FrL', from_s := 1, to_s := 11)", recording))
	check(t, os.Rename(l.path("warehouse"), l.path(folder)))
	timing := regexp.MustCompile(`a million rows took [\d.]+ s`)

	t.Run("Python", func(t *testing.T) {
		l, python := lab{t, l.dir}, programs.Python(t, "pandas", "scipy", "mne", "pip", "wheel")
		check(t, os.WriteFile(l.path("expected.json"), fmt.Appendf(nil, `{"warehouse": %q, "recording": %q, "p": %v, "sum": %v}`, folder, recording, p, sum), 0o666))
		t.Log(timing.FindString(l.outside([]string{l.installPython(python)}, python, l.path("python-source", "tests", "check.py"))))
	})
	t.Run("R", func(t *testing.T) {
		l := lab{t, l.dir}
		l.installR()
		check(t, os.WriteFile(l.path("expected.R"), fmt.Appendf(nil, `list(warehouse = %q, recording = %q, p = %v, sum = %v)`, l.path(folder), recording, p, sum), 0o666))
		l.outside(nil, "R", "CMD", "build", "r-source")
		// Without a network, the check would wait for CRAN's list of packages.
		check(t, os.MkdirAll(l.path("cran", "src", "contrib"), 0o777))
		check(t, os.WriteFile(l.path("cran", "src", "contrib", "PACKAGES"), nil, 0o666))
		check(t, os.WriteFile(l.path("profile.R"), fmt.Appendf(nil, "options(repos = c(CRAN = %q))\n", "file://"+l.path("cran")), 0o666))
		env := []string{"EEGDB_EXPECTED=" + l.path("expected.R"), "R_PROFILE_USER=" + l.path("profile.R")}
		wantText(t, l.outside(env, "R", "CMD", "check", "--no-manual", "eegdb_0.1.0.tar.gz"), "Status: OK")
		t.Log(timing.FindString(string(must(os.ReadFile(l.path("eegdb.Rcheck", "tests", "warehouse.Rout"))))))
	})
}
