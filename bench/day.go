package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/signalfile"
)

// The rows in this file work on one channel of 24 hours, or of ten days.

const firstRowName = "The first row"

var eventTables = []string{"artifacts", "swds", "spindles", "theta_bursts", "wave_trains"}

// day times the default extractors on one core; its warehouse is named "day".
func (s *session) day() (usage, error) { return s.fresh(oneCore, "day", 1) }

func (s *session) dayOnTwoCores() (usage, error) { return s.fresh(limits{cores: 2}, "two", 1) }

func allExtractors(s *session) ([]line, error) {
	baseline, err := s.pyWavelets()
	if err != nil {
		return nil, err
	}
	got, err := s.day()
	if err != nil {
		return nil, err
	}
	var rows float64
	for _, table := range eventTables {
		n, err := s.count("day", table)
		if err != nil {
			return nil, err
		}
		rows += n
	}
	signal, err := s.daySignal()
	s.sizing = sizingTable(fileSize(signal), fileSize(s.path("day", "warehouse.duckdb")), rows, got.cpu)
	return []line{timed("Ingest and all default extractors, 24 h, one core", got, pyWaveletsName, baseline, 1)}, err
}

// count returns a table's rows. None is an error: a run that found nothing may have done nothing.
func (s *session) count(warehouse, table string) (float64, error) {
	text, err := s.answer(warehouse, "select count(*) from "+table)
	if err != nil {
		return 0, err
	}
	if text == "0" {
		return 0, fmt.Errorf("the run left %s empty", table)
	}
	return strconv.ParseFloat(text, 64)
}

func detectorsOnly(s *session) ([]line, error) {
	baseline, err := s.pyWavelets()
	if err != nil {
		return nil, err
	}
	got, err := s.fresh(oneCore, "detect", 1, "--only", "swds,spindles")
	if err != nil {
		return nil, err
	}
	return []line{timed("Ingest, SWD and spindles", got, pyWaveletsName, baseline, 1.0/3)}, nil
}

func publishedMethods(s *session) ([]line, error) {
	baseline, err := s.day()
	if err != nil {
		return nil, err
	}
	var lines []line
	for _, m := range [][2]string{{"spindles", "combined"}, {"swds", "mca"}} {
		table, method := m[0], m[1]
		got, err := s.fresh(oneCore, method, 1, "--only", table, "--set", table+".method="+method)
		if err == nil {
			_, err = s.count(method, table)
		}
		if err != nil {
			return lines, err
		}
		lines = append(lines, timed(fmt.Sprintf("Ingest and `%s.method=%s`", table, method), got, firstRowName, baseline, 1))
	}
	return lines, nil
}

// sameRows fails unless a warehouse holds exactly the events of the one-core day.
func (s *session) sameRows(warehouse string) error {
	for _, table := range eventTables {
		query := "select count(*), sum(hash(t)) from " + table + " t"
		want, err := s.answer("day", query)
		got, err2 := s.answer(warehouse, query)
		if err := errors.Join(err, err2); err != nil {
			return err
		}
		if got != want {
			return fmt.Errorf("%s differs from the first row's: count and hash %s, not %s", table, got, want)
		}
	}
	return nil
}

// twoCores times one core and two in turn: a shared machine's pace drifts by more than the margin.
func twoCores(s *session) ([]line, error) {
	edf, err := s.recording("1d", 1, daySeconds)
	if err != nil {
		return nil, err
	}
	var best [2]usage
	for round := range max(s.repeats, 1) {
		for i, warehouse := range []string{"day", "two"} {
			if err := os.RemoveAll(s.path(warehouse)); err != nil {
				return nil, err
			}
			got, err := s.ingestAndExtract(limits{cores: i + 1}, warehouse, edf)
			if err != nil {
				return nil, err
			}
			if round == 0 || got.wall < best[i].wall {
				best[i] = got
			}
		}
	}
	one, two := best[0], best[1]
	if err := s.sameRows("two"); err != nil {
		return nil, err
	}
	return []line{{
		work: "Speed-up on two cores; rows identical", measured: two.String(), baseline: "One core: " + one.String(),
		ratio: one.wall / two.wall, atLeast: 1.7,
	}}, nil
}

func portablePath(s *session) ([]line, error) {
	baseline, err := s.day()
	got, err2 := s.fresh(limits{cores: 1, portable: true}, "portable", 1)
	if err := errors.Join(err, err2); err != nil {
		return nil, err
	}
	if err := s.sameRows("portable"); err != nil {
		return nil, err
	}
	return []line{timed("The first row on the portable path; rows identical", got, firstRowName, baseline, 0)}, nil
}

func dayMemory(s *session) ([]line, error) {
	const limitMiB = 512
	got, err := s.dayOnTwoCores()
	if err != nil {
		return nil, err
	}
	return []line{{
		work: "Peak memory, 24 h, two cores", measured: figure(got.peakMiB) + " MiB",
		baseline: fmt.Sprint(limitMiB, " MiB"), ratio: got.peakMiB / limitMiB, atMost: 1,
	}}, nil
}

func tenDays(s *session) ([]line, error) {
	day, err := s.dayOnTwoCores()
	ten, err2 := s.fresh(limits{cores: 2}, "ten", 10)
	if err := errors.Join(err, err2, os.RemoveAll(s.path("ten")), os.Remove(s.path("10d.edf"))); err != nil {
		return nil, err
	}
	return []line{
		{
			work: "Peak memory, ten days, two cores", measured: figure(ten.peakMiB) + " MiB",
			baseline: "One day: " + figure(day.peakMiB) + " MiB", ratio: ten.peakMiB / day.peakMiB, atMost: 1.2,
		},
		timed("Time, ten days, two cores", ten, "Ten times one day", usage{wall: 10 * day.wall, cpu: 10 * day.cpu}, 1.2),
	}, nil
}

func (s *session) daySignal() (string, error) {
	if _, err := s.day(); err != nil {
		return "", err
	}
	paths, err := filepath.Glob(s.path("day", "signals", "*", "*.parquet"))
	if len(paths) != 1 {
		return "", errors.Join(err, fmt.Errorf("expected one signal file, found [%s]", strings.Join(paths, " ")))
	}
	return paths[0], nil
}

func fileSize(path string) float64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return float64(info.Size())
}

func parquetSignals(s *session) ([]line, error) {
	path, err := s.daySignal()
	if err != nil {
		return nil, err
	}
	// read opens the file anew and reads pieces of ten seconds.
	read := func(firstPiece, pieces int) (usage, error) {
		return s.fastest(fmt.Sprint("read", firstPiece, pieces), func() (usage, error) {
			start, piece := time.Now(), make([]float32, 10*rateHz)
			file, err := signalfile.Open(path)
			if err != nil {
				return usage{}, err
			}
			defer file.Close()
			for i := firstPiece; i < firstPiece+pieces && err == nil; i++ {
				err = file.ReadAt(piece, int64(i*len(piece)))
			}
			return usage{wall: time.Since(start).Seconds()}, err
		})
	}
	whole, err := read(0, daySeconds/10)
	part, err2 := read(daySeconds/10*3/4, 1)
	parquet, edf := fileSize(path), fileSize(s.path("1d.edf"))
	return []line{
		{work: "Size of the Parquet signal", measured: byteSize(parquet), baseline: "EDF: " + byteSize(edf), ratio: parquet / edf, atMost: 1},
		{
			work: "Open it and read 10 s", measured: figure(1000*part.wall) + " ms",
			baseline: "All of it: " + figure(1000*whole.wall) + " ms", ratio: part.wall / whole.wall, atMost: 0.05,
		},
	}, errors.Join(err, err2)
}
