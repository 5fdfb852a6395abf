//go:build unix

package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// finishedRuns returns when each staged or committed run was finished.
func (l lab) finishedRuns() map[string]string {
	const layout = "2006-01-02 15:04:05.000000"
	finished := map[string]string{}
	for _, path := range must(filepath.Glob(l.path("warehouse", "staging", "*[^p]", "manifest.json"))) {
		var manifest struct {
			Run *struct {
				ID         int64     `json:"run_id"`
				FinishedAt time.Time `json:"finished_at"`
			}
		}
		check(l.t, json.Unmarshal(must(os.ReadFile(path)), &manifest))
		if run := manifest.Run; run != nil {
			finished[fmt.Sprint(run.ID)] = run.FinishedAt.UTC().Format(layout)
		}
	}
	if _, err := os.Stat(l.database()); err == nil {
		db := stockClient(l.database())
		defer db.Close()
		for _, line := range texts(l.t, db, "select run_id || '=' || strftime(finished_at, '%Y-%m-%d %H:%M:%S.%f') from runs") {
			id, at, _ := strings.Cut(line, "=")
			finished[id] = at
		}
	}
	return finished
}

func TestKilledAtAnyInstantItEndsWithTheSameTables(t *testing.T) {
	recordings := simulatedRats(t, 4, 900)
	steps := [][]string{{"ingest", recordings}, {"extract"}}
	reference := newLab(t)
	lengths := make([]time.Duration, len(steps))
	for i, args := range steps {
		start := time.Now()
		reference.run(args...)
		lengths[i] = time.Since(start)
	}
	want := reference.contents()

	random := rand.New(rand.NewPCG(5, 0))
	const wantedKills, killsInARow = 60, 3
	for kills := 0; kills < wantedKills; {
		l, finished := newLab(t), map[string]string{}
		for i, args := range steps {
			for range killsInARow {
				cmd := l.command(args...)
				check(t, cmd.Start())
				timer := time.AfterFunc(time.Duration(random.Float64()*float64(lengths[i])), func() { _ = cmd.Process.Kill() })
				err := cmd.Wait()
				timer.Stop()
				if cmd.ProcessState.Exited() {
					check(t, err)
					break
				}
				kills++
				l.wantPartOf(want)
				for id, at := range l.finishedRuns() {
					if finished[id] == "" {
						finished[id] = at
					}
				}
			}
			l.run(args...)
		}
		l.wantContents(want)
		for id, at := range l.finishedRuns() {
			if finished[id] != "" && finished[id] != at {
				t.Fatalf("run %s was finished at %s and done again at %s", id, finished[id], at)
			}
		}
		if left, _ := os.ReadDir(l.path("warehouse", "staging")); len(left) > 0 {
			t.Fatalf("staging/ still holds %v", left)
		}
	}
}

// A limit on file size fails writes as a full disk does, and needs no privileges.
func TestWhenWritesFailNothingIsHalfWritten(t *testing.T) {
	recordings := simulatedRats(t, 3, 900)
	want := undisturbed(t, []string{"ingest", recordings}, []string{"extract"})
	l := newLab(t)
	for _, args := range [][]string{{"ingest", recordings}, {"extract"}} {
		failures := 0
		for blocks := 8; blocks <= 1<<14; blocks *= 3 {
			limited := exec.Command("sh", append([]string{"-c", fmt.Sprintf(`ulimit -f %d && exec "$@"`, blocks), "sh", binary}, args...)...)
			limited.Dir = l.dir
			if out, err := limited.CombinedOutput(); err != nil {
				failures++
				wantText(t, strings.ToLower(string(out)), "file too large")
			}
			l.wantPartOf(want)
		}
		if failures == 0 {
			t.Errorf("no limit made %s fail", args[0])
		}
		l.run(args...)
	}
	l.wantContents(want)
}

func TestCtrlCStopsBeforeTheWorkIsDone(t *testing.T) {
	l := newLab(t)
	l.run("ingest", simulatedRats(t, 1, 4*3600))
	var stderr bytes.Buffer
	cmd := l.command("extract", "--jobs", "1")
	cmd.Stderr = &stderr
	check(t, cmd.Start())
	for range 60_000 {
		if begun, _ := os.ReadDir(l.path("warehouse", "staging")); len(begun) > 0 {
			break
		}
		time.Sleep(time.Millisecond)
	}
	check(t, cmd.Process.Signal(os.Interrupt))
	if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != 130 {
		t.Fatalf("exit status %d\n%s", cmd.ProcessState.ExitCode(), &stderr)
	}
	wantText(t, stderr.String(), "interrupted")
	l.run("commit")
	if trains := l.number("select count(*) from wave_trains"); trains > 0 {
		t.Errorf("the last extractor still ran and found %v trains", trains)
	}
	l.run("check")
}

func TestKilledWhileMigratingItOpensWhole(t *testing.T) {
	reference := schema1Lab(t)
	start := time.Now()
	reference.run("sql", "select 1")
	length, want := time.Since(start), reference.contents()

	random := rand.New(rand.NewPCG(6, 0))
	for kills := 0; kills < 20; {
		l := schema1Lab(t)
		for range 2 {
			cmd := l.command("sql", "select 1")
			check(t, cmd.Start())
			timer := time.AfterFunc(time.Duration(random.Float64()*float64(length)), func() { _ = cmd.Process.Kill() })
			_ = cmd.Wait()
			if timer.Stop(); !cmd.ProcessState.Exited() {
				kills++
			}
		}
		l.wantContents(want)
	}
}
