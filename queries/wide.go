package queries

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/kinds"
)

// wideTable is the shape of animal_table, which depends on the study.
type wideTable struct {
	Metrics []kinds.Metric
	Scopes  []wideScope
	// Labels are the groups that get columns, and Facts the cohort's columns that belong to an animal.
	Labels []string
	Facts  []cohortColumn
}

// wideScope holds the metrics that are taken over the same time.
type wideScope struct {
	Kind, During string
	Timed        bool
	Metrics      []kinds.Metric
}

var mainMetrics = strings.Fields("swds_per_hour swd_s_per_hour swd_duration_s swd_hz spindles_per_min spindle_duration_s spindle_hz wake_pct nrem_pct rem_pct")

// tableMetrics lists the metrics that need no class or band.
func tableMetrics() (names []string) {
	for _, m := range kinds.Metrics {
		if !m.OfClass && !m.OfBand {
			names = append(names, m.Name)
		}
	}
	return names
}

// settleWideColumns sorts the cohort's columns into an animal's facts and those in which its recordings differ.
func (s *Session) settleWideColumns(ctx context.Context, r *request) error {
	if _, isWide := r.query.param("metrics"); !isWide {
		return nil
	}
	r.wide = &wideTable{}
	var varying []string
	for _, c := range r.inv.columns {
		if c.Name == "recording" || c.Name == "subject" || c.Name == statusColumn {
			continue
		}
		most, err := s.texts(ctx, fmt.Sprintf("select max(n)::varchar from (select count(distinct %s) as n from cohort group by cohort.subject)", c.SQL))
		switch {
		case err != nil:
			return err
		case slices.Equal(most, []string{"1"}):
			r.wide.Facts = append(r.wide.Facts, c)
		case !slices.Equal(most, []string{"0"}) && (c.Name == "age_months" || c.Name == "treatment"):
			varying = append(varying, c.Name)
		}
	}
	if !r.choseGroups && varying != nil {
		r.values["by"] = varying
	}
	return nil
}

// settleWideGroups finds the groups and the metrics that make the columns.
func (s *Session) settleWideGroups(ctx context.Context, r *request) error {
	const mostGroups = 100
	if r.wide == nil {
		return nil
	}
	statement, err := r.statement(`with {{selected}} select coalesce(label, 'unknown') from selected group by label order by min(grp)`)
	if err != nil {
		return err
	}
	if r.wide.Labels, err = s.texts(ctx, statement.SQL); err != nil {
		return err
	}
	if len(r.wide.Labels) > mostGroups {
		return fmt.Errorf("%s make %d groups, and the table takes %d; choose coarser ones with by=, or by=none", strings.Join(r.list("by"), " and "), len(r.wide.Labels), mostGroups)
	}
	names := r.list("metrics")
	if names == nil {
		names = mainMetrics
	}
	for _, name := range names {
		m, _ := kinds.FindMetric(name)
		if r.values["metrics"] == nil && len(r.wide.Metrics) > 0 && !r.hasAnalysed(m.Kind) {
			continue
		}
		i := slices.IndexFunc(r.wide.Scopes, func(s wideScope) bool { return s.Kind == m.Kind && s.During == m.During })
		if i < 0 {
			i, r.wide.Scopes = len(r.wide.Scopes), append(r.wide.Scopes, wideScope{Kind: m.Kind, During: m.During})
		}
		scope := &r.wide.Scopes[i]
		scope.Timed = scope.Timed || strings.Contains(m.SQL, "total_s")
		scope.Metrics, r.wide.Metrics = append(scope.Metrics, m), append(r.wide.Metrics, m)
	}
	return nil
}

func (r *request) hasAnalysed(kind string) bool {
	return r.inv.has(r.chooseSources([]string{kind}, r.list("source"))[0], kind)
}
