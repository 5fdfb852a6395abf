package sqlsignal

import (
	"fmt"
	"math"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/warehouse"
)

var integerType, _ = duckdb.NewTypeInfo(duckdb.TYPE_INTEGER)

// computed is a table function of (recording, channel, from_s :=, to_s :=, options) whose rows are computed all at once.
type computed struct {
	name    string
	options map[string]duckdb.TypeInfo
	columns []duckdb.ColumnInfo
	compute func(signal features.Signal, within features.Interval, options named) ([]rows, error)
}

// rows is a batch of n rows; fill writes the i-th, with NaN for NULL.
type rows struct {
	n    int
	fill func(i int, row []float64)
	// text gives the cells of the text columns, if there are any; an empty one is NULL.
	text func(i, column int) string
}

// named holds a call's named arguments; one that is absent or NULL reads as zero, its default.
type named map[string]any

func option[T any](options named, name string) T {
	value, _ := options[name].(T)
	return value
}

func doubles(names ...string) []duckdb.ColumnInfo {
	columns := make([]duckdb.ColumnInfo, len(names))
	for i, name := range names {
		columns[i] = duckdb.ColumnInfo{Name: name, T: doubleType}
	}
	return columns
}

func (c computed) register(reader *warehouse.Reader) error {
	options := map[string]duckdb.TypeInfo{"from_s": doubleType, "to_s": doubleType}
	for name, kind := range c.options {
		options[name] = kind
	}
	return registerNullSafe(reader, c.name, duckdb.ChunkTableFunction{
		Config: duckdb.TableFunctionConfig{Arguments: []duckdb.TypeInfo{textType, textType}, NamedArguments: options},
		BindArguments: func(given map[string]any, args ...any) (duckdb.ChunkTableSource, error) {
			for name := range c.options {
				if given[name] == 0.0 || given[name] == int32(0) {
					return nil, fmt.Errorf("%s: %s must be above 0; leave it out for the default", c.name, name)
				}
			}
			file, err := openSignal(reader, args)
			if err != nil {
				return nil, err
			}
			return &computedSource{computed: c, paths: file.paths, given: given}, file.Close()
		},
	})
}

// computedSource computes when its first row is wanted, because DuckDB may bind a query more than once.
type computedSource struct {
	computed
	paths []string
	given named

	started bool
	batches []rows
	next    int // in the first batch
}

func (s *computedSource) ColumnInfos() []duckdb.ColumnInfo     { return s.columns }
func (s *computedSource) Cardinality() *duckdb.CardinalityInfo { return nil }
func (s *computedSource) Init()                                { s.started, s.batches, s.next = false, nil, 0 }

func (s *computedSource) start() error {
	file, err := signalfile.OpenSignal(s.paths...)
	if err != nil {
		return err
	}
	defer file.Close()
	within := features.Interval{Onset: option[float64](s.given, "from_s"), End: math.Inf(1)}
	if to, given := s.given["to_s"].(float64); given {
		within.End = to
	}
	if s.batches, err = s.compute(file, within, s.given); err != nil {
		return fmt.Errorf("%s: %w", s.name, err)
	}
	s.started = true
	return nil
}

func (s *computedSource) FillChunk(chunk duckdb.DataChunk) error {
	if !s.started {
		if err := s.start(); err != nil {
			return err
		}
	}
	values, size := make([]float64, len(s.columns)), 0
	for capacity := duckdb.GetDataChunkCapacity(); size < capacity && len(s.batches) > 0; {
		if s.next == s.batches[0].n {
			s.batches, s.next = s.batches[1:], 0
			continue
		}
		s.batches[0].fill(s.next, values)
		for column, value := range values {
			var err error
			if s.columns[column].T.InternalType() != duckdb.TYPE_VARCHAR {
				err = setNumber(chunk, column, size, value)
			} else if text := s.batches[0].text(s.next, column); text != "" {
				err = chunk.SetValue(column, size, text)
			} else {
				err = chunk.SetValue(column, size, nil)
			}
			if err != nil {
				return err
			}
		}
		s.next, size = s.next+1, size+1
	}
	return chunk.SetSize(size)
}
