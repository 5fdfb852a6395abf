package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/testkit/aucbench"
	"github.com/eegdb/eegdb/internal/testkit/colony"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
	"github.com/eegdb/eegdb/warehouse"
)

// The rows in this file work on many recordings.

func manyRecordings(s *session) ([]line, error) {
	const batches, perBatch, seconds = 10, 200, 60
	folder := func(batch int) string { return fmt.Sprint("batch", batch) }
	for i := range batches * perBatch {
		if _, err := s.recording(fmt.Sprintf("%s/rat%04d", folder(i/perBatch), i), uint64(i), seconds); err != nil {
			return nil, err
		}
	}
	for batch := range batches - 1 {
		if _, err := s.ingestAndExtract(limits{cores: 2}, "colony", s.path(folder(batch))); err != nil {
			return nil, err
		}
	}
	// add times one batch, into a new warehouse or into a copy of the one that holds all before it.
	add := func(batch int) func() (usage, error) {
		return func() (usage, error) {
			err := os.RemoveAll(s.path("grown"))
			if err == nil && batch > 0 {
				err = os.CopyFS(s.path("grown"), os.DirFS(s.path("colony")))
			}
			if err != nil {
				return usage{}, err
			}
			return s.ingestAndExtract(limits{cores: 2}, "grown", s.path(folder(batch)))
		}
	}
	best, err := s.inTurn(add(batches-1), add(0))
	if err != nil {
		return nil, err
	}
	return []line{
		timed("The last 200 of 2,000 one-minute recordings", best[0], "The first 200", best[1], 1.2),
	}, errors.Join(os.RemoveAll(s.path("colony")), os.RemoveAll(s.path("grown")))
}

func aucDiagram(s *session) ([]line, error) {
	w, err := aucbench.Build(s.ctx, s.path("auc"), 100_000_000)
	if err != nil {
		return nil, err
	}
	db, err := queries.Open(s.ctx, w)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	measure := func(query func(context.Context, *queries.Session) (*tabular.Table, error)) func() (usage, error) {
		return func() (usage, error) {
			start, cpu := time.Now(), ownCPU()
			_, err := query(s.ctx, db)
			return usage{wall: time.Since(start).Seconds(), cpu: ownCPU() - cpu}, err
		}
	}
	// Neither side should pay for filling the cache.
	if _, err := aucbench.Bare(s.ctx, db); err != nil {
		return nil, err
	}
	best, err := s.inTurn(measure(aucbench.Diagram), measure(aucbench.Bare))
	if err != nil {
		return nil, err
	}
	return []line{timed("AUC diagram: 100 million trains, 100 × 100 cells, 1,000 permutations", best[0], "`GROUP BY` run and bin", best[1], 1)}, nil
}

func colonyQueries(s *session) ([]line, error) {
	const recordings, withEpochs = 1000, 20
	w, err := warehouse.Create(s.ctx, s.path("study"), warehouse.Options{})
	if err != nil {
		return nil, err
	}
	err = w.Update(s.ctx, func(tx *warehouse.Tx) error {
		_, err := tx.Conn().ExecContext(s.ctx, strings.Join(colony.Script(recordings, withEpochs), ";\n"))
		return err
	})
	if err != nil {
		return nil, err
	}
	var lines []line
	measure := func(work, command string, atMost float64) error {
		got, err := s.fastest(command, func() (usage, error) {
			out, u, err := s.eegdb(limits{}, "study", append([]string{"query", "--format", "csv"}, strings.Fields(command)...)...)
			if err == nil && strings.Count(out, "\n") < 2 {
				err = fmt.Errorf("%s gave no rows", command)
			}
			return u, err
		})
		lines = append(lines, line{work: work, measured: got.String(), baseline: "1 s", ratio: got.wall, atMost: atMost})
		return err
	}
	for _, command := range []string{"swd_stats by=strain,age_months", "compare metric=swds_per_hour by=strain", "time_course", "spectrum"} {
		if err := measure(fmt.Sprintf("`%s`, 1,000 days", command), command, 1); err != nil {
			return nil, err
		}
	}
	names := make([]string, withEpochs)
	for i := range names {
		names[i] = fmt.Sprint("r", i)
	}
	err = measure(fmt.Sprintf("`spectrum during=ds`, %d days", withEpochs), "spectrum during=ds recording="+strings.Join(names, ","), 0)
	return lines, errors.Join(err, os.RemoveAll(s.path("study")))
}
