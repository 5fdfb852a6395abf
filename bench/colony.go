package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/eegdb/eegdb/internal/aucbench"
	"github.com/eegdb/eegdb/internal/tabular"
	"github.com/eegdb/eegdb/queries"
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
	measure := func(name string, query func(context.Context, *queries.Session) (*tabular.Table, error)) (usage, error) {
		return s.fastest(name, func() (usage, error) {
			start, cpu := time.Now(), ownCPU()
			_, err := query(s.ctx, db)
			return usage{wall: time.Since(start).Seconds(), cpu: ownCPU() - cpu}, err
		})
	}
	// Neither side should pay for filling the cache.
	if _, err := aucbench.Bare(s.ctx, db); err != nil {
		return nil, err
	}
	bare, err := measure("group by", aucbench.Bare)
	diagram, err2 := measure("auc", aucbench.Diagram)
	if err := errors.Join(err, err2); err != nil {
		return nil, err
	}
	return []line{timed("AUC diagram: 100 million trains, 100 × 100 cells, 1,000 permutations", diagram, "`GROUP BY` run and bin", bare, 3)}, nil
}
