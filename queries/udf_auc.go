package queries

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/eegdb/eegdb/internal/stat/auc"
)

// exposure is the time that an animal gave to side a or b.
type exposure struct {
	Subject, Side string
	Seconds       float64
}

// slotCount holds an animal's trains in one slot, for each diagram of the stack. Slot 0 lies below
// the first edge, and the last slot from the last edge up. Counts for the same slot add up.
type slotCount struct {
	Subject, Side string
	Slot          int
	Counts        []int64
}

// aucCell and aucDiagram are described by the columns of auc_diagram.sql.
type aucCell struct {
	Layer                                int
	Lower, Upper, AUC, PValue, PAdjusted float64
	Best                                 bool
	RateA, RateB                         float64
}

type aucDiagram struct {
	Cells          []aucCell
	LooAUC         float64
	NA             int `db:"n_a"`
	NB             int `db:"n_b"`
	Design, Reason string
}

func aucCells(ctx context.Context, exposures []exposure, counts []slotCount, edges []float64, layers, permutations int, seed int64, minAnimals int) (*aucDiagram, error) {
	return aucCellsBy(ctx, exposures, counts, edges, layers, permutations, seed, minAnimals, "ranks")
}

func aucCellsBy(ctx context.Context, exposures []exposure, counts []slotCount, edges []float64, layers, permutations int, seed int64, minAnimals int, statistic string) (*aucDiagram, error) {
	if statistic != "ranks" && statistic != "graded" {
		return nil, unknown("statistic", statistic, []string{"graded", "ranks"})
	}
	o := auc.Options{Layers: layers, Bins: len(edges) - 1, Permutations: permutations, Seed: uint64(seed), MinAnimals: minAnimals, RanksOnly: statistic == "ranks"}
	if err := checkCells(layers, o.Bins); err != nil {
		return nil, err
	}
	animals, err := aucAnimals(exposures, counts, o)
	if err != nil {
		return nil, err
	}
	d, err := auc.Compute(ctx, animals, o)
	if err != nil {
		return nil, err
	}
	out := &aucDiagram{make([]aucCell, len(d.Cells)), d.LeftOutAUC, d.NA, d.NB, d.Design, d.Reason}
	for i, c := range d.Cells {
		out.Cells[i] = aucCell{c.Layer + 1, edges[c.Lower], edges[c.Upper], c.AUC, c.P, c.Adjusted, i == d.Best, c.MeanA, c.MeanB}
	}
	return out, nil
}

func checkCells(layers, bins int) error {
	if cells := float64(layers) * float64(bins) * float64(bins+1); bins < 1 || cells < 1 || cells > auc.MaxCells {
		return fmt.Errorf("%d diagram(s) of %d bins make %.0f cells, and the limit is %d; widen the step", layers, bins, cells, auc.MaxCells)
	}
	return nil
}

// aucAnimals returns the animals by name, so that the relabelings do not depend on the order of rows.
func aucAnimals(exposures []exposure, counts []slotCount, o auc.Options) ([]auc.Animal, error) {
	samples, subjects := map[[2]string]*auc.Sample{}, map[string]bool{}
	for _, e := range exposures {
		key := [2]string{e.Subject, e.Side}
		if !(e.Seconds > 0) || e.Side != "a" && e.Side != "b" || samples[key] != nil {
			return nil, fmt.Errorf("%s must come at most once on side 'a' and once on 'b', with seconds above 0", e.Subject)
		}
		samples[key], subjects[e.Subject] = &auc.Sample{Seconds: e.Seconds}, true
		for range o.Layers {
			samples[key].Counts = append(samples[key].Counts, make([]int64, o.Bins+2))
		}
	}
	for _, c := range counts {
		if c.Slot < 0 || c.Slot > o.Bins+1 || len(c.Counts) != o.Layers {
			return nil, fmt.Errorf("slots run from 0 to %d and hold %d count(s) each", o.Bins+1, o.Layers)
		}
		if sample := samples[[2]string{c.Subject, c.Side}]; sample != nil {
			for layer, n := range c.Counts {
				sample.Counts[layer][c.Slot] += n
			}
		}
	}
	var animals []auc.Animal
	for _, subject := range slices.Sorted(maps.Keys(subjects)) {
		animals = append(animals, auc.Animal{A: samples[[2]string{subject, "a"}], B: samples[[2]string{subject, "b"}]})
	}
	return animals, nil
}
