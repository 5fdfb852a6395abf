package warehouse

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/text/sqltext"
)

// reference says that each row of table must find its columns in parent.
type reference struct{ table, columns, parent string }

var references = []reference{
	{"recordings", "subject", "subjects"},
	{"attributes", "recording", "recordings"},
	{"channels", "recording", "recordings"},
	{"recording_files", "recording", "recordings"},
	{"segments", "recording", "recordings"},
	{"marks", "recording", "recordings"},
	{"mark_lists", "recording", "recordings"},
	{"runs", "recording, channel", "channels"},
	{"analyzed_spans", "run_id", "runs"},
}

// Check verifies the references between tables, each run's row count and each signal file's
// checksum, and returns a sentence for each fault. progress may be nil.
func (w *Warehouse) Check(ctx context.Context, progress func(fraction float64)) ([]string, error) {
	reader, err := w.Read(ctx)
	if err != nil {
		return nil, err
	}
	problems, tablesErr := checkTables(ctx, reader.engine)
	problems = append(problems, w.stuck(ctx, reader.Conn())...)
	strays, straysErr := column[string](ctx, reader.Conn(), `select format('{}: {} of the {} marks of source {} lie outside the recording; ', recording, n_outside, n_marks, source)
		|| 'correct its length in the sheet, or import them again with the right --times and --start' from stray_marks where 2 * n_outside > n_marks order by 1`)
	problems = append(problems, strays...)
	catalog, catalogErr := readCatalog(ctx, reader.Conn(), nil)
	// Hashing takes long, so the database is let go first.
	if err := errors.Join(tablesErr, straysErr, catalogErr, reader.Close()); err != nil {
		return nil, fmt.Errorf("checking %s: %w", w.Path(databaseFile), err)
	}
	for i, name := range catalog.Names() {
		r := catalog.Recordings[name]
		for _, c := range r.Channels {
			sum, err := fileSHA256(ctx, w.Path(c.Path))
			fault := "does not match its checksum"
			switch {
			case ctx.Err() != nil:
				return nil, ctx.Err()
			case errors.Is(err, fs.ErrNotExist):
				fault = "is missing"
			case err != nil:
				fault = "cannot be read: " + err.Error()
			case sum == c.SHA256:
				continue
			}
			problems = append(problems, fmt.Sprintf("%s, channel %s: %s %s; restore it from a backup, or ingest %s again with --replace",
				name, c.Name, c.Path, fault, r.SourcePath))
		}
		if progress != nil {
			progress(float64(i+1) / float64(len(catalog.Recordings)))
		}
	}
	return problems, nil
}

func checkTables(ctx context.Context, e *engine) ([]string, error) {
	stored, err := storedTables(ctx, e)
	if err != nil {
		return nil, err
	}
	all := append([]reference(nil), references...)
	var counts []string
	for _, table := range stored {
		all = append(all, reference{table, "run_id", "runs"})
		isCounted := !slices.Contains(uncountedTables, strings.TrimPrefix(table, storedPrefix))
		// Hashing every column makes DuckDB read, and so verify, every block.
		counts = append(counts, fmt.Sprintf("select run_id, count(hash(t) > 0) * (%t)::integer as n from %s t group by run_id", isCounted, sqltext.Name(table)))
	}
	problems, err := column[string](ctx, e.conn, `
		select format('{}, channel {}: the {} run of {} wrote {} rows but has {}; remove that variant and extract again',
			recording, channel, variant, extractor, coalesce(n_rows, 0), coalesce(found, 0))
		from runs left join (select run_id, sum(n)::bigint as found from (`+strings.Join(counts, " union all ")+`) group by run_id) using (run_id)
		where coalesce(n_rows, 0) <> coalesce(found, 0) order by 1`)
	if err != nil {
		return nil, err
	}
	for _, ref := range all {
		var orphans int64
		query := fmt.Sprintf("select count(*) from %s anti join %s using (%s)", sqltext.Name(ref.table), ref.parent, ref.columns)
		if err := e.conn.QueryRowContext(ctx, query).Scan(&orphans); err != nil {
			return nil, err
		}
		if orphans > 0 {
			problems = append(problems, fmt.Sprintf("%d rows of %s name a %s that is not in %s; another program changed the tables, so restore a backup",
				orphans, ref.table, ref.columns, ref.parent))
		}
	}
	return problems, nil
}

func fileSHA256(ctx context.Context, path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	hash := sha256.New()
	for ctx.Err() == nil {
		if _, err := io.CopyN(hash, f, 1<<24); errors.Is(err, io.EOF) {
			return hex.EncodeToString(hash.Sum(nil)), nil
		} else if err != nil {
			return "", err
		}
	}
	return "", ctx.Err()
}
