package pipeline

import (
	"context"
	"slices"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
	"github.com/eegdb/eegdb/warehouse"
)

// Summary counts the events on the primary channel of each of a request's recordings.
// What was not analysed is NULL.
func Summary(ctx context.Context, w *warehouse.Warehouse, request Request) (*tabular.Table, error) {
	reader, err := w.Read(ctx)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	counted := slices.DeleteFunc(kinds.Extractors(kinds.Events, kinds.Other), func(name string) bool { return !slices.Contains(Defaults(), name) })
	statement, err := queries.Part("run_summary", map[string]any{"extractors": counted, "variant": request.withDefaults().Variant, "recordings": request.Recordings})
	if err != nil {
		return nil, err
	}
	return tabular.Query(ctx, reader.Conn(), statement.SQL, statement.Args...)
}
