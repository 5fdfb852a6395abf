//go:build unix

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/outside"
)

var codeBlock = regexp.MustCompile("(?ms)^```(sh|r|python)\n(.*?)^```")

// follow runs a page's code blocks in order, as a reader would.
func (l lab) follow(page string, env ...string) {
	blocks := codeBlock.FindAllStringSubmatch(string(must(os.ReadFile(filepath.Join("..", "docs", page)))), -1)
	if len(blocks) == 0 {
		l.t.Fatalf("%s has no commands", page)
	}
	for _, block := range blocks {
		language, code := block[1], block[2]
		l.t.Run(page+"/"+language, func(t *testing.T) {
			var cmd *exec.Cmd
			switch {
			case strings.Contains(code, "duckdb::") || strings.Contains(code, "import duckdb"):
				t.Skip("Debian has no DuckDB client for R or Python; TestAStockClientReadsEveryTableAndView stands in")
			case language == "r":
				cmd = exec.Command(outside.R(t), "-e", code)
			case language == "python":
				cmd = exec.Command(outside.Python(t, "pandas", "scipy", "mne"), "-c", code)
			default:
				cmd = exec.Command("sh", "-ec", code)
			}
			cmd.Dir = l.dir
			cmd.Env = append(append(os.Environ(), env...), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
			if out, err := cmd.CombinedOutput(); err != nil {
				t.Errorf("%s\n%v\n%s", code, err, out)
			}
		})
	}
}

func TestTheDocsCommandsRunOnTheDemo(t *testing.T) {
	l := newLab(t)
	stdout, _ := l.run("demo")
	wantText(t, stdout, "simulated", "WAG/Rij", "Wistar", "report.html")
	l.follow("tutorial.md")
	for _, page := range []string{"cookbook.md", "queries.md", "figures.md", "r-and-python.md"} {
		l.follow(page, "EEGDB_WAREHOUSE=eegdb-demo/warehouse")
	}
}

func TestEveryLinkInTheDocsLeadsToAFile(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^):#]+)(?:#[^)]*)?\)`)
	for _, pattern := range []string{"../README.md", "../docs/*.md", "../docs/*/*.md"} {
		for _, page := range must(filepath.Glob(pattern)) {
			for _, match := range link.FindAllStringSubmatch(string(must(os.ReadFile(page))), -1) {
				if _, err := os.Stat(filepath.Join(filepath.Dir(page), match[1])); err != nil {
					t.Errorf("%s links to %s: %v", page, match[1], err)
				}
			}
		}
	}
}
