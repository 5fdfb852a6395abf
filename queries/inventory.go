package queries

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/warehouse"
)

// inventory is what a warehouse offers to choose from.
type inventory struct {
	hasSignals, hasReviews, hasTreatments bool
	offers                                []offer
	columns                               []cohortColumn
	// unmentioned counts the recordings that a source of marks has lists for, none of which speaks of the kind.
	// It reads every mark, so it waits until it is wanted.
	unmentioned func() (map[offer]int64, error)
}

// offer says that a source has a kind. The kind is empty for a source whose lists are all empty.
type offer struct {
	source, kind string
	marks        bool
}

// cohortColumn is a column to group or filter by.
type cohortColumn struct {
	Name    string
	Numeric bool
	// SQL is its expression over the view cohort, and for status over the recordings' status.
	SQL string
	// Order, if set, lists all its values in the order in which groups are to stand.
	Order []string
}

const (
	statusColumn = "status"
	// cohortPrefix names a sheet's column whose own name means something else.
	cohortPrefix = "cohort."
)

// Label returns the SQL for the column's values as users type them: 5 and not 5.0.
func (c cohortColumn) Label() string {
	if c.Numeric {
		return fmt.Sprintf(`regexp_replace(%s::varchar, '\.0$', '')`, c.SQL)
	}
	return c.SQL
}

func (s *Session) inventory(ctx context.Context) (*inventory, error) {
	var offers, columns []any
	inv := inventory{unmentioned: sync.OnceValues(func() (map[offer]int64, error) { return s.unmentioned(ctx) })}
	err := s.Conn().QueryRowContext(ctx, `
		with offers as (
			select variant as source, kind, false as marks from runs join kinds using (extractor) where status = 'done' or shape <> 'stages'
			union select source, kind, true from marks
			union select source, '', true from mark_lists
		)
		select
			exists (from channels),
			exists (from marks where source = 'reviewed'),
			exists (from recordings where treatment is not null),
			(select coalesce(list([source, kind, marks::varchar] order by source, kind), []) from offers where not (marks and source = 'reviewed')),
			(select list([column_name, column_type]) from (describe cohort))`).Scan(&inv.hasSignals, &inv.hasReviews, &inv.hasTreatments, &offers, &columns)
	if err != nil {
		return nil, fmt.Errorf("reading the warehouse's contents: %w", err)
	}
	for _, item := range offers {
		o := item.([]any)
		inv.offers = append(inv.offers, offer{o[0].(string), o[1].(string), o[2] == "true"})
	}
	for _, item := range columns {
		name, sqlType := item.([]any)[0].(string), item.([]any)[1]
		column := cohortColumn{Name: name, Numeric: sqlType != "VARCHAR", SQL: "cohort." + sqltext.Name(name)}
		if strings.EqualFold(name, statusColumn) {
			column.Name = cohortPrefix + name
		}
		inv.columns = append(inv.columns, column)
	}
	inv.columns = append(inv.columns, cohortColumn{Name: statusColumn, Numeric: true, SQL: "statuses.status"})
	return &inv, nil
}

func (s *Session) unmentioned(ctx context.Context) (map[offer]int64, error) {
	rows, err := s.Conn().QueryContext(ctx, `
		with listed as (select distinct recording, source, coalesce(origin, '') as origin, kind from marks where source <> 'reviewed'),
		mentioned as (
			select distinct l.recording, source, f.kind
			from (select recording, source, origin from listed union select recording, source, origin from mark_lists) l
			join (select distinct source, origin, kind from listed where kind in (select kind from kinds where shape = 'events')) f using (source, origin)
		)
		select source, kind, count(*)
		from (select distinct recording, source from listed)
		join (select distinct source, kind from mentioned) using (source)
		anti join mentioned using (recording, source, kind)
		group by all`)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	counts := map[offer]int64{}
	for rows.Next() {
		o, n := offer{marks: true}, int64(0)
		if err := rows.Scan(&o.source, &o.kind, &n); err != nil {
			return nil, err
		}
		counts[o] = n
	}
	return counts, rows.Err()
}

func (inv *inventory) columnNames() []string {
	names := make([]string, len(inv.columns))
	for i, c := range inv.columns {
		names[i] = c.Name
	}
	return names
}

// groupings returns what a parameter can group by. A sheet's column that bears a name of the query's own takes the prefix.
func (inv *inventory) groupings(p Param) []string {
	names := inv.columnNames()
	for i, name := range names {
		if slices.Contains(p.extra, name) {
			names[i] = cohortPrefix + name
		}
	}
	return append(names, p.extra...)
}

func (inv *inventory) column(name string) (cohortColumn, error) {
	names := inv.columnNames()
	found, err := match("cohort column", name, names)
	if bare, prefixed := strings.CutPrefix(name, cohortPrefix); err != nil && prefixed {
		found, err = match("cohort column", bare, names)
	}
	if err != nil {
		return cohortColumn{}, err
	}
	return inv.columns[slices.Index(names, found)], nil
}

func (inv *inventory) sources() []string {
	names := []string{warehouse.DefaultSource}
	for _, o := range inv.offers {
		if !slices.Contains(names, o.source) {
			names = append(names, o.source)
		}
	}
	return append(names, warehouse.ReviewedSource)
}

// kinds returns the declared kinds, extracted or not, that have no queries of their own, and those of marks.
func (inv *inventory) kinds() []string {
	names := kinds.Names(kinds.Events, kinds.Stages, kinds.Epochs)
	for _, o := range inv.offers {
		if o.marks && o.kind != "" && !slices.Contains(names, o.kind) {
			names = append(names, o.kind)
		}
	}
	return names
}

// has reports whether a source has analysed a kind in any recording.
func (inv *inventory) has(source, kind string) bool {
	if source == warehouse.ReviewedSource {
		source = warehouse.DefaultSource
	}
	return slices.ContainsFunc(inv.offers, func(o offer) bool { return o.source == source && o.kind == kind })
}

func (inv *inventory) hasAll(source string, names []string) bool {
	return !slices.ContainsFunc(names, func(kind string) bool { return !inv.has(source, kind) })
}

// isMarks reports whether people, and not a detector, are behind a source.
func (inv *inventory) isMarks(source string) bool {
	return source == warehouse.ReviewedSource || slices.ContainsFunc(inv.offers, func(o offer) bool { return o.source == source && o.marks })
}

// offering returns the sources that have all the kinds.
func (inv *inventory) offering(names []string) []string {
	return slices.DeleteFunc(inv.sources(), func(source string) bool {
		return source == warehouse.ReviewedSource || !inv.hasAll(source, names)
	})
}

// stored returns the name under which the views hold a source's rows of some kinds.
func (inv *inventory) stored(source string, names []string) (string, error) {
	reviewable := false
	for _, kind := range names {
		if slices.Contains(inv.offers, offer{source, kind, true}) && slices.Contains(inv.offers, offer{source, kind, false}) {
			return "", fmt.Errorf("%q names both a detector's runs and a list of marks; remove one and give it another name", source)
		}
		reviewable = reviewable || slices.Contains(kinds.Names(kinds.Events, kinds.Stages), kind)
	}
	if source == warehouse.ReviewedSource && (!inv.hasReviews || !reviewable) {
		return warehouse.DefaultSource, nil
	}
	return source, nil
}

// Choices returns the values that a parameter or cohort column may take in this warehouse.
// It returns none where any number or text will do. For an empty key it returns the cohort's columns.
func (s *Session) Choices(ctx context.Context, q Query, key string) ([]string, error) {
	inv, err := s.inventory(ctx)
	if err != nil {
		return nil, err
	}
	if key == "" {
		return inv.columnNames(), nil
	}
	if p, ok := q.param(key); ok {
		return s.choices(ctx, inv, p)
	}
	column, err := inv.column(key)
	if err != nil {
		return nil, err
	}
	return s.columnValues(ctx, column)
}

func (s *Session) choices(ctx context.Context, inv *inventory, p Param) ([]string, error) {
	switch p.Type {
	case "kinds":
		return inv.kinds(), nil
	case "source":
		return inv.sources(), nil
	case "columns":
		return inv.groupings(p), nil
	case "zero":
		return inv.zeroChoices(), nil
	case "channel":
		return s.texts(ctx, "select channel from channels union select channel from marks union select channel from runs order by 1")
	case "recording":
		return s.texts(ctx, "select recording from recordings order by 1")
	case "boolean":
		return []string{"true", "false"}, nil
	}
	return p.Choices, nil
}

func (s *Session) columnValues(ctx context.Context, c cohortColumn) ([]string, error) {
	if c.Name == statusColumn {
		return []string{"0", "1", "2"}, nil
	}
	return s.texts(ctx, fmt.Sprintf("select any_value(%s) from cohort group by %s order by %[2]s", c.Label(), c.SQL))
}
