package e2e

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

func TestASeparateModuleGoesFromFilesToAnAnswer(t *testing.T) {
	l, root := newLab(t), realdata.ModuleRoot(t)
	data := realdata.Path(t, "wagrij")
	check(t, os.CopyFS(l.dir, os.DirFS("testdata/program")))
	// eegdb's own requirements and sums spare the network.
	module := strings.Replace(string(must(os.ReadFile("../go.mod"))), "module github.com/eegdb/eegdb", "module example.org/lab", 1)
	module += "require github.com/eegdb/eegdb v0.0.0\nreplace github.com/eegdb/eegdb => " + root + "\n"
	check(t, os.WriteFile(l.path("go.mod"), []byte(module), 0o666))
	check(t, os.WriteFile(l.path("go.sum"), must(os.ReadFile("../go.sum")), 0o666))

	program := exec.Command("go", "run", ".", data)
	program.Dir, program.Stderr = l.dir, t.Output()
	got := string(must(program.Output()))
	if want, _ := l.run("query", "swd_stats", "by=subject"); got != want || !strings.Contains(strings.ToLower(got), "ati4x3") {
		t.Errorf("the program printed\n%s\nand the command\n%s", got, want)
	}
}
