package e2e

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"testing"

	"golang.org/x/sync/errgroup"
)

// hold opens the database in another process, as an R console would, until release is called.
func (l lab) hold(mode string) (pid int, release func()) {
	holder := exec.Command(os.Args[0])
	holder.Env = append(os.Environ(), holdVariable+"="+l.database()+"?access_mode="+mode)
	stdin, stdout := must(holder.StdinPipe()), must(holder.StdoutPipe())
	check(l.t, holder.Start())
	must(bufio.NewReader(stdout).ReadString('\n'))
	release = func() {
		_ = stdin.Close()
		_ = holder.Wait()
	}
	l.t.Cleanup(release)
	return holder.Process.Pid, release
}

func TestAnOpenConsoleCostsNoWork(t *testing.T) {
	first, second := simulatedRats(t, 1, 120), simulatedRats(t, 3, 120)
	for _, mode := range []string{"read_only", "read_write"} {
		l := newLab(t)
		l.run("run", first)
		pid, release := l.hold(mode)
		wantText(t, l.fails("run", second, "--wait", "100ms"), fmt.Sprintf("PID %d", pid))
		release()
		if mode == "read_only" {
			_, stderr := l.run("extract")
			wantText(t, stderr, "0 runs done")
		} else {
			l.run("run", second)
		}
		if n := l.number("select count(*) from runs where extractor = 'swds'"); n != 3 {
			t.Errorf("%s: %v of 3 recordings were extracted", mode, n)
		}
	}
}

func TestACommitWaitsForTheConsoleToClose(t *testing.T) {
	l := newLab(t)
	l.run("ingest", simulatedRats(t, 1, 120))
	pid, release := l.hold("read_only")
	cmd := l.command("extract", "--wait", "5m")
	stderr := bufio.NewReader(must(cmd.StderrPipe()))
	check(t, cmd.Start())
	wantText(t, must(stderr.ReadString('\n')), "waiting", fmt.Sprintf("PID %d", pid))
	release()
	check(t, cmd.Wait())
	if l.number("select count(*) from wave_trains") == 0 {
		t.Error("nothing was committed")
	}
}

func TestThreeProcessesAtOnceGiveTheTablesOfOne(t *testing.T) {
	recordings := simulatedRats(t, 4, 300)
	want := undisturbed(t, []string{"ingest", recordings}, []string{"extract", "--jobs", "1"})
	l := newLab(t)
	var group errgroup.Group
	for range 3 {
		group.Go(func() error {
			for _, args := range [][]string{{"ingest", recordings}, {"extract"}} {
				if out, err := l.command(append(args, "--wait", "5m")...).CombinedOutput(); err != nil {
					return fmt.Errorf("%s: %w\n%s", args[0], err, out)
				}
			}
			return nil
		})
	}
	check(t, group.Wait())
	l.wantContents(want)
}
