package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// Active reports whether any element of the job is still queued or running.
func (j *Job) Active(ctx context.Context) (bool, error) {
	if j.Ended() == j.Elements {
		return false, nil
	}
	args := []string{"--noheader", "--format=%F", "--jobs=" + j.ID}
	if j.Cluster != "" {
		args = append(args, "--clusters="+j.Cluster)
	}
	// The user's standing filters, such as SQUEUE_PARTITION, would hide the job. Without --all, so does a hidden partition.
	squeue := exec.CommandContext(ctx, "squeue", append(args, "--all")...)
	squeue.Env = slices.DeleteFunc(os.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "SQUEUE_") })
	out, err := squeue.CombinedOutput()
	if err != nil && !bytes.Contains(out, []byte("Invalid job id")) {
		return false, errors.Join(fmt.Errorf("asking squeue about job %s: %s", j.ID, bytes.TrimSpace(out)), err)
	}
	return err == nil && bytes.Contains(out, []byte(j.ID)), nil
}

// Wait returns once the job has left the queue. It calls tick with the fraction of elements
// that have ended, each time it looks.
func (j *Job) Wait(ctx context.Context, tick func(fraction float64)) error {
	// Controllers are shared and sometimes away: ask less and less often, and forgive a few silences.
	const longestPause, forgiven = 20 * time.Second, 20
	failures := 0
	for pause := 250 * time.Millisecond; ; pause = min(pause*5/4, longestPause) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
		switch active, err := j.Active(ctx); {
		case err != nil:
			if failures++; failures > forgiven {
				return fmt.Errorf("%w; the job may still be running, and `eegdb commit` takes in its work", err)
			}
		case !active:
			return nil
		default:
			failures = 0
		}
		tick(float64(j.Ended()) / float64(j.Elements))
	}
}
