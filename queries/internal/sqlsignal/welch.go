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

// artifacts are a channel's, if it has been searched.
type artifacts struct {
	recording string
	found     []features.Interval
	searched  bool
	warn      func(message string)
}

func artifactsOf(reader *warehouse.Reader, args []any) (known artifacts, err error) {
	channel, _ := args[1].(string)
	known.recording, _ = args[0].(string)
	known.warn = reader.Warn
	known.found, known.searched, err = reader.Artifacts(context.Background(), known.recording, channel)
	return known, err
}

var welch = computed{
	name: "welch", options: map[string]duckdb.TypeInfo{"window_s": doubleType, "clean": booleanType},
	columns: slices.Concat(doubles("frequency_hz", "density"), []duckdb.ColumnInfo{{Name: "windows", T: integerType}}, doubles("artifact_s")),
	withArtifacts: func(signal features.Signal, within features.Interval, options named, known artifacts) ([]rows, error) {
		artifactS := math.NaN()
		if known.searched {
			artifactS = timeline.Total(timeline.Intersect(known.found, []features.Interval{within}))
		}
		var leftOut []features.Interval
		switch clean, given := options["clean"].(bool); {
		case clean && !known.searched:
			return nil, errors.New("clean := true needs the channel's artefacts; `eegdb extract --only artifacts` finds them")
		case clean:
			leftOut = known.found
		case !given && artifactS > 0:
			known.warn(fmt.Sprintf("this stretch of %s holds %.1f s of artefacts, which can raise its power many times; "+
				"add clean := true to welch() to leave them out, or clean := false to keep them", known.recording, artifactS))
		}
		s, err := timefreq.Welch(context.Background(), signal, within, option[float64](options, "window_s"), leftOut...)
		return []rows{{n: len(s.Density), fill: func(k int, row []float64) {
			copy(row, []float64{float64(k) * s.StepHz, s.Density[k], float64(s.Windows), artifactS})
		}}}, err
	},
}
