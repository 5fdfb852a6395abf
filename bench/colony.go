package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/eegdb/eegdb/warehouse"
)

// The rows in this file work on many recordings.

func manyRecordings(s *session) ([]line, error) {
	const batches, perBatch, seconds = 10, 200, 60
	var times []usage
	for batch := range batches {
		folder := fmt.Sprint("batch", batch)
		for i := batch * perBatch; i < (batch+1)*perBatch; i++ {
			if _, err := s.recording(fmt.Sprintf("%s/rat%04d", folder, i), uint64(i), seconds); err != nil {
				return nil, err
			}
		}
		u, err := s.ingestAndExtract(limits{cores: 2}, "colony", s.path(folder))
		if err != nil {
			return nil, err
		}
		times = append(times, u)
	}
	return []line{
		timed("The last 200 of 2,000 one-minute recordings", times[batches-1], "The first 200", times[0], 1.2),
	}, os.RemoveAll(s.path("colony"))
}

const aucAnimals, aucTrains = 40, 100_000_000

func aucDiagram(s *session) ([]line, error) {
	if err := s.fillWithTrains("auc"); err != nil {
		return nil, err
	}
	query := func(name string, args ...string) (usage, error) {
		return s.fastest(name, func() (usage, error) {
			_, u, err := s.eegdb(limits{cores: 2}, "auc", args...)
			return u, err
		})
	}
	bare, err := query("group by", "sql", "--format", "csv",
		"select run_id, floor(frequency_hz * 2), count(*) from stored_wave_trains group by all")
	diagram, err2 := query("auc", "query", "--format", "csv", "auc_diagram",
		"by=strain", "a=WAG/Rij", "b=Wistar", "parameter=frequency_hz", "bins=100", "permutations=1000")
	if err := errors.Join(err, err2); err != nil {
		return nil, err
	}
	return []line{timed("AUC diagram: 100 million trains, 100 × 100 cells, 1,000 permutations", diagram, "`GROUP BY` run and bin", bare, 3)}, nil
}

// fillWithTrains makes a warehouse of two strains, and swaps its wave trains for random ones.
func (s *session) fillWithTrains(name string) error {
	sheet := []string{"recording,subject,strain"}
	for i := range aucAnimals {
		if _, err := s.recording(fmt.Sprint("animals/rat", i), uint64(i), 60); err != nil {
			return err
		}
		sheet = append(sheet, fmt.Sprintf("rat%d,rat%[1]d,%s", i, []string{"WAG/Rij", "Wistar"}[i%2]))
	}
	if err := os.WriteFile(s.path("animals", "cohort.csv"), []byte(strings.Join(sheet, "\n")), 0o644); err != nil {
		return err
	}
	if _, err := s.ingestAndExtract(limits{}, name, s.path("animals")); err != nil {
		return err
	}
	w, err := warehouse.Open(s.path(name), warehouse.Options{})
	if err != nil {
		return err
	}
	return w.Update(s.ctx, func(tx *warehouse.Tx) error {
		var script string
		for i := range aucAnimals {
			// Run by run, as commits leave them. Columns that neither query reads are constant.
			script += fmt.Sprintf(`insert into stored_wave_trains by name
				select run_id, 30 as time_s, 1 + 49 * random() as frequency_hz, 1 as power,
					0.1 as duration_s, 1 as periods, 5 as bandwidth_hz, 0 as phase_rad
				from range(%d), runs where extractor = 'wave_trains' and recording = 'rat%d';`, aucTrains/aucAnimals, i)
		}
		_, err := tx.Conn().ExecContext(s.ctx, "delete from stored_wave_trains;"+script)
		return err
	})
}
