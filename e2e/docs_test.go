//go:build unix

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/programs"
	"github.com/eegdb/eegdb/queries"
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
			switch language {
			case "r":
				cmd = exec.Command(programs.R(t), "-e", code)
			case "python":
				cmd = exec.Command(programs.Python(t, "pandas", "scipy", "mne"), "-c", code)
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
	for _, page := range []string{"cookbook.md", "queries.md", "figures.md", "export.md"} {
		l.follow(page, "EEGDB_WAREHOUSE=eegdb-demo/warehouse")
	}
	wantSamePicture(t, filepath.Join(l.dir, "demo.png"), filepath.Join("..", "docs", "demo.png"))
	t.Run("R and Python", func(t *testing.T) {
		l := lab{t, l.dir}
		l.follow("r-and-python.md", "EEGDB_WAREHOUSE=eegdb-demo/warehouse", l.installR(), l.installPython(programs.Python(t, "pandas", "pip", "wheel")))
	})
	t.Run("every query as a table", func(t *testing.T) { lab{t, l.dir}.wantEveryQueryAsATable() })
	l.follow("papers.md", "EEGDB_WAREHOUSE=eegdb-demo/warehouse")
}

// wantEveryQueryAsATable runs each query's first example both ways.
func (l lab) wantEveryQueryAsATable() {
	l.run("extract", "--only", "autoregression", "--recording", "wag1_9m")
	for _, q := range queries.List() {
		words := strings.Fields(strings.NewReplacer("reference=expert", "reference=planted", "reference=truth", "reference=planted", "source=truth", "source=planted", "source=expert", "source=planted").Replace(q.Examples[0]))
		var arguments []string
		for _, word := range words {
			name, value, _ := strings.Cut(word, "=")
			arguments = append(arguments, name+" := '"+value+"'")
		}
		want, wantNotes := l.run(append([]string{"query", q.Name, "--format", "json"}, words...)...)
		got, notes := l.run("sql", "--format", "json", "from "+q.Name+"("+strings.Join(arguments, ", ")+")")
		if got != want || notes != wantNotes || len(got) < 10 && q.Name != "ar_coupling" { // the demo's rats have one EEG channel
			l.t.Errorf("as a table, %s gave\n%.500s\n%s\nand as a query\n%.500s\n%s", q.Name, got, notes, want, wantNotes)
		}
	}
}

func TestTheDrugTutorialRunsOnItsDemo(t *testing.T) {
	l := newLab(t)
	stdout, _ := l.run("demo", "--study", "drug")
	wantText(t, stdout, "simulated", "vehicle", "dose_response")
	l.follow("drug-study.md")
	wantText(t, string(must(os.ReadFile(l.path("check.R")))), "lmerTest::lmer", "trt.vs.ctrl")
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
