package queries

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/settings"
	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/warehouse"
)

// use is a kind that a query reads from a source.
type use struct{ Kind, Source string }

// caveatChecks fills the template sql/shared/caveats.sql.
type caveatChecks struct {
	Used []use
	// Labels are the only groups that count, if the query names some.
	Labels                               []string
	Zone                                 string
	HasChannel, HasStrata, BySheetColumn bool
	// ReadsMarks spares other answers the planning of their checks.
	ReadsMarks                                 bool
	IgnoresReview, ReadsClock, ReadsAmplitudes bool
	PoolsAges, PoolsTreatments                 bool
}

var (
	// timeColumn matches a sheet's column by which ages are meant to differ.
	timeColumn = regexp.MustCompile(`(?i)age|time|day|week|month|session|visit|date`)
	single     = regexp.MustCompile(`\b(1 [a-z ]+)\(s\)`)
	ownColumns = []string{"strain", "sex", "age_months", "treatment", statusColumn, "class", "edge", "phase", binFactor}
)

// caveats looks for what would make the answer mislead. The query must have been rendered.
func (s *Session) caveats(ctx context.Context, r *request) ([]string, error) {
	if len(r.used) == 0 {
		return nil, nil
	}
	by, split := r.list("by"), slices.Concat(r.list("by"), r.list("within"), r.list("covariates"))
	compares := len(r.cohortColumns("by")) > 0 && !slices.Contains(by, "subject") && !slices.Contains(by, "recording") && r.query.Name != "score" && r.wide == nil
	axis, _ := r.values["axis"].(string)
	c := caveatChecks{
		Used: r.used, Zone: r.settings.Values[settings.TimeZone],
		HasChannel: r.values["channel"] != nil, HasStrata: len(r.cohortColumns("within")) > 0,
		ReadsMarks:      slices.ContainsFunc(r.used, func(u use) bool { return r.inv.isMarks(u.Source) }),
		BySheetColumn:   slices.ContainsFunc(by, func(column string) bool { return !slices.Contains(ownColumns, column) }),
		IgnoresReview:   r.inv.hasReviews && !r.choseSource && !slices.ContainsFunc(r.used, func(u use) bool { return u.Source == warehouse.ReviewedSource }),
		ReadsClock:      r.zeroByClock || r.values["phase"] != nil || slices.Contains(by, "phase") || axis == "clock" || axis == "zeitgeber",
		ReadsAmplitudes: r.query.Name == "event_average" || r.query.Name == "spectrum" && r.values["relative"] == false || strings.Contains(fmt.Sprint(r.values["metric"], r.values["parameter"]), "_uv"),
		PoolsAges:       compares && !slices.ContainsFunc(split, timeColumn.MatchString),
		PoolsTreatments: compares && r.inv.hasTreatments && !slices.Contains(split, "treatment"),
	}
	if a, ok := r.values["a"].(string); ok && r.values["b"] != nil {
		c.Labels = []string{a, r.values["b"].(string)}
	}
	sql, err := (&renderer{request: r}).render(`{{template "caveats" .}}`, c)
	if err != nil {
		return nil, err
	}
	texts, err := s.texts(ctx, "select caveat from ("+sql+")")
	for i, text := range texts {
		texts[i] = strings.ReplaceAll(single.ReplaceAllString(text, "$1"), "(s)", "s")
	}
	if err != nil {
		return nil, err
	}
	ofZero, err := s.zeroCaveats(ctx, r)
	return append(texts, ofZero...), err
}

// WithCaveats returns the statement with its caveats in every row's column warning, which is added
// if need be. They then stay with the numbers in a file or a data frame.
func (s *Statement) WithCaveats() *Statement {
	if len(s.Caveats) == 0 {
		return s
	}
	with, text := *s, sqltext.String(strings.Join(s.Caveats, "; "))
	if s.hasWarning {
		with.SQL = fmt.Sprintf("select * replace (concat_ws('; ', %s, warning) as warning) from (\n%s\n)", text, s.SQL)
	} else {
		with.SQL = fmt.Sprintf("select *, %s as warning from (\n%s\n)", text, s.SQL)
	}
	return &with
}

// restrictions words whose events an answer rests on, and what it leaves out.
func (r *request) restrictions() string {
	var sources, only []string
	for _, u := range r.used[:min(len(r.used), r.ownUses)] {
		name := map[string]string{warehouse.DefaultSource: "eegdb's detectors", warehouse.ReviewedSource: "eegdb's detectors, as reviewed"}[u.Source]
		if name == "" {
			name = u.Source
		}
		if !slices.Contains(sources, name) {
			sources = append(sources, name)
		}
	}
	if len(sources) == 0 {
		return ""
	}
	for _, f := range r.filters {
		only = append(only, f.Column.Name+" "+f.text)
	}
	if phase := r.values["phase"]; phase != nil {
		only = append(only, fmt.Sprintf("the %s phase (lights on at %s)", phase, strings.TrimSuffix(clock.FormatTime(r.values["lights_on"].(float64)), ":00")))
	}
	for _, p := range []struct{ name, words string }{
		{"channel", "channel %v"}, {"from_s", "from %v s"}, {"to_s", "up to %v s"},
		{"during", "during %v"}, {"outside", "outside %v"}, {"min_score", "scores from %v"},
	} {
		if value := r.values[p.name]; value != nil {
			if list := r.list(p.name); list != nil {
				value = strings.Join(list, " + ")
			}
			only = append(only, fmt.Sprintf(p.words, value))
		}
	}
	text := "Source: " + strings.Join(sources, " + ") + "."
	if len(only) > 0 {
		text += " Only: " + strings.Join(only, "; ") + "."
	}
	if zero := r.values["zero"]; zero != nil {
		text += fmt.Sprintf(" Time zero: %v.", zero)
	}
	if baseline := r.values["baseline_s"]; baseline != nil {
		text += fmt.Sprintf(" Baseline: the %v s before it.", baseline)
	}
	return text
}
