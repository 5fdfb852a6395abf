package queries

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/warehouse"
)

// selection fills the template sql/shared/selected.sql.
type selection struct {
	Channel             any
	Filters, StatusOnly []filter
	By, Within          []cohortColumn
	// Status is the scope of the discharges that set the status, if that is grouped or filtered by.
	Status string
}

// scope fills the template sql/shared/scope.sql.
type scope struct {
	// Name starts the name of each CTE; From is the CTE of the recordings.
	Name, From string
	// Events are the kinds asked for. Analyzed adds those that restrict the time: all must have been analysed.
	Events, During, Outside, Analyzed []layer
	FromS, ToS, MinScore              any
	Phase                             *phase
	// Disjoint is set if the events come from one detector's runs.
	Disjoint bool
}

// layer is a kind of event as one source tells it, or as the union of several do.
type layer struct {
	Kind    string
	Sources []string
}

// phase is a daily stretch, in seconds since midnight.
type phase struct{ Start, Length float64 }

// Merges reports whether any kind comes from several sources.
func (s scope) Merges() bool {
	return slices.ContainsFunc(s.Events, func(l layer) bool { return len(l.Sources) > 1 })
}

func (r *renderer) selected() (string, error) {
	s := selection{Channel: r.values["channel"]}
	for _, f := range r.filters {
		if f.Column.Name == statusColumn {
			s.StatusOnly = append(s.StatusOnly, f)
		} else {
			s.Filters = append(s.Filters, f)
		}
	}
	s.By, s.Within = r.cohortColumns("by"), r.cohortColumns("within")
	if len(s.StatusOnly) > 0 || slices.Contains(slices.Concat(r.list("by"), r.list("within")), statusColumn) {
		if _, err := match("", cohortPrefix+statusColumn, r.inv.columnNames()); err == nil {
			r.note("status is the epilepsy status that eegdb computes; the sheet's column is %s%s", cohortPrefix, statusColumn)
		}
		swds, err := r.secondaryLayers("status", []string{"swd"})
		if err == nil {
			s.Status, err = r.execute("scope", scope{Name: "status", From: "candidates", Events: swds, Analyzed: swds, Disjoint: r.fromOneDetector(swds)})
		}
		if err != nil {
			return "", err
		}
	}
	return r.execute(selectedPart, s)
}

// cohortColumns returns the columns that a parameter names, without the groupings of the query's own.
func (r *request) cohortColumns(name string) []cohortColumn {
	p, _ := r.query.param(name)
	var columns []cohortColumn
	for _, name := range r.list(name) {
		if column, err := r.inv.column(name); err == nil && !slices.Contains(p.extra, name) {
			column.Name = name
			columns = append(columns, column)
		}
	}
	return columns
}

// scope writes the CTEs of some kinds, a name or a list, as some sources tell them.
// With the option "any score", min_score does not apply.
func (r *renderer) scope(name string, kinds, sources any, options ...string) (string, error) {
	s := scope{Name: name, From: "selected", FromS: r.values["from_s"], ToS: r.values["to_s"], MinScore: r.values["min_score"], Phase: r.phase()}
	if slices.Contains(options, "any score") {
		s.MinScore = nil
	}
	var parameter string
	if slices.Equal(asList(sources), r.list("source")) && !slices.Contains(asList(kinds), "wave_train") {
		parameter = "source"
	}
	var err error
	if s.Events, err = r.layers(asList(kinds), r.chooseSources(asList(kinds), asList(sources)), parameter); err != nil {
		return "", err
	}
	if s.During, err = r.secondaryLayers("during", r.list("during")); err != nil {
		return "", err
	}
	if s.Outside, err = r.secondaryLayers("outside", r.list("outside")); err != nil {
		return "", err
	}
	s.Disjoint = r.fromOneDetector(s.Events)
	s.Analyzed = slices.Concat(s.Events, s.During, s.Outside)
	return r.execute("scope", s)
}

func (r *request) fromOneDetector(layers []layer) bool {
	return len(layers) == 1 && len(layers[0].Sources) == 1 && slices.Contains(r.inv.offers, offer{layers[0].Sources[0], layers[0].Kind, false})
}

func asList(v any) []string {
	if one, ok := v.(string); ok {
		return []string{one}
	}
	list, _ := v.([]string)
	return list
}

// chooseSources falls back on the default source or, where there is no signal to detect in, on the only marks.
func (r *request) chooseSources(kinds, given []string) []string {
	if len(given) > 0 {
		return given
	}
	if offering := r.inv.offering(kinds); !r.inv.hasSignals && len(offering) == 1 {
		if offering[0] != warehouse.DefaultSource {
			r.note("using source=%s, the only one with %s", offering[0], strings.Join(kinds, "+"))
		}
		return offering
	}
	return []string{warehouse.DefaultSource}
}

// otherSources returns the sources that have the kinds, beside those that the query reads.
func (r *request) otherSources(kinds []string) []string {
	own := r.chooseSources(kinds, r.list("source"))
	return slices.DeleteFunc(r.inv.offering(kinds), func(source string) bool { return slices.Contains(own, source) })
}

// layers finds kinds in the sources that a parameter chose. Its name is empty where it is not known.
func (r *renderer) layers(kinds, sources []string, parameter string) ([]layer, error) {
	var layers []layer
	for _, kind := range kinds {
		l := layer{Kind: kind}
		for _, source := range sources {
			stored, err := r.inv.stored(source, kind)
			if err != nil {
				return nil, r.fail(err)
			}
			l.Sources = append(l.Sources, stored)
			if n := r.inv.unmentioned[offer{source, kind, true}]; n > 0 && parameter != "" {
				r.note("%d recording(s) of source %s have lists of other kinds only, and count as having no %s; "+
					"if nobody looked for it there, import those lists under another --source", n, source, kind)
			}
			if r.inv.has(source, kind) {
				continue
			}
			r.note("source %s has not analysed %s in any recording; %s", source, kind, r.inv.remedy(kind, parameter))
		}
		layers = append(layers, l)
	}
	return layers, nil
}

// remedy says how to get a kind that the source chosen by a parameter lacks.
func (inv *inventory) remedy(kind, parameter string) string {
	others := inv.offering([]string{kind})
	switch {
	case len(others) > 0 && parameter != "":
		return "try " + parameter + "=" + strings.Join(others, " or "+parameter+"=")
	case len(others) > 0:
		return "these sources have: " + strings.Join(others, ", ")
	case kind == "autoregression":
		return "`eegdb extract --only autoregression` adds it"
	case kind == "wave_train":
		return "`eegdb extract` adds it"
	}
	return "`eegdb extract` or `eegdb marks` adds it"
}

// secondaryLayers finds the kinds that serve a role, such as during. Unless ROLE_source is given, they
// come from the query's own source if it has them, else from the default one, else from the only one.
func (r *renderer) secondaryLayers(role string, kinds []string) ([]layer, error) {
	parameter := role + "_source"
	if given := r.list(parameter); given != nil || kinds == nil {
		return r.layers(kinds, given, parameter)
	}
	own, offering := r.list("source"), r.inv.offering(kinds)
	hasAll := func(source string) bool {
		return !slices.ContainsFunc(kinds, func(kind string) bool { return !r.inv.has(source, kind) })
	}
	switch {
	case slices.ContainsFunc(own, hasAll):
		return r.layers(kinds, own, parameter)
	case len(offering) == 0 || hasAll(warehouse.DefaultSource):
		return r.layers(kinds, []string{warehouse.DefaultSource}, parameter)
	case len(offering) == 1:
		if role == "status" {
			r.note("the status comes from source %s, the only one with swd", offering[0])
		}
		return r.layers(kinds, offering, parameter)
	}
	return nil, r.fail(fmt.Errorf("several sources have %s; choose with %s_source= from %s", strings.Join(kinds, "+"), role, strings.Join(offering, ", ")))
}

func (r *request) phase() *phase {
	const day = 86400
	if r.values["phase"] == nil {
		return nil
	}
	start := r.values["lights_on"].(float64)
	end, ok := r.values["lights_off"].(float64)
	if !ok {
		end = math.Mod(start+day/2, day)
	}
	if r.values["phase"] == "dark" {
		start, end = end, start
	}
	return &phase{start, math.Mod(end-start+day, day)}
}
