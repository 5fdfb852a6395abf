package warehouse

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/eegdb/eegdb/internal/text/sqltext"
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
	// Under a limit DuckDB's threads wait for each other: on two cores, one is as fast as two and holds 60 MB less.
	cores := runtime.GOMAXPROCS(0)
	threads := (cores + 1) / 2
	const settings = "set memory_limit = %s; set threads = %d"
	limit := sqltext.String(fmt.Sprint(baseMB+threadMB*threads, "MB"))
	if _, err := e.conn.ExecContext(ctx, fmt.Sprintf(settings, limit, threads)); err != nil {
		return commit() // more than that is in use already
	}
	err := commit()
	if _, resetErr := e.conn.ExecContext(context.WithoutCancel(ctx), fmt.Sprintf(settings, sqltext.String(usual), cores)); resetErr != nil {
		return errors.Join(err, resetErr)
	}
	if cause, ok := errors.AsType[*duckdb.Error](err); ok && cause.Type == duckdb.ErrorTypeOutOfMemory {
		return commit()
	}
	return err
}
