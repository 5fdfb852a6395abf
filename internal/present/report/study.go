package report

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/text/plural"
	"github.com/eegdb/eegdb/internal/text/tabular"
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
	// timed counts the recordings of known length, and clocked those of them with a start time.
	timed, clocked int
	longestS       float64
	// factors are the cohort columns that make the groups, and ungrouped says why there is none.
	factors   []string
	ungrouped string
	kinds     map[string]evidence
	reviewed  bool
	// zero names the time of an injection, if the study has one.
	zero string
	// statuses holds each epilepsy status that some recording has.
	statuses map[any]bool
}

// evidence is what one source has of a kind of event, on the primary channels.
type evidence struct {
	source          string
	marks           bool
	events, animals int
	// spelt says that the default source must be named too, as the settings name another.
	spelt bool
}

// arg returns the source as a query's argument, which is empty for the default.
func (e evidence) arg() string {
	if e.source == warehouse.DefaultSource && !e.spelt {
		return ""
	}
	return e.source
}

func (b *builder) survey() {
	var simulated int
	for _, row := range b.ask("study", nil).Table.Rows {
		b.recordings, b.animals, b.timed, b.clocked = integer(row[0]), integer(row[1]), integer(row[3]), integer(row[6])
		b.longestS, simulated = tabular.Float(row[7]), integer(row[5])
		b.Lead = plural.Count(b.recordings, "recording") + " of " + plural.Count(b.animals, "animal")
		if b.timed == b.recordings && b.recordings > 0 {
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
	if simulated == b.recordings {
		b.Simulated = "These data are simulated by eegdb demo, with published findings planted. They show that eegdb works, not how accurate it is on real rats."
	} else if simulated > 0 {
		b.Simulated = fmt.Sprintf("%d of the %d recordings are simulated by eegdb demo, and every figure and table may include them.", simulated, b.recordings)
	}
	b.checkOptions()
	b.chooseSources()
	if b.By == "" {
		b.chooseFactors()
	}
	b.chooseZero()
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
	if b.err != nil || b.By == "" && b.Source == "" && b.Zero == "" {
		return
	}
	statement, err := b.session.Prepare(b.ctx, "laminar_phases", queries.Args{"by": b.By, "source": b.Source, "zero": b.Zero})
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
	for _, row := range b.ask("evidence", values{"source": b.Source}).Table.Rows {
		source, kind := tabular.Text(row[0]), tabular.Text(row[1])
		b.reviewed = b.reviewed || source == warehouse.ReviewedSource
		isEvent := !slices.Contains(kinds.Names(kinds.Other, kinds.Epochs, kinds.Stages), kind)
		if _, chosen := b.kinds[kind]; !chosen && (b.Source == "" || source == b.Source || !isEvent) {
			b.kinds[kind] = evidence{source, row[4] == true && source != warehouse.ReviewedSource, integer(row[2]), integer(row[3]), b.hasStandingSource}
		}
	}
}

// chooseFactors groups by the columns that vary, as far as the groups stay few.
func (b *builder) chooseFactors() {
	b.ungrouped = "strain, treatment and age are unknown or the same throughout (--by names another column)"
	for _, column := range []string{"strain", "treatment", "age_months"} {
		for _, row := range b.ask("levels", values{"column": column, "others": b.factors}).Table.Rows {
			if levels := integer(row[0]); levels > mostLevels || levels > 1 && integer(row[1]) > mostGroups {
				b.ungrouped = fmt.Sprintf("%s has %d values, too many for groups (--by names another column)", column, levels)
			} else if levels > 1 {
				b.factors = append(b.factors, column)
			}
		}
	}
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
	for _, row := range b.ask("largest_groups", values{"column": b.factors[0], "least": int64(leastAnimals)}).Table.Rows {
		groups = append(groups, tabular.Text(row[0]))
	}
	if len(groups) < 2 {
		return nil, fmt.Sprintf("a test needs two groups by %s with %d animals each", b.factors[0], leastAnimals)
	}
	return groups, ""
}
