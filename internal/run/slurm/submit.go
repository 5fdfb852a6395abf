package slurm

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/durable"
	"github.com/eegdb/eegdb/internal/run/pipeline"
	"github.com/eegdb/eegdb/internal/text/shellword"
	"github.com/eegdb/eegdb/warehouse"
)

// MaxElements fits Slurm's default MaxArraySize.
const MaxElements = 1000

// Submission says how to submit.
type Submission struct {
	// Executable is the eegdb that the nodes run.
	Executable string
	// Options go to sbatch as they are.
	Options []string
	// Elements is the largest array to make; more tasks share elements. Parallel, if not 0,
	// is how many may run at once.
	Elements, Parallel int
}

var (
	// sbatch --parsable prints "id" or "id;cluster".
	submitted = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?\s*$`)
	// ownOptions would change which elements run, or run something else.
	ownOptions = regexp.MustCompile(`^(-a|--array(=|$)|--wrap(=|$))`)
)

// Submit queues the tasks as one job array.
func Submit(ctx context.Context, w *warehouse.Warehouse, tasks []pipeline.Task, s Submission) (_ *Job, err error) {
	if i := slices.IndexFunc(s.Options, ownOptions.MatchString); i >= 0 {
		return nil, fmt.Errorf("eegdb sets sbatch's %s itself; shape the array with --slurm-tasks and --slurm-parallel", s.Options[i])
	}
	sbatch, err := exec.LookPath("sbatch")
	if err != nil {
		return nil, errors.New("sbatch is not on the PATH; run this on the cluster's login node, or leave out --slurm")
	}
	job := &Job{Elements: min(len(tasks), s.Elements), dir: filepath.Join(w.Path(jobsDir), rand.Text()[:10])}
	if err := os.MkdirAll(job.dir, 0o777); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil && job.ID == "" {
			_ = os.RemoveAll(job.dir)
		}
	}()
	for element := range job.Elements {
		share := tasks[element*len(tasks)/job.Elements : (element+1)*len(tasks)/job.Elements]
		if err := writeJSON(elementFile(job.dir, element, "json"), share); err != nil {
			return nil, err
		}
	}
	script := fmt.Sprintf("#!/bin/sh\nexec %s worker -w %s %s \"$SLURM_ARRAY_TASK_ID\"\n", shellword.Quote(s.Executable), shellword.Quote(w.Dir()), shellword.Quote(job.dir))
	if err := durable.WriteFile(filepath.Join(job.dir, scriptFile), []byte(script)); err != nil {
		return nil, err
	}

	array := fmt.Sprintf("--array=0-%d", job.Elements-1)
	if s.Parallel > 0 {
		array += fmt.Sprintf("%%%d", s.Parallel)
	}
	output := "--output=" + filepath.Join(strings.ReplaceAll(job.dir, "%", "%%"), "%a.log")
	// The user's options come last, so that they win.
	args := slices.Concat([]string{"--parsable", "--job-name=eegdb", array, output}, s.Options, []string{filepath.Join(job.dir, scriptFile)})
	var stderr bytes.Buffer
	command := exec.CommandContext(ctx, sbatch, args...)
	command.Stderr = &stderr
	stdout, err := command.Output()
	// With its own --wait, sbatch also fails when an element does, though it has taken the job.
	match := submitted.FindSubmatch(stdout)
	if match == nil {
		return nil, errors.Join(fmt.Errorf("sbatch did not take the job: %s", bytes.TrimSpace(append(stdout, stderr.Bytes()...))), err)
	}
	job.ID, job.Cluster = string(match[1]), string(match[2])
	return job, writeJSON(filepath.Join(job.dir, jobFile), job)
}

func writeJSON(path string, value any) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return durable.WriteFile(path, text)
}
