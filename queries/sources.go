package queries

import (
	"fmt"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/settings"
	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/warehouse"
)

// chooseSources falls back on the default source or, where there is no signal to detect in, on the only marks.
func (r *request) chooseSources(names, given []string) []string {
	if len(given) > 0 {
		return given
	}
	if standing := r.standingSource(names); standing != nil {
		return standing
	}
	if offering := r.inv.offering(names); !r.inv.hasSignals && len(offering) == 1 {
		if offering[0] != warehouse.DefaultSource {
			r.note("using source=%s, the only one with %s", offering[0], strings.Join(names, "+"))
		}
		return offering
	}
	return []string{warehouse.DefaultSource}
}

// standingSource returns the source that the study's settings name, if it has the kinds.
func (r *request) standingSource(names []string) []string {
	text := r.settings.Values[settings.Source]
	if text == "" || r.query.Name == "score" {
		return nil
	}
	sources, err := matchList("source", text, "+", r.inv.sources())
	if err != nil {
		r.note("the setting source=%s is not used: %v", text, err)
	}
	if err != nil || !r.inv.hasAll(sources[0], names) {
		return nil
	}
	return sources
}

// otherSources returns the sources that have the kinds, beside those that the query reads.
func (r *request) otherSources(names []string) []string {
	own := r.chooseSources(names, r.list("source"))
	return slices.DeleteFunc(r.inv.offering(names), func(source string) bool { return slices.Contains(own, source) })
}

// layer finds kinds in the sources that a parameter chose. Its name is empty where it is not known.
func (r *renderer) layer(names, sources []string, parameter string) (layer, error) {
	l := layer{Kinds: names}
	for _, source := range sources {
		stored, err := r.inv.stored(source, names)
		if err != nil {
			return l, r.fail(err)
		}
		l.Sources = append(l.Sources, stored)
		var unmentioned map[offer]int64
		if parameter != "" && r.inv.isMarks(source) {
			if unmentioned, err = r.inv.unmentioned(); err != nil {
				return l, r.fail(err)
			}
		}
		for _, kind := range names {
			if n := unmentioned[offer{source, kind, true}]; n > 0 {
				r.note("%d recording(s) of source %s have lists of other kinds only, and count as having no %s; "+
					"if nobody looked for it there, import those lists under another --source", n, source, kind)
			}
			if !r.inv.has(source, kind) {
				r.note("source %s has not analysed %s in any recording; %s", source, kind, r.inv.remedy(kind, parameter))
			}
		}
	}
	return l, nil
}

// remedy says how to get a kind that the source chosen by a parameter lacks.
func (inv *inventory) remedy(kind, parameter string) string {
	others := inv.offering([]string{kind})
	switch {
	case len(others) > 0 && parameter != "":
		return "try " + parameter + "=" + strings.Join(others, " or "+parameter+"=")
	case len(others) > 0:
		return "these sources have: " + strings.Join(others, ", ")
	case kind == kinds.Autoregression:
		return "`eegdb extract --only autoregression` adds it"
	case kind == kinds.WaveTrain:
		return "`eegdb extract` adds it"
	}
	return "`eegdb extract` or `eegdb marks` adds it"
}

// secondaryLayer finds the kinds that serve a role, such as during. Unless ROLE_source is given, they
// come from the query's own source if it has them, else from the default one, else from the only one.
func (r *renderer) secondaryLayer(role string, names []string) (layer, error) {
	parameter := role + "_source"
	if given := r.list(parameter); given != nil || names == nil {
		return r.layer(names, given, parameter)
	}
	own, offering := r.list("source"), r.inv.offering(names)
	if own == nil {
		own = r.standingSource(names)
	}
	hasAll := func(source string) bool { return r.inv.hasAll(source, names) }
	switch {
	case slices.ContainsFunc(own, hasAll):
		return r.layer(names, own, parameter)
	case len(offering) == 0 || hasAll(warehouse.DefaultSource):
		if len(offering) > 1 && isStage(names[0]) {
			r.note("the sleep stages are eegdb's own; %s=%s takes that source's", parameter, offering[1])
		}
		return r.layer(names, []string{warehouse.DefaultSource}, parameter)
	case len(offering) == 1:
		if role == "status" {
			r.note("the status comes from source %s, the only one with swd", offering[0])
		}
		return r.layer(names, offering, parameter)
	}
	return layer{}, r.fail(fmt.Errorf("several sources have %s; choose with %s_source= from %s", strings.Join(names, "+"), role, strings.Join(offering, ", ")))
}

// sourcesFor returns the sources that secondaryLayer chooses, for a query that reads two things under one source=.
func (r *renderer) sourcesFor(role string, kindOrKinds any) ([]string, error) {
	l, err := r.secondaryLayer(role, asList(kindOrKinds))
	return l.Sources, err
}
