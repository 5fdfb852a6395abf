package sqlsignal

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/eegdb/eegdb/warehouse"
)

var sqlTypes = map[duckdb.Type]string{duckdb.TYPE_VARCHAR: "varchar", duckdb.TYPE_DOUBLE: "double", duckdb.TYPE_INTEGER: "integer", duckdb.TYPE_BOOLEAN: "boolean"}

// registerNullSafe registers a table function of (recording, channel) and named arguments, any of which may be NULL.
//
// The driver aborts the process when it reads a NULL argument. So the name that users call is a
// macro, which passes each argument as two: whether it is NULL, and a value that never is.
func registerNullSafe(reader *warehouse.Reader, name string, f duckdb.ChunkTableFunction) error {
	const positional = 2
	names := append([]string{"recording", "channel"}, slices.Sorted(maps.Keys(f.Config.NamedArguments))...)
	var inner duckdb.ChunkTableFunction
	var declared, passed []string
	for i, argument := range names {
		kind := textType
		if declared = append(declared, argument); i >= positional {
			kind, declared[i] = f.Config.NamedArguments[argument], argument+" := null"
		}
		inner.Config.Arguments = append(inner.Config.Arguments, booleanType, kind)
		passed = append(passed, fmt.Sprintf("%[1]s is null, coalesce(%[1]s::%[2]s, 0::%[2]s)", argument, sqlTypes[kind.InternalType()]))
	}
	inner.BindArguments = func(_ map[string]any, pairs ...any) (duckdb.ChunkTableSource, error) {
		given := map[string]any{}
		for i, argument := range names {
			if pairs[2*i] == false {
				given[argument] = pairs[2*i+1]
			}
		}
		return f.BindArguments(given, given["recording"], given["channel"])
	}
	if err := duckdb.RegisterTableUDF(reader.Conn(), "eegdb_internal_"+name, inner); err != nil {
		return err
	}
	_, err := reader.Conn().ExecContext(context.Background(), fmt.Sprintf(
		"create or replace temporary macro %[1]s(%[2]s) as table from eegdb_internal_%[1]s(%[3]s)",
		name, strings.Join(declared, ", "), strings.Join(passed, ", ")))
	return err
}
