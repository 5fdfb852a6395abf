package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/simulate"
)

const (
	rateHz      = 400
	hourSeconds = 3600
	daySeconds  = 24 * hourSeconds
)

// session holds what the rows of one run share.
type session struct {
	ctx                 context.Context
	dir, binary, python string
	repeats             int

	// timings keeps each measurement by name, since several rows compare with the same one.
	timings  map[string]usage
	versions []string
	sizing   string
}

// usage is what some commands cost: seconds, and the peak resident memory of the largest.
type usage struct{ wall, cpu, peakMiB float64 }

func (u usage) String() string { return figure(u.wall) + " s (CPU " + figure(u.cpu) + ")" }

func (u usage) plus(v usage) usage {
	return usage{u.wall + v.wall, u.cpu + v.cpu, max(u.peakMiB, v.peakMiB)}
}

// fastest returns the fastest of the repeats of a measurement, with the highest peak memory.
func (s *session) fastest(name string, measure func() (usage, error)) (usage, error) {
	best, known := s.timings[name]
	for i := 0; !known && i < max(s.repeats, 1); i++ {
		u, err := measure()
		if err != nil {
			return u, err
		}
		if best.peakMiB = max(best.peakMiB, u.peakMiB); i == 0 || u.wall < best.wall {
			best.wall, best.cpu = u.wall, u.cpu
		}
	}
	if s.timings == nil {
		s.timings = map[string]usage{}
	}
	s.timings[name] = best
	return best, nil
}

// limits say how to run a program. The zero value leaves it the whole machine.
type limits struct {
	cores    int
	portable bool
}

var oneCore = limits{cores: 1}

// execute runs a program and returns its output.
func (s *session) execute(l limits, args ...string) (string, usage, error) {
	env, program := os.Environ(), args[0]
	if l.cores > 0 {
		cores, err := confine(l.cores)
		if err != nil {
			return "", usage{}, err
		}
		args, env = append(cores, args...), append(env, fmt.Sprint("GOMAXPROCS=", l.cores))
	}
	if l.portable {
		env = append(env, "EEGDB_PORTABLE=1")
	}
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(s.ctx, args[0], args[1:]...)
	cmd.Env, cmd.Stdout, cmd.Stderr = env, &stdout, &stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return "", usage{}, fmt.Errorf("%s: %w: %s", filepath.Base(program), err, strings.TrimSpace(stderr.String()))
	}
	state := cmd.ProcessState
	return stdout.String(), usage{time.Since(start).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), peakMiB(state)}, nil
}

// eegdb runs the program under test on a warehouse in the scratch folder.
func (s *session) eegdb(l limits, warehouse string, args ...string) (string, usage, error) {
	if s.binary == "" {
		binary := s.path("eegdb.exe")
		if _, _, err := s.execute(limits{}, "go", "build", "-o", binary, "github.com/eegdb/eegdb/cmd/eegdb"); err != nil {
			return "", usage{}, err
		}
		s.binary = binary
	}
	return s.execute(l, append([]string{s.binary, "-w", s.path(warehouse)}, args...)...)
}

// ingestAndExtract takes recordings through to committed rows.
func (s *session) ingestAndExtract(l limits, warehouse, recordings string, flags ...string) (usage, error) {
	_, ingest, err := s.eegdb(l, warehouse, "ingest", recordings)
	if err != nil {
		return usage{}, err
	}
	_, extract, err := s.eegdb(l, warehouse, append([]string{"extract"}, flags...)...)
	return ingest.plus(extract), err
}

// fresh times ingestAndExtract of some days into a new warehouse, which it leaves behind.
func (s *session) fresh(l limits, warehouse string, days int, flags ...string) (usage, error) {
	edf, err := s.recording(fmt.Sprint(days, "d"), 1, float64(days*daySeconds))
	if err != nil {
		return usage{}, err
	}
	return s.fastest(warehouse, func() (usage, error) {
		if err := os.RemoveAll(s.path(warehouse)); err != nil {
			return usage{}, err
		}
		return s.ingestAndExtract(l, warehouse, edf, flags...)
	})
}

// recording simulates a rat's channel as an EDF file, once, and returns its path.
func (s *session) recording(name string, seed uint64, seconds float64) (string, error) {
	path := s.path(name + ".edf")
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return "", err
	}
	start := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
	return path, simulate.New(simulate.Rat(seed, seconds, rateHz)).WriteEDF(path, filepath.Base(name), start)
}

// answer returns the rows of a query as CSV without the header.
func (s *session) answer(warehouse, query string) (string, error) {
	out, _, err := s.eegdb(limits{}, warehouse, "sql", "--format", "csv", query)
	_, rows, _ := strings.Cut(out, "\n")
	return strings.TrimSpace(rows), err
}

func (s *session) path(elem ...string) string { return filepath.Join(s.dir, filepath.Join(elem...)) }
