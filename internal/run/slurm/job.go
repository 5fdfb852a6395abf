// Package slurm runs a pipeline's tasks as a Slurm job array. Submitter and workers talk only
// through a job folder inside the warehouse, on the shared disk.
package slurm

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/eegdb/eegdb/internal/run/pipeline"
	"github.com/eegdb/eegdb/warehouse"
)

// A job folder holds the script, jobFile once sbatch has taken it, and for array element N the
// files N.json (its tasks), N.log (its output) and N.end (empty, or its error).
const (
	jobsDir    = "jobs"
	jobFile    = "job.json"
	scriptFile = "job.sh"
)

// Job is a submitted job array.
type Job struct {
	ID string `json:"id"`
	// Cluster is set when sbatch chose one of several.
	Cluster  string `json:"cluster,omitempty"`
	Elements int    `json:"elements"`

	dir string
}

func elementFile(dir string, element int, extension string) string {
	return filepath.Join(dir, fmt.Sprintf("%d.%s", element, extension))
}

func readJSON(path string, value any) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, value); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func readTasks(dir string, element int) (tasks []pipeline.Task, err error) {
	err = readJSON(elementFile(dir, element, "json"), &tasks)
	return tasks, err
}

// Jobs returns the warehouse's jobs that have not been wound up.
func Jobs(w *warehouse.Warehouse) ([]*Job, error) {
	entries, err := os.ReadDir(w.Path(jobsDir))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var jobs []*Job
	for _, entry := range entries {
		if !entry.IsDir() {
			continue
		}
		job := &Job{dir: filepath.Join(w.Path(jobsDir), entry.Name())}
		if err := readJSON(filepath.Join(job.dir, jobFile), job); err == nil {
			jobs = append(jobs, job)
		} else if !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return jobs, nil
}

// Ended counts the elements whose worker has reported.
func (j *Job) Ended() int {
	entries, _ := os.ReadDir(j.dir)
	n := 0
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), ".end") {
			n++
		}
	}
	return n
}

// Without returns the tasks that the job is not already doing.
func (j *Job) Without(tasks []pipeline.Task) ([]pipeline.Task, error) {
	queued := map[int64]bool{}
	for element := range j.Elements {
		if _, err := os.Stat(elementFile(j.dir, element, "end")); err == nil {
			continue
		}
		own, err := readTasks(j.dir, element)
		if err != nil {
			return nil, err
		}
		for _, task := range own {
			for _, id := range task.RunIDs() {
				queued[id] = true
			}
		}
	}
	var rest []pipeline.Task
	for _, task := range tasks {
		for _, id := range task.RunIDs() {
			if !queued[id] {
				rest = append(rest, task)
				break
			}
		}
	}
	return rest, nil
}

// WindUp returns a sentence for each element of a finished job that failed, and deletes the job's
// folder but for the logs of those.
func (j *Job) WindUp() ([]string, error) {
	var failures []string
	for element := range j.Elements {
		cause, err := os.ReadFile(elementFile(j.dir, element, "end"))
		if err == nil && len(cause) == 0 {
			continue
		}
		tasks, tasksErr := readTasks(j.dir, element)
		if errors.Is(tasksErr, fs.ErrNotExist) {
			return nil, nil // another command is winding it up
		}
		if err != nil {
			cause = []byte("it was cancelled or pre-empted, ran out of time or memory, or could not start")
		}
		failure := fmt.Sprintf("Slurm task %s_%d %v failed: %s", j.ID, element, tasks, cause)
		log := filepath.Join(filepath.Dir(j.dir), fmt.Sprintf("%s_%d.log", j.ID, element))
		if os.Rename(elementFile(j.dir, element, "log"), log) == nil {
			failure += "; its log is " + log
		}
		failures = append(failures, failure)
	}
	if err := os.Remove(filepath.Join(j.dir, jobFile)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return failures, err
	}
	// Slurm may still hold a log open, which on NFS keeps the folder; without jobFile it is ignored.
	_ = os.RemoveAll(j.dir)
	return failures, nil
}
