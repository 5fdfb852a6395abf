package warehouse

import (
	"context"
	"database/sql/driver"
	"encoding/json"
	"errors"
	"maps"
	"slices"
)

// Holdings is what an import needs to know of a warehouse.
//
// Deprecated: read the view cohort.
type Holdings struct {
	// Recordings includes those that are staged; the rest is as committed.
	Recordings map[string]*Recording
	Cohort     Cohort
	// SheetColumns gives the columns that each sheet had, by its path.
	SheetColumns map[string][]string
}

// Holdings reads what the warehouse holds. With a BusyError it returns what is staged.
//
// Deprecated: read the view cohort.
func (w *Warehouse) Holdings(ctx context.Context) (h Holdings, err error) {
	catalog := &Catalog{Recordings: map[string]*Recording{}}
	reader, err := w.Read(ctx)
	if err == nil {
		defer func() { err = errors.Join(err, reader.Close()) }()
		if h, err = readHoldings(ctx, reader.Conn()); err != nil {
			return h, err
		}
		catalog.Recordings = h.Recordings
	}
	batches, _, stagedErr := w.staged()
	for _, m := range batches {
		if m.Recording != nil {
			catalog.putRecording(m.Recording)
		}
	}
	h.Recordings = catalog.Recordings
	return h, errors.Join(err, stagedErr)
}

// Holdings reads what the warehouse holds at this point of the change.
//
// Deprecated: read the view cohort.
func (tx *Tx) Holdings(ctx context.Context) (Holdings, error) {
	return readHoldings(ctx, tx.engine.conn)
}

func readHoldings(ctx context.Context, q querier) (Holdings, error) {
	catalog, err := readCatalog(ctx, q, nil)
	if err != nil {
		return Holdings{}, err
	}
	for _, r := range catalog.Recordings {
		r.Channels = slices.DeleteFunc(r.Channels, Channel.Derived)
	}
	h := Holdings{Recordings: catalog.Recordings, SheetColumns: map[string][]string{}}
	if h.Cohort, err = readCohort(ctx, q); err != nil {
		return h, err
	}
	columns, err := collect(ctx, q, func(c *[2]string) []any { return []any{&c[0], &c[1]} }, "select sheet_path, name from sheet_columns order by all")
	for _, c := range columns {
		h.SheetColumns[c[0]] = append(h.SheetColumns[c[0]], c[1])
	}
	return h, err
}

// namedFacts is a recording's row, as it is read and as it is written through JSON.
type namedFacts struct {
	Recording string `json:"recording"`
	Facts
}

func readCohort(ctx context.Context, q querier) (Cohort, error) {
	rows, err := collect(ctx, q, func(r *namedFacts) []any {
		return []any{&r.Recording, &r.Subject, &r.Strain, &r.Sex, &r.AgeMonths, &r.Treatment, &r.PrimaryChannel, &r.StartedAt, &r.Duration, &r.StartZone}
	}, `select recording, subject, coalesce(strain, ''), coalesce(sex, ''), age_months, coalesce(treatment, ''),
		coalesce(primary_channel, ''), started_at, coalesce(duration_s, 0), coalesce(start_zone, '') from recordings left join subjects using (subject)`)
	if err != nil {
		return nil, err
	}
	cohort := make(Cohort, len(rows))
	for _, r := range rows {
		r.Attributes = map[string]string{}
		cohort[r.Recording] = r.Facts
	}
	cells, err := collect(ctx, q, func(c *[3]string) []any { return []any{&c[0], &c[1], &c[2]} }, "select recording, name, value from attributes")
	for _, c := range cells {
		if f, ok := cohort[c[0]]; ok {
			f.Attributes[c[1]] = c[2]
		}
	}
	return cohort, err
}

// SetFacts stores facts about recordings and their animals, as Cohort.With describes.
// An unknown name becomes a recording without a signal.
func (tx *Tx) SetFacts(ctx context.Context, changes map[string]Facts) error {
	before, err := readCohort(ctx, tx.engine.conn)
	if err != nil {
		return err
	}
	after, err := before.With(changes)
	if err != nil {
		return err
	}
	return tx.writeCohort(ctx, before, after)
}

// writeCohort takes the same few statements for any number of recordings.
func (tx *Tx) writeCohort(ctx context.Context, before, after Cohort) error {
	names := before.Changed(after)
	if len(names) == 0 {
		return nil
	}
	tx.cohortChanged = true
	rows := make([]namedFacts, len(names))
	var attributes [][]driver.Value
	for i, name := range names {
		rows[i] = namedFacts{name, after[name]}
		for _, column := range slices.Sorted(maps.Keys(rows[i].Attributes)) {
			attributes = append(attributes, []driver.Value{name, column, rows[i].Attributes[column]})
		}
		rows[i].Attributes = nil
	}
	const given = `(select unnest(from_json($1, '[{"recording": "varchar", "subject": "varchar", "strain": "varchar", "sex": "varchar",
		"age_months": "double", "treatment": "varchar", "primary_channel": "varchar", "started_at": "timestamp", "duration_s": "double", "start_zone": "varchar"}]'), recursive := true))`
	err := tx.execOnJSON(ctx, rows,
		`insert into recordings by name select * exclude (strain, sex) from `+given+` on conflict do update set
			subject = excluded.subject, age_months = excluded.age_months, treatment = excluded.treatment,
			primary_channel = excluded.primary_channel, started_at = excluded.started_at, duration_s = excluded.duration_s, start_zone = excluded.start_zone`,
		`insert into subjects by name select distinct subject, strain, sex from `+given+` order by subject
			on conflict do update set strain = excluded.strain, sex = excluded.sex`,
		`delete from attributes where recording in (select recording from `+given+`)`)
	if err != nil {
		return err
	}
	return tx.insert("attributes", "recording name value", attributes)
}

// execOnJSON runs statements whose one parameter is rows as JSON.
func (tx *Tx) execOnJSON(ctx context.Context, rows any, statements ...string) error {
	text, err := json.Marshal(rows)
	for _, statement := range statements {
		if err == nil {
			err = tx.exec(ctx, statement, string(text))
		}
	}
	return err
}

// SetSheetColumns records the columns that a sheet has.
//
// Deprecated: this is how eegdb itself writes, and skips its checks. Use eegdb.Study.Ingest with a sheet.
func (tx *Tx) SetSheetColumns(ctx context.Context, sheetPath string, columns []string) error {
	if err := tx.exec(ctx, "delete from sheet_columns where sheet_path = $1", sheetPath); err != nil {
		return err
	}
	return tx.exec(ctx, "insert into sheet_columns select $1, unnest($2::varchar[])", sheetPath, columns)
}

// RefreshCohort rebuilds the view cohort, and drops animals without a recording, as the change
// ends. Only changes made directly through Conn need to ask for it.
func (tx *Tx) RefreshCohort() { tx.cohortChanged, tx.refreshAsked = true, true }
