package sqlsignal

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/timefreq"
	"github.com/eegdb/eegdb/internal/timeline"
	"github.com/eegdb/eegdb/warehouse"
)

var booleanType, _ = duckdb.NewTypeInfo(duckdb.TYPE_BOOLEAN)

func registerWelch(reader *warehouse.Reader) error {
	return computed{
		name: "welch", options: map[string]duckdb.TypeInfo{"window_s": doubleType, "clean": booleanType},
		columns: slices.Concat(doubles("frequency_hz", "density"), []duckdb.ColumnInfo{{Name: "windows", T: integerType}}, doubles("artifact_s")),
		compute: func(signal features.Signal, within features.Interval, options named) ([]rows, error) {
			return welch(reader, signal, within, options)
		},
	}.register(reader)
}

func welch(reader *warehouse.Reader, signal features.Signal, within features.Interval, options named) ([]rows, error) {
	recording := option[string](options, "recording")
	artifacts, searched, err := reader.Artifacts(context.Background(), recording, option[string](options, "channel"))
	if err != nil {
		return nil, err
	}
	artifactS := math.NaN()
	if searched {
		artifactS = timeline.Total(timeline.Intersect(artifacts, []features.Interval{within}))
	}
	var leftOut []features.Interval
	switch clean, given := options["clean"].(bool); {
	case clean && !searched:
		return nil, errors.New("clean := true needs the channel's artefacts; `eegdb extract --only artifacts` finds them")
	case clean:
		leftOut = artifacts
	case !given && artifactS > 0:
		reader.Warn(fmt.Sprintf("this stretch of %s holds %.1f s of artefacts, which can raise its power many times; "+
			"add clean := true to welch() to leave them out, or clean := false to keep them", recording, artifactS))
	}
	s, err := timefreq.Welch(context.Background(), signal, within, option[float64](options, "window_s"), leftOut...)
	return []rows{{n: len(s.Density), fill: func(k int, row []float64) {
		copy(row, []float64{float64(k) * s.StepHz, s.Density[k], float64(s.Windows), artifactS})
	}}}, err
}
