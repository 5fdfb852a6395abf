package sqlsignal

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/base/evidence"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/file/settings"
	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/timeline"
	"github.com/eegdb/eegdb/warehouse"
)

// Explained lists the kinds whose extractors show their working.
var Explained = append(kinds.Names(kinds.Events), kinds.WaveTrain, kinds.Autoregression)

const defaultEvidenceS, longestEvidenceS = 20, 600

func registerEvidence(reader *warehouse.Reader) error {
	text := func(name string) []duckdb.ColumnInfo { return []duckdb.ColumnInfo{{Name: name, T: textType}} }
	return computed{
		name: "evidence", options: map[string]duckdb.TypeInfo{"kind": textType, "source": textType, "method": textType},
		columns: slices.Concat(text("measure"), doubles("time_s", "place", "value", "threshold", "duration_s"), text("note")),
		compute: func(signal features.Signal, within features.Interval, options named) ([]rows, error) {
			points, err := gatherEvidence(reader, signal, within, options)
			return []rows{{
				n: len(points),
				fill: func(i int, row []float64) {
					copy(row[1:], []float64{points[i].TimeS, points[i].At, points[i].Value, points[i].Threshold, points[i].DurationS})
				},
				text: func(i, column int) string {
					return map[bool]string{true: points[i].Measure, false: points[i].Note}[column == 0]
				},
			}}, err
		},
	}.register(reader)
}

// gatherEvidence runs an extractor again on a stretch, with the parameters and the earlier events that its run had.
func gatherEvidence(reader *warehouse.Reader, signal features.Signal, within features.Interval, options named) ([]evidence.Point, error) {
	if _, given := options["to_s"]; !given {
		within.End = within.Onset + defaultEvidenceS
	}
	kind, _ := kinds.Find(strings.ToLower(cmp.Or(option[string](options, "kind"), kinds.SWD)))
	switch {
	case !slices.Contains(Explained, kind.Name):
		return nil, fmt.Errorf("kind must be one of %s", strings.Join(Explained, ", "))
	case !(within.Duration() > 0 && within.Duration() <= longestEvidenceS):
		return nil, fmt.Errorf("to_s must lie after from_s, by at most %d s", longestEvidenceS)
	case len(timeline.SegmentsIn(signal.Segments(), within, signal.Rate())) == 0:
		return nil, fmt.Errorf("there is no signal from %g s to %g s", within.Onset, within.End)
	}
	slot := warehouse.Slot{
		Recording: option[string](options, "recording"), Channel: option[string](options, "channel"),
		Extractor: kind.Extractor, Variant: cmp.Or(option[string](options, "source"), warehouse.DefaultSource),
	}
	past, err := reader.PastRun(context.Background(), slot)
	if err != nil {
		return nil, err
	}
	e, params, err := paramsOf(reader, slot, past, option[string](options, "method"))
	if err != nil {
		return nil, err
	}
	prior := map[string][]features.Interval{}
	for name, found := range past.Found {
		other, _ := kinds.Find(name)
		prior[map[bool]string{true: name, false: other.Table}[other.Shape == kinds.Stages]] = found
	}
	log := &evidence.Log{FromS: within.Onset, ToS: within.End}
	result, err := e.Extract(context.Background(), features.Input{
		Channel: features.Channel{Signal: extractors.SignalFor(signal, params)}, Prior: prior, Workers: 1, Shared: log.Shared(),
		Emit: func(string, any) error { return nil }, Progress: func(float64) {},
	}, params)
	if skip, ok := errors.AsType[features.Skip](err); ok {
		return nil, fmt.Errorf("the channel cannot be searched for %s: %w", kind.Nouns, skip)
	}
	if kind.Shape == kinds.Events {
		noteTheRest(log, kind, past, result, extractors.Text(params, "method") != "default")
	}
	slices.SortStableFunc(log.Points, func(a, b evidence.Point) int {
		return cmp.Or(cmp.Compare(a.Measure, b.Measure), cmp.Compare(a.TimeS, b.TimeS))
	})
	return log.Points, err
}

// noteTheRest adds the time in which the extractor did not look, and the events of a method that judges no candidates.
func noteTheRest(log *evidence.Log, kind kinds.Kind, past warehouse.PastRun, result features.Result, published bool) {
	add := func(set []features.Interval, verdict string) {
		for _, v := range set {
			log.Candidate(v.Onset, v.End, evidence.None, evidence.None, verdict)
		}
	}
	if add(past.Found[kinds.Artifact], "not searched: artefact"); kind.Hidden {
		add(timeline.Union(past.Found[kinds.SWD], past.Found[kinds.NearMiss]), "not searched: discharge or near miss")
	}
	if published {
		add(result.Events, evidence.Found)
	}
}

// paramsOf returns the run's parameters or, without a run, those that the study's settings would give it.
func paramsOf(reader *warehouse.Reader, slot warehouse.Slot, past warehouse.PastRun, method string) (e features.Extractor, params features.Params, err error) {
	if e, err = extractors.Find(slot.Extractor); err != nil {
		return nil, nil, err
	}
	switch {
	case past.Params != "":
		if params, err = extractors.DecodeParams(e, []byte(past.Params)); past.Version != e.Spec().Version {
			reader.Warn("the stored events of " + slot.Recording + " come from an earlier detector than this evidence does; `eegdb extract` brings them up to date")
		}
	case slot.Variant != warehouse.DefaultSource:
		err = fmt.Errorf("the source %q has no run of %s on this channel; `eegdb status --runs` lists the runs", slot.Variant, slot.Extractor)
	default:
		var chosen settings.Settings
		var config extractors.Config
		if chosen, err = settings.Load(reader.Warehouse().Dir()); err == nil {
			err = config.Apply(chosen)
		}
		if err == nil {
			params, err = config.Params(e)
		}
	}
	if err != nil || method == "" {
		return e, params, err
	}
	if extractors.Text(params, "method") == "" {
		return nil, nil, fmt.Errorf("%s has only one method", slot.Extractor)
	}
	change, _ := json.Marshal(map[string]string{"method": strings.ToLower(method)})
	return e, params, cmp.Or(json.Unmarshal(change, params), params.Validate())
}
