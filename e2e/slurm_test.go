package e2e

import (
	"os"
	"os/exec"
	"regexp"
	"testing"
)

func needSlurm(t *testing.T) {
	if os.Getenv("EEGDB_TEST_SLURM") == "" {
		t.Skip("needs the one-node Slurm that .ci/with-slurm starts")
	}
}

func TestSlurmGivesTheRowsOfALocalRun(t *testing.T) {
	needSlurm(t)
	recordings := simulatedRats(t, 3, 300)
	want := undisturbed(t, []string{"ingest", recordings}, []string{"extract"})
	l := newLab(t)
	// A user's standing filter must not hide the job.
	t.Setenv("SQUEUE_USERS", "nobody")
	// The folder's name must reach the nodes as text.
	const odd = "it's 100%a $(x)"
	l.run("ingest", "-w", odd, recordings)
	wantText(t, l.fails("extract", "-w", odd, "--slurm", "--", "--partition=absent"), "invalid partition")
	l.run("extract", "-w", odd, "--slurm", "--slurm-tasks", "2", "--", "--partition=main", "--time=10")
	check(t, os.Rename(l.path(odd), l.path("warehouse")))
	l.wantContents(want)
	_, stderr := l.run("extract", "--slurm")
	wantText(t, stderr, "nothing to submit")
}

func TestOnlyFailedSlurmTasksAreDoneAgain(t *testing.T) {
	needSlurm(t)
	recordings := simulatedRats(t, 3, 300)
	want := undisturbed(t, []string{"ingest", recordings}, []string{"extract"})
	l := newLab(t)
	l.run("ingest", recordings)

	_, stderr := l.run("extract", "--slurm", "--detach", "--", "--hold")
	job := regexp.MustCompile(`job (\d+)`).FindStringSubmatch(stderr)[1]
	if _, stderr = l.run("extract", "--slurm", "--detach"); regexp.MustCompile("submitted").MatchString(stderr) {
		t.Errorf("queued work was submitted again: %s", stderr)
	}
	// One task is cancelled, one finds its signal missing, and one runs while the database is held.
	signal := l.path("warehouse", l.rows("sql", "select signal_path from channels where recording = 'rat1'")[0]["signal_path"].(string))
	check(t, os.Rename(signal, signal+".away"))
	check(t, exec.Command("scancel", job+"_0").Run())
	_, release := l.hold("read_write")
	check(t, exec.Command("scontrol", "release", job+"_[1-2]").Run())
	check(t, exec.Command("sbatch", "--wait", "--dependency=afterany:"+job, "--output="+os.DevNull, "--wrap=true").Run())
	release()
	wantText(t, l.fails("commit"), job+"_0", "rat0", "cancelled", job+"_1", "rat1", "2 Slurm tasks failed")
	if n := l.number("select count(distinct recording) from runs"); n != 1 {
		t.Errorf("%v recordings were extracted, want 1", n)
	}

	check(t, os.Rename(signal+".away", signal))
	_, stderr = l.run("extract", "--slurm")
	wantText(t, stderr, "2 channels in 2 tasks")
	l.wantContents(want)
}
