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
		if bins < 0 || bins > mostTallyBins {
			return errors.New("that makes over 100,000 bins; widen the step")
		}
		countSlots(valuesOf[int64](chunk.GetResultVector(), n), valuesOf[int64](in[0], n), valuesOf[float64](in[1], n), low, step, int(bins))
		return nil
	}}
}

const mostTallyBins = 100_000

// valuesOf returns a vector's memory. The driver's own way to it allocates for every value.
func valuesOf[T int64 | float64](v duckdb.Vector, n int) []T {
	return unsafe.Slice((*T)(reflect.ValueOf(v).FieldByName("v").Elem().FieldByName("dataPtr").UnsafePointer()), n)
}

// slotCounts holds histograms that are all zero.
var slotCounts = sync.Pool{New: func() any { return new([mostTallyBins + 2]int32) }}

func countSlots(out, runs []int64, values []float64, low, step float64, bins int) {
	counts := slotCounts.Get().(*[mostTallyBins + 2]int32)
	defer slotCounts.Put(counts)
	findSlots(out, values, low, step, bins)
	for len(runs) > 0 {
		n := leadingRun(runs)
		filled := distinctSlots(out[:n], counts)
		for i, slot := range filled {
			filled[i], counts[slot] = slot*tallyBase+int64(counts[slot]), 0
		}
		clear(out[len(filled):n])
		out, runs = out[n:], runs[n:]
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

// findSlots is apart from the counting, which would otherwise wait for each division.
func findSlots(slots []int64, values []float64, low, step float64, bins int) {
	top := float64(bins)
	for i, value := range values {
		position, slot := (value-low)/step+1e-9, bins+1
		if position < 0 {
			slot = 0
		} else if position < top {
			slot = int(position) + 1
		}
		slots[i] = int64(slot)
	}
}

// distinctSlots counts the slots, and returns each of them once, in their own memory.
func distinctSlots(slots []int64, counts *[mostTallyBins + 2]int32) []int64 {
	n := 0
	for _, slot := range slots {
		if counts[slot]++; counts[slot] == 1 {
			slots[n] = slot
			n++
		}
	}
	return slots[:n]
}
