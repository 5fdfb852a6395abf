// Package e2e tests the installed program from outside, as a user runs it.
package e2e

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	_ "github.com/duckdb/duckdb-go/v2"

	"github.com/eegdb/eegdb/internal/sim/simulate"
)

// holdVariable makes this test binary act as an R console: a stock client with the database open.
const holdVariable = "EEGDB_TEST_HOLD"

var binary string

func TestMain(m *testing.M) {
	if dsn := os.Getenv(holdVariable); dsn != "" {
		db := must(sql.Open("duckdb", dsn))
		fmt.Println("holding")
		must(io.Copy(io.Discard, os.Stdin))
		_ = db.Close()
		return
	}
	bin := must(os.MkdirTemp("", "eegdb-bin"))
	defer os.RemoveAll(bin)
	install := exec.Command("go", "install", "./cmd/eegdb")
	install.Dir, install.Env = "..", append(os.Environ(), "GOBIN="+bin)
	if out, err := install.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("go install: %v\n%s", err, out))
	}
	binary = must(exec.LookPath(filepath.Join(bin, "eegdb")))
	m.Run()
}

// The test cache cannot see into `go install`; looking at the sources makes a change rerun the tests.
func TestSourcesAreWatched(t *testing.T) {
	sources := 0
	check(t, filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == ".git" {
			return fs.SkipDir
		}
		if _, statErr := os.Stat(path); statErr == nil && strings.HasSuffix(path, ".go") {
			sources++
		}
		return err
	}))
	if sources == 0 {
		t.Error("found no sources")
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// lab is a working folder outside the project, with the default warehouse in it.
type lab struct {
	t   *testing.T
	dir string
}

func newLab(t *testing.T) lab {
	t.Setenv("EEGDB_WAREHOUSE", "")
	return lab{t, t.TempDir()}
}

func (l lab) path(elem ...string) string { return filepath.Join(append([]string{l.dir}, elem...)...) }

func (l lab) database() string { return l.path("warehouse", "warehouse.duckdb") }

func (l lab) command(args ...string) *exec.Cmd {
	cmd := exec.Command(binary, args...)
	cmd.Dir = l.dir
	return cmd
}

// run returns what a command that must succeed printed.
func (l lab) run(args ...string) (stdout, stderr string) {
	l.t.Helper()
	var out, errs bytes.Buffer
	cmd := l.command(args...)
	cmd.Stdout, cmd.Stderr = &out, &errs
	if err := cmd.Run(); err != nil {
		l.t.Fatalf("eegdb %q: %v\n%s%s", args, err, &out, &errs)
	}
	return out.String(), errs.String()
}

// fails returns the messages of a command that must fail.
func (l lab) fails(args ...string) string {
	l.t.Helper()
	out, err := l.command(args...).CombinedOutput()
	if err == nil {
		l.t.Fatalf("eegdb %q succeeded:\n%s", args, out)
	}
	return string(out)
}

func (l lab) rows(args ...string) (rows []map[string]any) {
	l.t.Helper()
	stdout, _ := l.run(append(args, "--format", "json")...)
	check(l.t, json.Unmarshal([]byte(stdout), &rows))
	return rows
}

func (l lab) number(query string) float64 {
	l.t.Helper()
	return l.rows("sql", "select ("+query+")::double as n")[0]["n"].(float64)
}

func wantText(t *testing.T, got string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(got, want) {
			t.Errorf("no word of %q in:\n%s", want, got)
		}
	}
}

// simulatedRats writes recordings and their sheet into a new folder.
func simulatedRats(t *testing.T, rats int, seconds float64) string {
	dir, sheet := t.TempDir(), "file,subject,strain,diet\n"
	for i := range rats {
		config := simulate.Rat(uint64(i+1), seconds, 400)
		config.SWDs.PerHour = 60
		name := fmt.Sprint("rat", i)
		check(t, simulate.New(config).WriteEDF(filepath.Join(dir, name+".edf"), name, time.Date(2024, 3, 1, 9, 0, 0, 0, time.UTC)))
		sheet += fmt.Sprintf("%s.edf,%s,WAG/Rij,diet%d\n", name, name, i%2)
	}
	check(t, os.WriteFile(filepath.Join(dir, "cohort.csv"), []byte(sheet), 0o666))
	return dir
}
