package queries

import (
	"context"
	"database/sql"
	"errors"
	"reflect"
	"slices"
	"sync"
	"unsafe"

	"github.com/duckdb/duckdb-go/v2"
)

// tallyBase exceeds the number of rows that DuckDB hands to a function at once.
const tallyBase = 1 << 16

// tally is the function eegdb_internal_tally(run_id, value, low, step, n_bins), which counts trains faster than
// GROUP BY can. Its last three arguments are constants. It puts each row in a slot: 0 under low, then one for
// each bin, and n_bins + 1 above them. Of neighbouring rows of one run, the first few give slot·tallyBase plus
// the number of rows in that slot, and the rest give 0. Only the sums of those numbers have a meaning.
type tally struct{ config duckdb.ScalarFuncConfig }

func registerTally(conn *sql.Conn) error {
	integer, err := duckdb.NewTypeInfo(duckdb.TYPE_BIGINT)
	double, err2 := duckdb.NewTypeInfo(duckdb.TYPE_DOUBLE)
	if err := errors.Join(err, err2); err != nil {
		return err
	}
	// Being volatile, it is called exactly once for each row, however often its result is used.
	return duckdb.RegisterScalarUDF(conn, "eegdb_internal_tally", tally{duckdb.ScalarFuncConfig{
		InputTypeInfos: []duckdb.TypeInfo{integer, double, double, double, integer}, ResultTypeInfo: integer, Volatile: true, SpecialNullHandling: true,
	}})
}

func (t tally) Config() duckdb.ScalarFuncConfig { return t.config }

func (tally) Executor() duckdb.ScalarFuncExecutor {
	return duckdb.ScalarFuncExecutor{ChunkContextExecutor: func(_ context.Context, chunk *duckdb.ChunkIteratorState) error {
		var in [5]duckdb.Vector
		for i := range in {
			var err error
			if in[i], err = chunk.GetInputChunk().GetVector(i); err != nil {
				return err
			}
		}
		n := chunk.GetInputChunk().GetSize()
		if n == 0 {
			return nil
		}
		low, step, bins := valuesOf[float64](in[2], n)[0], valuesOf[float64](in[3], n)[0], valuesOf[int64](in[4], n)[0]
		if err := checkCells(1, int(bins)); err != nil {
			return err
		}
		countSlots(valuesOf[int64](chunk.GetResultVector(), n), valuesOf[int64](in[0], n), valuesOf[float64](in[1], n), low, step, int(bins))
		return nil
	}}
}

// valuesOf returns a vector's memory. The driver's own way to it allocates for every value.
func valuesOf[T int64 | float64](v duckdb.Vector, n int) []T {
	return unsafe.Slice((*T)(reflect.ValueOf(v).FieldByIndex(dataField()).UnsafePointer()), n)
}

// dataField is where the driver keeps the address of that memory.
var dataField = sync.OnceValue(func() []int {
	vector, _ := reflect.TypeFor[duckdb.Vector]().FieldByName("v")
	data, _ := vector.Type.Elem().FieldByName("dataPtr")
	return slices.Concat(vector.Index, data.Index)
})

func countSlots(out, runs []int64, values []float64, low, step float64, bins int) {
	counts := make([]int32, bins+2)
	for len(runs) > 0 {
		n, filled := leadingRun(runs), 0
		addToSlots(counts, values[:n], low, step)
		for slot, count := range counts {
			if count > 0 {
				out[filled], counts[slot] = int64(slot)*tallyBase+int64(count), 0
				filled++
			}
		}
		clear(out[filled:n])
		out, runs, values = out[n:], runs[n:], values[n:]
	}
}

// leadingRun returns how many of the first rows belong to one run.
func leadingRun(runs []int64) int {
	// Nearly always all do, which is when each equals the next.
	bytes := unsafe.String((*byte)(unsafe.Pointer(&runs[0])), 8*len(runs))
	if bytes[8:] == bytes[:len(bytes)-8] {
		return len(runs)
	}
	return slices.IndexFunc(runs, func(id int64) bool { return id != runs[0] })
}

func addToSlots(counts []int32, values []float64, low, step float64) {
	above, top := len(counts)-1, float64(len(counts)-2)
	for _, value := range values {
		position, slot := (value-low)/step+1e-9, above
		if position < 0 {
			slot = 0
		} else if position < top {
			slot = int(position) + 1
		}
		counts[slot]++
	}
}
