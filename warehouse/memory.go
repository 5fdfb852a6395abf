package warehouse

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/eegdb/eegdb/internal/sqltext"
)

const (
	// largeCommit is the size of staged rows, in bytes, from which a commit's memory is limited.
	largeCommit = 32 << 20
	// The limit, in megabytes, leaves each thread room for the row groups it is filling.
	baseMB, threadMB = 32, 24
)

// frugally runs commit, which must be atomic, in memory that does not grow with the batches:
// left alone, DuckDB keeps every block that it writes. A commit that needs more is run again
// without the limit.
func (e *engine) frugally(ctx context.Context, batches []manifest, commit func() error) error {
	var staged int64
	for _, m := range batches {
		for _, size := range m.Tables {
			staged += size
		}
	}
	if staged < largeCommit {
		return commit()
	}
	// RESET would leave the limit in force, so the old value is set again.
	var usual string
	if err := e.conn.QueryRowContext(ctx, "select current_setting('memory_limit')").Scan(&usual); err != nil {
		return err
	}
	debug.FreeOSMemory() // what extraction left
	limit := fmt.Sprintf("set memory_limit = '%dMB'", baseMB+threadMB*runtime.GOMAXPROCS(0))
	if _, err := e.conn.ExecContext(ctx, limit); err != nil {
		return commit() // more than that is in use already
	}
	err := commit()
	if _, resetErr := e.conn.ExecContext(context.WithoutCancel(ctx), "set memory_limit = "+sqltext.String(usual)); resetErr != nil {
		return errors.Join(err, resetErr)
	}
	if cause, ok := errors.AsType[*duckdb.Error](err); ok && cause.Type == duckdb.ErrorTypeOutOfMemory {
		return commit()
	}
	return err
}
