package queries

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/internal/file/settings"
	"github.com/eegdb/eegdb/internal/kinds"
)

// request is a query whose arguments have been checked against a warehouse.
type request struct {
	query    Query
	inv      *inventory
	values   map[string]any
	filters  []filter
	notes    []string
	settings settings.Settings
	// used lists what the scopes read; the first ownUses are the query's own events.
	used    []use
	ownUses int
	// choseSource and choseGroups say that the user gave source= and by=.
	choseSource, choseGroups bool
	wide                     *wideTable
	// zeros is nil unless zero= is given. zeroByClock says that some came from a time of day.
	zeros       []timeZero
	zeroByClock bool
}

// filter keeps the recordings that have one of Values in a column, or a number from Low to High.
type filter struct {
	Column    cohortColumn
	Values    []string
	Low, High any
	text      string
}

// onceFilters are parameters that are younger than their queries. They still filter on a sheet's column that has their name and that value.
var onceFilters = []string{"zero", "control", "baseline_s", "show", "statistic", "group_order"}

func (s *Session) resolve(ctx context.Context, q Query, args Args) (*request, error) {
	inv, err := s.inventory(ctx)
	if err != nil {
		return nil, err
	}
	r := &request{query: q, inv: inv, values: map[string]any{}}
	if r.settings, err = settings.Load(s.Warehouse().Dir()); err != nil {
		return nil, err
	}
	_, r.choseSource = args["source"]
	_, r.choseGroups = args["by"]
	args = maps.Clone(args)
	for _, key := range slices.Sorted(maps.Keys(args)) {
		if _, declared := q.param(key); !declared {
			if err := s.addFilter(ctx, r, key, args[key]); err != nil {
				return nil, err
			}
		} else if slices.Contains(onceFilters, key) && s.addFilter(ctx, r, key, args[key]) == nil {
			delete(args, key)
		}
	}
	for _, p := range q.Params {
		text, given := args[p.Name]
		if !given {
			text = p.Default
		}
		// The two times of the lights go together.
		if _, ownLights := args[settings.LightsOn]; !given && !ownLights && p.Type == "clock" {
			text = r.settings.Values[p.Name]
		}
		if r.values[p.Name], err = s.value(ctx, inv, p, text); err != nil {
			return nil, invalid(p.Name, text, err)
		}
		if r.values[p.Name] == nil && p.Required {
			return nil, s.missing(ctx, inv, p)
		}
	}
	if err := r.checkRestrictions(); err != nil {
		return nil, err
	}
	for _, step := range []func(context.Context, *request) error{
		s.settleModel, s.settleWideColumns, s.findZeros, s.orderGroups, s.checkSelection, s.settleWideGroups,
	} {
		if err := step(ctx, r); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (s *Session) missing(ctx context.Context, inv *inventory, p Param) error {
	message := fmt.Sprintf("%s= is required: %s", p.Name, strings.TrimSuffix(p.Help, "."))
	if choices, _ := s.choices(ctx, inv, p); len(choices) > 0 && p.Type != "recording" {
		message += "; choose from " + strings.Join(choices, ", ")
	}
	return errors.New(message)
}

// value returns a parameter's value, or nil if it is unset.
func (s *Session) value(ctx context.Context, inv *inventory, p Param, text string) (any, error) {
	if text == "" {
		if p.Default != "" && p.Type != "columns" {
			return nil, fmt.Errorf("it needs a value; leave it out for %s", p.Default)
		}
		return nil, nil
	}
	switch p.Type {
	case "kinds":
		return matchList("kind", text, "+,", inv.kinds())
	case "metrics":
		return matchList("metric", text, ",+", p.Choices)
	case "source":
		return matchList("source", text, "+", inv.sources())
	case "columns":
		if _, err := inv.column(text); err != nil && text == "none" {
			return nil, nil
		}
		return matchList("cohort column", text, ",+", inv.groupings(p))
	case "channel", "recording", "zero":
		choices, err := s.choices(ctx, inv, p)
		if err != nil {
			return nil, err
		}
		if p.Type == "zero" {
			return match("column of the sheet or kind of mark", text, choices)
		}
		return match(p.Type, text, choices)
	}
	return p.parse(text)
}

func (s *Session) addFilter(ctx context.Context, r *request, key, text string) error {
	column, err := r.inv.column(key)
	if err != nil || !r.query.selects() {
		var names []string
		for _, p := range r.query.Params {
			names = append(names, p.Name)
		}
		if err = unknown("parameter", key, names); r.query.selects() {
			err = fmt.Errorf("%w, or filter on one of %s", err, strings.Join(r.inv.columnNames(), ", "))
		}
		return err
	}
	f := filter{Column: column, text: text}
	if low, high, isRange := strings.Cut(text, ".."); isRange && column.Numeric {
		bound := func(text string) (any, error) {
			if text == "" {
				return nil, nil
			}
			return Param{}.number(text)
		}
		if f.Low, err = bound(low); err == nil {
			f.High, err = bound(high)
		}
	} else {
		var choices []string
		if choices, err = s.columnValues(ctx, column); err == nil {
			f.Values, err = matchList(column.Name, text, ",", choices)
		}
	}
	if err != nil {
		return invalid(key, text, err)
	}
	r.filters = append(r.filters, f)
	return nil
}

// selects reports whether the query is built on the shared choice of recordings.
func (q Query) selects() bool {
	return slices.ContainsFunc(q.Params, func(p Param) bool { return p.Shared })
}

func (r *request) checkWindow() error {
	hasZero := r.values["zero"] != nil
	if r.values["baseline_s"] != nil && !hasZero {
		return errors.New("baseline_s= counts back from time zero; say where that is with zero=, which takes a column of the sheet or a kind of mark")
	}
	// What is set against the baseline lies after it, except in a time course, which shows both.
	if r.values["baseline_s"] != nil && r.values["from_s"] == nil && r.query.Name != "time_course" {
		r.values["from_s"] = 0.0
	}
	from, hasFrom := r.values["from_s"].(float64)
	to, hasTo := r.values["to_s"].(float64)
	switch {
	case from < 0 && !hasZero:
		return fmt.Errorf("from_s=%g: it must be at least 0, unless zero= sets another time zero than the first sample", from)
	case hasTo && to <= from && (hasFrom || !hasZero):
		return fmt.Errorf("to_s=%g must be later than from_s=%g", to, from)
	}
	return nil
}

func (r *request) checkRestrictions() error {
	if err := r.checkWindow(); err != nil {
		return err
	}
	on, off := r.values["lights_on"], r.values["lights_off"]
	switch {
	case r.values["phase"] != nil && on == nil:
		return errors.New("phase= needs the time at which the lights go on, as in lights_on=08:00")
	case on != nil && on == off:
		return errors.New("lights_on and lights_off must differ")
	}
	metric, _ := r.values["metric"].(string)
	for _, key := range []string{"during", "outside"} {
		if m, _ := kinds.FindMetric(metric); r.values[key+"_source"] != nil && r.values[key] == nil && (key != "during" || m.During == "") {
			return fmt.Errorf("%s_source= needs %[1]s=, the kind of stretch", key)
		}
	}
	return nil
}

// checkSelection refuses filters that leave no recording, and group values that no recording has.
func (s *Session) checkSelection(ctx context.Context, r *request) error {
	if !r.query.selects() {
		return nil
	}
	var groups []string
	for _, p := range r.query.Params {
		if p.Type == "group" && r.values[p.Name] != nil {
			groups = append(groups, p.Name)
		}
	}
	if len(groups) == 0 && len(r.filters) == 0 {
		found, err := s.texts(ctx, "select recording from recordings limit 1")
		if err == nil && len(found) == 0 {
			err = errors.New("the warehouse has no recordings; add some with `eegdb run PATH` or `eegdb marks FILE`")
		}
		return err
	}
	statement, err := r.statement(`with {{selected}} select coalesce(any_value(label), '') from selected group by grp order by grp`)
	if err != nil {
		return err
	}
	labels, err := s.texts(ctx, statement.SQL)
	if err != nil {
		return err
	}
	if len(labels) == 0 {
		return errors.New("no recording passes all the filters; `eegdb sql 'from cohort'` shows what there is")
	}
	labels = slices.DeleteFunc(labels, func(label string) bool { return label == "" })
	for _, name := range groups {
		text := r.values[name].(string)
		if r.values[name], err = match("group", text, labels); err != nil {
			return invalid(name, text, err)
		}
	}
	return nil
}

func (r *request) list(name string) []string {
	list, _ := r.values[name].([]string)
	return list
}

func (r *request) note(format string, args ...any) {
	if message := fmt.Sprintf(format, args...); !slices.Contains(r.notes, message) {
		r.notes = append(r.notes, message)
	}
}

// heading is the comment above the SQL that people read. It is a block comment because
// an argument that begins with two dashes would pass for a flag.
func (r *request) heading(args Args) string {
	command := "eegdb query " + r.query.Name
	for _, key := range slices.Sorted(maps.Keys(args)) {
		word := key + "=" + args[key]
		if quoted := strconv.Quote(word); quoted != `"`+word+`"` || strings.Contains(word, " ") {
			word = quoted
		}
		command += " " + word
	}
	text := command + "\n   A row is " + r.query.Row
	return "/* " + strings.ReplaceAll(text, "*", "∗") + " */\n"
}
