package report

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/present/figures"
	"github.com/eegdb/eegdb/internal/text/digits"
	"github.com/eegdb/eegdb/internal/text/plural"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
	"github.com/eegdb/eegdb/warehouse"
)

// Summary is the study on one screen.
type Summary struct {
	Lead      string `json:"lead"`
	Simulated string `json:"simulated"`
	Cohort    table  `json:"cohort"`
	// Findings are sentences, and Basis says how they were chosen.
	Findings []string `json:"findings"`
	Basis    string   `json:"basis"`
	Caveats  []string `json:"caveats"`
}

// Summarize returns what the report opens with.
func Summarize(ctx context.Context, w *warehouse.Warehouse) (Summary, error) {
	p, err := build(ctx, w, Options{}, func(*builder) {})
	if err != nil {
		return Summary{}, err
	}
	return p.Summary, nil
}

// headline lists what is compared between the groups of the first factor, and of the second. The list is fixed,
// so that no finding is there because of its p.
var headline = [][]string{
	{"swds_per_hour", "swd_duration_s", "spindles_per_min", "spindle_hz", "spindle_duration_s", "nrem_pct"},
	{"swds_per_hour", "spindle_duration_s"},
}

func (b *builder) findings() {
	b.count()
	tests := 0
	var pairs []string
	for i, factor := range b.factors[:min(len(b.factors), len(headline))] {
		a, other, levels := b.outerGroups(factor)
		if levels < 2 {
			continue
		}
		if levels > 2 {
			pairs = append(pairs, fmt.Sprintf(" Of the %d groups by %s they set %s against %s; the figures show all.", levels, words(factor), a, other))
		}
		for _, name := range headline[i] {
			if b.find(name, queries.Args{"by": factor, "a": a, "b": other}) {
				tests++
			}
		}
	}
	if tests == 0 {
		if _, reason := b.testable(); reason != "" {
			b.Basis = "No groups are compared, because " + reason + "."
		}
		return
	}
	b.Basis = "The animal is the unit. These comparisons are always the same ones, whatever their p, and p is not corrected for their number." + strings.Join(pairs, "")
	if b.zero != "" {
		b.Basis += " They use the time after " + words(b.zero) + "."
	}
}

func words(column string) string {
	return strings.ReplaceAll(strings.TrimSuffix(column, "_months"), "_", " ")
}

// count gives a sentence on how many events there are.
func (b *builder) count() {
	var found []string
	for _, kind := range kinds.Shaped(kinds.Events) {
		if e, looked := b.kinds[kind.Name]; looked && e.events > 0 {
			found = append(found, fmt.Sprintf("%s in %s", kind.Count(e.events), plural.Count(e.animals, "animal")))
		} else if looked {
			found = append(found, "no "+kind.Nouns)
		}
	}
	if found == nil {
		b.Findings = []string{"No recording has been searched for events yet; eegdb extract does that."}
		return
	}
	b.Findings = []string{"The recordings hold " + and(found) + "."}
	if swds := b.kinds[kinds.SWD]; swds.events > 0 && b.timed > 0 && b.factors == nil && b.err == nil {
		t := b.run(b.session.Prepare(b.ctx, "swd_stats", queries.Args{"by": "none", "source": swds.source})).Table
		for _, row := range t.Select("swds_per_hour", "mean_duration_s").Rows {
			if row[0] != nil && row[1] != nil {
				b.Findings = append(b.Findings, fmt.Sprintf("On average, an animal had %s discharges an hour, and they lasted %s s.", digits.Short(tabular.Float(row[0])), digits.Short(tabular.Float(row[1]))))
			}
		}
	}
}

// outerGroups returns the two groups of a factor to compare, and how many have enough animals. The second is the
// reference: a control, the youngest, or else the last by name.
func (b *builder) outerGroups(factor string) (a, reference string, levels int) {
	var groups []string
	for _, row := range b.ask("large_groups", values{"column": factor, "least": int64(leastAnimals)}).Table.Rows {
		groups = append(groups, tabular.Text(row[0]))
	}
	if len(groups) < 2 || b.err != nil {
		return "", "", 0
	}
	first, last := groups[0], groups[len(groups)-1]
	if order := slices.DeleteFunc(b.usualOrders(factor)[factor], func(g string) bool { return !slices.Contains(groups, g) }); len(order) > 1 {
		return order[len(order)-1], order[0], len(groups)
	}
	if factor == "strain" {
		return first, last, len(groups)
	}
	return last, first, len(groups)
}

// usualOrders returns the values of those columns whose groups the figures do not put in alphabetical order.
func (b *builder) usualOrders(columns ...string) map[string][]string {
	statement, err := b.session.Prepare(b.ctx, "animal_values", queries.Args{"by": strings.Join(columns, ","), "group_order": "usual", "source": b.kinds[kinds.SWD].arg()})
	if err != nil {
		return nil
	}
	return statement.Orders
}

var hasTest = regexp.MustCompile(`p [=<] 0|p = 1`)

// find adds the sentence of one comparison, if the data allow a test.
func (b *builder) find(name string, args queries.Args) bool {
	metric, _ := kinds.FindMetric(name)
	e := b.kinds[metric.Kind]
	if e.events == 0 || b.err != nil || e.marks && name == "spindle_hz" {
		return false
	}
	if args["metric"], args["show"], args["source"] = name, "sentence", e.source; b.zero != "" {
		args["zero"], args["from_s"] = b.zero, "0"
	}
	statement, err := b.session.Prepare(b.ctx, "compare", args)
	if err != nil {
		return false // the figure of the same comparison says why
	}
	for _, row := range b.run(statement, nil).Table.Rows {
		if text := tabular.Text(row[0]); hasTest.MatchString(text) {
			b.Findings = append(b.Findings, text)
			for _, caveat := range statement.Caveats {
				b.caveat(sentence(strings.ReplaceAll(caveat, "`", "")))
			}
			return true
		}
	}
	return false
}

func (b *builder) caveat(text string) {
	if !slices.Contains(b.Caveats, text) {
		b.Caveats = append(b.Caveats, text)
	}
}

// standingCaveats are those that hold whenever the detectors' own events are reported.
func (b *builder) standingCaveats() {
	if e := b.kinds[kinds.SWD]; e.source == warehouse.DefaultSource && e.events > 0 && !b.reviewed {
		b.caveat("Nobody has checked the detected events by eye. In eegdb serve, a random sample of them shows how many are right.")
	}
	if e := b.kinds[kinds.NREM]; e.events > 0 && !e.marks && e.source != warehouse.ReviewedSource {
		b.caveat("The sleep stages are automatic, and the stager has not been tested against scored rat sleep.")
	}
}

var injection = regexp.MustCompile(`(?i)inject|dosing|administ|инъек|введен`)

// chooseZero finds the column or mark that gives the time of an injection, unless the user named one.
func (b *builder) chooseZero() {
	if b.zero = b.Zero; b.zero != "" || b.err != nil {
		return
	}
	query, _ := queries.Lookup("time_course")
	choices, _ := b.session.Choices(b.ctx, query, "zero")
	for _, name := range choices {
		if !injection.MatchString(name) {
			continue
		}
		if _, err := b.session.Prepare(b.ctx, "laminar_phases", queries.Args{"zero": name, "source": b.kinds[kinds.SWD].arg()}); err == nil {
			b.zero = name
			return
		}
	}
}

// timeCourses shows what follows an injection.
func (b *builder) timeCourses() {
	if b.zero == "" {
		return
	}
	b.begin("Time course")
	b.say("These figures count time from %s. Those of the other sections use the whole of each recording.", words(b.zero))
	by, bin := b.mainFactor(), "15m"
	if slices.Contains(b.factors, "treatment") {
		by = "treatment"
	}
	if b.longestS > 8*3600 {
		bin = "1h"
	}
	for _, name := range []string{"swds_per_hour", "nrem_pct"} {
		metric, _ := kinds.FindMetric(name)
		if e := b.kinds[metric.Kind]; e.events > 0 {
			what := strings.Split(figures.Heading(name), " (")[0]
			b.draw(what+" over time", "time_course", queries.Args{"metric": name, "by": by, "zero": b.zero, "bin_s": bin, "source": e.arg()})
			if by == "treatment" {
				b.draw(what+" after each treatment", "dose_response", queries.Args{"metric": name, "zero": b.zero, "from_s": "0", "source": e.arg()})
			}
		}
	}
}
