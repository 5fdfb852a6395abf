package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/sim/simulate"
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
	// released is the commit that is the main baseline, and releasedBinary its program once built.
	released, releasedBinary string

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
	if best, known := s.timings[name]; known {
		return best, nil
	}
	best, err := s.inTurn(measure)
	if err != nil {
		return usage{}, err
	}
	s.timings[name] = best[0]
	return best[0], nil
}

// limits say how to run a program. The zero value leaves it the whole machine.
type limits struct {
	cores int
	// setting is added to the environment.
	setting string
	// released runs the released program in place of this one.
	released bool
	stdin    io.Reader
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
	if l.setting != "" {
		env = append(env, l.setting)
	}
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(s.ctx, args[0], args[1:]...)
	cmd.Env, cmd.Stdin, cmd.Stdout, cmd.Stderr = env, l.stdin, &stdout, &stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return "", usage{}, fmt.Errorf("%s: %w: %s", filepath.Base(program), err, strings.TrimSpace(stderr.String()))
	}
	state := cmd.ProcessState
	return stdout.String(), usage{time.Since(start).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), peakMiB(state)}, nil
}

// eegdb runs the program under test on a warehouse in the scratch folder.
func (s *session) eegdb(l limits, warehouse string, args ...string) (string, usage, error) {
	binary, err := s.program(l.released)
	if err != nil {
		return "", usage{}, err
	}
	return s.execute(l, append([]string{binary, "-w", s.path(warehouse)}, args...)...)
}

// program builds this checkout, or the released commit, the first time that it is wanted.
func (s *session) program(released bool) (string, error) {
	binary, commands := &s.binary, [][]string{{"go", "build", "-o", s.path("eegdb.exe"), "github.com/eegdb/eegdb/cmd/eegdb"}}
	if released {
		binary, commands = &s.releasedBinary, [][]string{
			{"git", "clone", "--quiet", "--no-checkout", ".", s.path("released")},
			{"git", "-C", s.path("released"), "checkout", "--quiet", s.released},
			{"go", "-C", s.path("released"), "build", "-o", s.path("released.exe"), "./cmd/eegdb"},
		}
	}
	if *binary != "" {
		return *binary, nil
	}
	for _, command := range commands {
		if _, _, err := s.execute(limits{}, command...); err != nil {
			return "", err
		}
	}
	*binary = s.path(map[bool]string{false: "eegdb.exe", true: "released.exe"}[released])
	return *binary, nil
}

// inTurn returns the fastest run of each of some measurements, which take turns: a shared machine's pace
// drifts by more than the margins.
func (s *session) inTurn(measures ...func() (usage, error)) ([]usage, error) {
	best := make([]usage, len(measures))
	for round := range max(s.repeats, 1) {
		for i, measure := range measures {
			u, err := measure()
			if err != nil {
				return nil, err
			}
			if u.peakMiB = max(u.peakMiB, best[i].peakMiB); round == 0 || u.wall < best[i].wall {
				best[i] = u
			}
			best[i].peakMiB = u.peakMiB
		}
	}
	return best, nil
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

// anew returns a measurement of ingestAndExtract of some days into a new warehouse, which it leaves behind.
func (s *session) anew(l limits, warehouse string, days int, flags ...string) func() (usage, error) {
	return func() (usage, error) {
		edf, err := s.recording(fmt.Sprint(days, "d"), 1, float64(days*daySeconds))
		if err := errors.Join(err, os.RemoveAll(s.path(warehouse))); err != nil {
			return usage{}, err
		}
		return s.ingestAndExtract(l, warehouse, edf, flags...)
	}
}

// fresh is the fastest run of anew.
func (s *session) fresh(l limits, warehouse string, days int, flags ...string) (usage, error) {
	return s.fastest(warehouse, s.anew(l, warehouse, days, flags...))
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
