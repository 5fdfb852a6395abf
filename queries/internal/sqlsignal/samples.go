package sqlsignal

import (
	"context"
	"errors"
	"math"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/timeline"
	"github.com/eegdb/eegdb/warehouse"
)

var (
	textType, _   = duckdb.NewTypeInfo(duckdb.TYPE_VARCHAR)
	doubleType, _ = duckdb.NewTypeInfo(duckdb.TYPE_DOUBLE)
)

// registerSamples adds samples(recording, channel, from_s := 0, to_s := the end).
func registerSamples(reader *warehouse.Reader) error {
	return registerNullSafe(reader, "samples", duckdb.ChunkTableFunction{
		Config: duckdb.TableFunctionConfig{
			Arguments:      []duckdb.TypeInfo{textType, textType},
			NamedArguments: map[string]duckdb.TypeInfo{"from_s": doubleType, "to_s": doubleType},
		},
		BindArguments: func(named map[string]any, args ...any) (duckdb.ChunkTableSource, error) {
			file, err := openSignal(reader, args)
			if err != nil {
				return nil, err
			}
			defer file.Close()
			within := timeline.Interval{Onset: math.Inf(-1), End: math.Inf(1)}
			if from, given := named["from_s"].(float64); given {
				within.Onset = from
			}
			if to, given := named["to_s"].(float64); given {
				within.End = to
			}
			if !(within.Onset <= within.End) {
				return nil, errors.New("from_s must not be after to_s")
			}
			return &sampleSource{paths: file.paths, rate: file.Rate(), segments: file.Segments(), within: within}, nil
		},
	})
}

type signal struct {
	signalfile.Signal
	paths []string
}

// openSignal opens the channel that a function's first two arguments name. A NULL or empty
// channel is the primary one.
func openSignal(reader *warehouse.Reader, args []any) (signal, error) {
	recording, _ := args[0].(string)
	channel, _ := args[1].(string)
	paths, err := reader.SignalPaths(context.Background(), recording, channel)
	if err != nil {
		return signal{}, err
	}
	file, err := signalfile.OpenSignal(paths...)
	return signal{file, paths}, err
}

// sampleSource streams the samples inside an interval.
type sampleSource struct {
	paths    []string
	rate     float64
	segments []timeline.Segment
	within   timeline.Interval

	// file is closed after the last row; a query that stops early leaves it to the collector.
	file signalfile.Signal
	// segment and offset point at the next sample.
	segment int
	offset  int64
	values  []float64
}

func (s *sampleSource) ColumnInfos() []duckdb.ColumnInfo {
	return []duckdb.ColumnInfo{{Name: "time_s", T: doubleType}, {Name: "value", T: doubleType}}
}

// bounds returns the offsets, in a segment, of the first sample inside the interval and of the one past the last.
func (s *sampleSource) bounds(segment timeline.Segment) (first, end int64) {
	return segment.Index(s.within.Onset, s.rate), segment.Index(s.within.End, s.rate)
}

func (s *sampleSource) Cardinality() *duckdb.CardinalityInfo {
	var n int64
	for _, segment := range s.segments {
		first, end := s.bounds(segment)
		n += end - first
	}
	return &duckdb.CardinalityInfo{Cardinality: uint(n), Exact: true}
}

func (s *sampleSource) Init() {
	s.segment, s.offset, s.values = 0, 0, make([]float64, duckdb.GetDataChunkCapacity())
}

func (s *sampleSource) FillChunk(chunk duckdb.DataChunk) (err error) {
	for ; s.segment < len(s.segments); s.segment, s.offset = s.segment+1, 0 {
		segment := s.segments[s.segment]
		first, end := s.bounds(segment)
		if s.offset = max(s.offset, first); s.offset >= end {
			continue
		}
		if s.file == nil {
			if s.file, err = signalfile.OpenSignal(s.paths...); err != nil {
				return err
			}
		}
		values := s.values[:min(int64(len(s.values)), end-s.offset)]
		if err := s.file.ReadFloat64At(values, segment.First+s.offset); err != nil {
			return err
		}
		for row, value := range values {
			time := segment.Onset + float64(s.offset+int64(row))/s.rate
			if err := errors.Join(setNumber(chunk, 0, row, time), setNumber(chunk, 1, row, value)); err != nil {
				return err
			}
		}
		s.offset += int64(len(values))
		return chunk.SetSize(len(values))
	}
	if s.file != nil {
		err, s.file = s.file.Close(), nil
	}
	return errors.Join(err, chunk.SetSize(0))
}

// setNumber stores NaN as NULL, which aggregates pass over.
func setNumber(chunk duckdb.DataChunk, column, row int, value float64) error {
	if math.IsNaN(value) {
		return chunk.SetValue(column, row, nil)
	}
	return duckdb.SetChunkValue(chunk, column, row, value)
}
