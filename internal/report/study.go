package report

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/figures"
	"github.com/eegdb/eegdb/internal/plural"
	"github.com/eegdb/eegdb/internal/sqltext"
	"github.com/eegdb/eegdb/internal/tabular"
	"github.com/eegdb/eegdb/queries"
	"github.com/eegdb/eegdb/warehouse"
)

const (
	// leastAnimals is the smallest group that the queries test.
	leastAnimals = 3
	mostLevels   = 8
	mostGroups   = 24
)

// study is what decides which figures the data can support.
type study struct {
	recordings, animals int
	// factors are the cohort columns that make the groups, and ungrouped says why there is none.
	factors   []string
	ungrouped string
	kinds     map[string]evidence
	reviewed  bool
	// statuses holds each epilepsy status that some recording has.
	statuses map[any]bool
}

// evidence is what one source has of a kind of event, on the primary channels.
type evidence struct {
	source          string
	marks           bool
	events, animals int
}

// arg returns the source as a query's argument, which is empty for the default.
func (e evidence) arg() string {
	if e.source == warehouse.DefaultSource {
		return ""
	}
	return e.source
}

func (b *builder) survey() {
	for _, row := range b.query("select count(*), count(distinct subject), sum(duration_s) / 3600, count(duration_s), count(signal_key) from recordings").Rows {
		b.recordings, b.animals = integer(row[0]), integer(row[1])
		b.Lead = plural.Count(b.recordings, "recording") + " of " + plural.Count(b.animals, "animal")
		if integer(row[3]) == b.recordings && b.recordings > 0 {
			b.Lead += ", " + length(tabular.Float(row[2])) + " in all"
		}
		if bare := b.recordings - integer(row[4]); bare > 0 {
			b.Lead += fmt.Sprintf("; %d without a signal", bare)
		}
	}
	if b.err == nil && b.recordings == 0 {
		b.err = errors.New("the warehouse has no recordings; add some with `eegdb run PATH` or `eegdb marks FILE`")
	}
	if b.err != nil {
		return
	}
	var simulated int
	if simulated, _, b.err = figures.Simulated(b.ctx, b.session, ""); simulated == b.recordings {
		b.Simulated = "These data are simulated by eegdb demo, with published findings planted. They show that eegdb works, not how accurate it is on real rats."
	} else if simulated > 0 {
		b.Simulated = fmt.Sprintf("%d of the %d recordings are simulated by eegdb demo, and every figure and table may include them.", simulated, b.recordings)
	}
	b.checkOptions()
	b.chooseSources()
	if b.By == "" {
		b.chooseFactors()
	}
}

func length(hours float64) string {
	if hours < 1.0/60 {
		return fmt.Sprintf("%.1f s", 3600*hours)
	} else if hours < 1 {
		return fmt.Sprintf("%.1f min", 60*hours)
	}
	return fmt.Sprintf("%.1f h", hours)
}

// checkOptions reads them as a query would, so that they are spelt and refused in the same way.
func (b *builder) checkOptions() {
	if b.err != nil || b.By == "" && b.Source == "" {
		return
	}
	statement, err := b.session.Prepare(b.ctx, "laminar_phases", queries.Args{"by": b.By, "source": b.Source})
	if b.err = errors.Unwrap(err); err != nil {
		return
	}
	b.factors, _ = statement.Values["by"].([]string)
	b.ungrouped = "no groups were asked for"
	if slices.Contains(b.factors, "status") || slices.Contains(b.factors, "recording") {
		b.err = errors.New("--by takes columns of the cohort sheet; the report has its own figures by status and by recording")
	}
	if sources, _ := statement.Values["source"].([]string); len(sources) > 1 {
		b.err = errors.New("--source takes one source")
	} else if sources != nil {
		b.Source = sources[0]
	}
}

// chooseSources takes each kind from the source asked for, else from the default runs, else from the widest source.
func (b *builder) chooseSources() {
	b.kinds = map[string]evidence{}
	for _, row := range b.query(`
		with looked as (
			select source, kind, count(distinct recording) as n_recordings
			from coverage join recordings r using (recording)
			where coalesce(channel = r.primary_channel, true)
			group by all
		),
		found as (
			select source, kind, count(*) as n_events, count(distinct subject) as n_animals
			from events join recordings r using (recording)
			where coalesce(channel = r.primary_channel, true)
			group by all
		)
		select source, kind, n_events, n_animals, source in (select source from mark_lists)
		from looked left join found using (source, kind)
		order by source <> $1, source <> 'default', source = 'reviewed', n_events is null, n_recordings desc, source`, b.Source).Rows {
		source, kind := tabular.Text(row[0]), tabular.Text(row[1])
		b.reviewed = b.reviewed || source == warehouse.ReviewedSource
		isEvent := kind != "wave_train" && kind != "autoregression"
		if _, chosen := b.kinds[kind]; !chosen && (b.Source == "" || source == b.Source || !isEvent) {
			b.kinds[kind] = evidence{source, row[4] == true && source != warehouse.ReviewedSource, integer(row[2]), integer(row[3])}
		}
	}
}

// chooseFactors groups by the columns that vary, as far as the groups stay few.
func (b *builder) chooseFactors() {
	b.ungrouped = "strain, treatment and age are unknown or the same throughout (--by names another column)"
	for _, column := range []string{"strain", "treatment", "age_months"} {
		for _, row := range b.query(fmt.Sprintf("select count(distinct %s), count(distinct row(%s)) from cohort", column, columnList(append(b.factors, column)))).Rows {
			if levels := integer(row[0]); levels > mostLevels || levels > 1 && integer(row[1]) > mostGroups {
				b.ungrouped = fmt.Sprintf("%s has %d values, too many for groups (--by names another column)", column, levels)
			} else if levels > 1 {
				b.factors = append(b.factors, column)
			}
		}
	}
}

func columnList(columns []string) string {
	var names []string
	for _, column := range columns {
		names = append(names, sqltext.Name(column))
	}
	return strings.Join(names, ", ")
}

// by returns the groups of a table: the factors or, failing those, the animals if they are few.
func (s *study) by() string {
	switch {
	case s.factors != nil:
		return strings.Join(s.factors, ",")
	case s.animals <= mostLevels:
		return "subject"
	}
	return "none"
}

// mainFactor returns the first factor, or none.
func (s *study) mainFactor() string {
	if s.factors == nil {
		return "none"
	}
	return s.factors[0]
}

// testable returns, in order, the two largest groups of the main factor, or why there are not two to test.
func (b *builder) testable() (groups []string, reason string) {
	if b.factors == nil {
		return nil, "there are no groups, since " + b.ungrouped
	}
	for _, row := range b.query(fmt.Sprintf(`
		select level from (
			select %s as level from cohort where level is not null
			group by level having count(distinct subject) >= %d order by count(distinct subject) desc, level limit 2
		) order by level`, sqltext.Name(b.factors[0]), leastAnimals)).Rows {
		groups = append(groups, tabular.Text(row[0]))
	}
	if len(groups) < 2 {
		return nil, fmt.Sprintf("a test needs two groups by %s with %d animals each", b.factors[0], leastAnimals)
	}
	return groups, ""
}
