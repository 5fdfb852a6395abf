package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/file/signalfile"
)

// The rows in this file work on one channel of 24 hours, or of ten days.

const (
	firstRowName = "The first row"
	limitMiB     = 256
)

var eventTables = []string{"artifacts", "swds", "spindles", "theta_bursts", "wave_trains", "sleep_bouts", "epochs"}

// day times the default extractors on one core; its warehouse is named "day".
func (s *session) day() (usage, error) { return s.fresh(oneCore, "day", 1) }

func (s *session) dayOnTwoCores() (usage, error) { return s.fresh(limits{cores: 2}, "two", 1) }

// againstReleased times this build and the released one in turn, on one core.
func (s *session) againstReleased(work, warehouse string, atMost float64, flags ...string) (line, error) {
	best, err := s.inTurn(s.anew(oneCore, warehouse, 1, flags...), s.anew(limits{cores: 1, released: true}, "old", 1, flags...))
	if err != nil {
		return line{}, err
	}
	s.timings[warehouse] = best[0]
	return timed(work, best[0], "Released, "+s.released, best[1], atMost), nil
}

func allExtractors(s *session) ([]line, error) {
	all, err := s.againstReleased("Ingest and all default extractors, 24 h, one core", "day", 0.6)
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
	s.sizing = sizingTable(fileSize(signal), fileSize(s.path("day", "warehouse.duckdb")), rows, s.timings["day"].cpu)
	return []line{all}, err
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

func waveTrainsOnly(s *session) ([]line, error) {
	l, err := s.againstReleased("Ingest and wave trains", "trains", 0, "--only", "wave_trains")
	return []line{l}, err
}

func againstPyWavelets(s *session) ([]line, error) {
	baseline, err := s.pyWavelets()
	got, err2 := s.day()
	if err := errors.Join(err, err2); err != nil {
		return nil, err
	}
	return []line{timed(firstRowName, got, pyWaveletsName, baseline, 1)}, nil
}

func publishedMethods(s *session) ([]line, error) {
	methods := [][2]string{{"spindles", "combined"}, {"swds", "mca"}}
	measures := []func() (usage, error){s.anew(oneCore, "day", 1)}
	for _, m := range methods {
		measures = append(measures, s.anew(oneCore, m[1], 1, "--only", m[0], "--set", m[0]+".method="+m[1]))
	}
	best, err := s.inTurn(measures...)
	if err != nil {
		return nil, err
	}
	var lines []line
	for i, m := range methods {
		table, method := m[0], m[1]
		if _, err := s.count(method, table); err != nil {
			return lines, err
		}
		lines = append(lines, timed(fmt.Sprintf("Ingest and `%s.method=%s`", table, method), best[i+1], firstRowName, best[0], 1))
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

func twoCores(s *session) ([]line, error) {
	best, err := s.inTurn(s.anew(oneCore, "day", 1), s.anew(limits{cores: 2}, "two", 1))
	if err != nil {
		return nil, err
	}
	s.timings["two"] = best[1]
	one, two := best[0], best[1]
	return []line{{
		work: "Speed-up on two cores; rows identical", measured: two.String(), baseline: "One core: " + one.String(),
		ratio: one.wall / two.wall, atLeast: 1.7,
	}}, s.sameRows("two")
}

func otherKernels(s *session) ([]line, error) {
	best, err := s.inTurn(s.anew(oneCore, "day", 1),
		s.anew(limits{cores: 1, setting: "EEGDB_AVX512=0"}, "avx2", 1), s.anew(limits{cores: 1, setting: "EEGDB_PORTABLE=1"}, "portable", 1))
	if err != nil {
		return nil, err
	}
	return []line{
		timed("The first row without AVX-512; rows identical", best[1], firstRowName, best[0], 0),
		timed("The first row on the portable path; rows identical", best[2], firstRowName, best[0], 0),
	}, errors.Join(s.sameRows("avx2"), s.sameRows("portable"))
}

func dayMemory(s *session) ([]line, error) {
	got, err := s.dayOnTwoCores()
	if err != nil {
		return nil, err
	}
	return []line{memory("Peak memory, 24 h, two cores", got)}, nil
}

func memory(work string, got usage) line {
	return line{work: work, measured: figure(got.peakMiB) + " MiB", baseline: fmt.Sprint(limitMiB, " MiB"), ratio: got.peakMiB / limitMiB, atMost: 1}
}

func tenDays(s *session) ([]line, error) {
	day, err := s.dayOnTwoCores()
	ten, err2 := s.fresh(limits{cores: 2}, "ten", 10)
	if err := errors.Join(err, err2, os.RemoveAll(s.path("ten")), os.Remove(s.path("10d.edf"))); err != nil {
		return nil, err
	}
	return []line{
		memory("Peak memory, ten days, two cores", ten),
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
