package queries

import (
	"fmt"
	"math"
	"slices"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/kinds"
)

// selection fills the template sql/shared/selected.sql.
type selection struct {
	Channel any
	// The filters First go before the status is worked out, if it is.
	First, Last            []filter
	By, Within, Covariates []cohortColumn
	// Zeros is set with zero=.
	Zeros []timeZero
	// Status is the scope of the discharges that set the status, if that is grouped or filtered by.
	Status string
}

// scope fills the template sql/shared/scope.sql.
type scope struct {
	// Name starts the name of each CTE; From is the CTE of the recordings.
	Name, From string
	// Kind is the first kind asked for; it is empty for one that only marks have.
	Kind                    kinds.Kind
	Events, During, Outside layer
	// Analyzed has a layer for each of their kinds: all must have been analysed.
	Analyzed             []layer
	FromS, ToS, MinScore any
	// HasZero says that those times count from each recording's zero_s.
	HasZero bool
	Phase   *phase
	// Timed asks for the time in events. Disjoint is set if they come from one detector's runs.
	Timed, Disjoint bool
	// OutsideDischarges leaves out the time in which the kind cannot be found. Stage, if set, is the one to keep.
	OutsideDischarges bool
	Stage             layer
	// Band, if set, is summed from each epoch's spectrum, as is Total.
	Band, Total any
	// Decided keeps only the time of the CTE decided.
	Decided bool
	// OfMarks is set if the events are imported ones.
	OfMarks bool
	// Cautious is set if the recordings have a column caution.
	Cautious bool
}

// layer is some kinds of event as one source tells them, or as the union of several do.
type layer struct {
	Kinds, Sources []string
	// Restricts is set for a stage that restricts other events: those in unstaged time are then nothing to warn of.
	Restricts bool
}

// phase is a daily stretch, in seconds since midnight.
type phase struct{ Start, Length float64 }

func (r *renderer) selected() (string, error) {
	s := selection{Channel: r.values["channel"]}
	for _, f := range r.filters {
		if f.Column.Name != statusColumn && r.usesStatus() {
			s.First = append(s.First, f)
		} else {
			s.Last = append(s.Last, f)
		}
	}
	s.By, s.Within, s.Covariates, s.Zeros = r.cohortColumns("by"), r.cohortColumns("within"), r.cohortColumns("covariates"), r.zeros
	if r.usesStatus() {
		if _, err := match("", cohortPrefix+statusColumn, r.inv.columnNames()); err == nil {
			r.note("status is the epilepsy status that eegdb computes; the sheet's column is %s%s", cohortPrefix, statusColumn)
		}
		swds, err := r.secondaryLayer("status", []string{kinds.SWD})
		if err == nil {
			s.Status, err = r.writeScope(scope{Name: "status", From: "candidates", Events: swds, Timed: true})
		}
		if err != nil {
			return "", err
		}
	}
	return r.execute(selectedPart, s)
}

func (r *request) usesStatus() bool {
	return slices.Contains(slices.Concat(r.list("by"), r.list("within")), statusColumn) ||
		slices.ContainsFunc(r.filters, func(f filter) bool { return f.Column.Name == statusColumn })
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

// groupsByOwn reports whether by= or within= names one of the query's own groupings, such as class.
func (r *request) groupsByOwn(name string) bool {
	return slices.ContainsFunc([]string{"by", "within"}, func(parameter string) bool {
		p, _ := r.query.param(parameter)
		return slices.Contains(p.extra, name) && slices.Contains(r.list(parameter), name)
	})
}

// scope writes the CTEs of some kinds, a name or a list, as some sources tell them. The option "timed"
// adds the time in events, with "any score" min_score does not apply, and "rate" leaves out the time
// that hides the kind. "light", "dark" and a stage's name keep that time alone, "band" sums band= for each epoch,
// and "baseline" takes the baseline_s before time zero in place of from_s and to_s.
func (r *renderer) scope(name string, kindOrKinds, sources any, options ...string) (string, error) {
	s := scope{
		Name: name, From: "selected", FromS: r.values["from_s"], ToS: r.values["to_s"], Phase: r.phase(r.values["phase"]),
		Timed: slices.Contains(options, "timed"), Cautious: r.usesStatus(), HasZero: r.zeros != nil,
	}
	if !slices.Contains(options, "any score") {
		s.MinScore = r.values["min_score"]
	}
	names, parameter := asList(kindOrKinds), ""
	if slices.Equal(asList(sources), r.list("source")) && names[0] != kinds.WaveTrain {
		parameter = "source"
	}
	var err error
	for _, option := range options {
		switch kind, _ := kinds.Find(names[0]); {
		case option == "rate":
			s.OutsideDischarges = kind.Hidden && len(names) == 1
		case option == "baseline":
			s.FromS, s.ToS = -r.values["baseline_s"].(float64), 0.0
		case option == "decided":
			s.Decided = true
		case option == "band":
			s.Band, s.Total = r.values["band"], r.values["total"]
		case option == "light" || option == "dark":
			s.Phase = r.phase(option)
		case isStage(option):
			if s.Stage, err = r.secondaryLayer("during", []string{option}); err != nil {
				return "", err
			}
		}
	}
	if s.Events, err = r.layer(names, r.chooseSources(names, asList(sources)), parameter); err != nil {
		return "", err
	}
	if s.During, err = r.secondaryLayer("during", r.list("during")); err != nil {
		return "", err
	}
	if s.Outside, err = r.secondaryLayer("outside", r.list("outside")); err != nil {
		return "", err
	}
	return r.writeScope(s)
}

func (r *renderer) writeScope(s scope) (string, error) {
	for i, l := range []layer{s.Events, s.During, s.Outside} {
		for _, kind := range l.Kinds {
			r.use(kind, l.Sources, i == 0 && s.From == "selected")
			s.Analyzed = append(s.Analyzed, layer{[]string{kind}, l.Sources, i > 0 && isStage(kind)})
		}
	}
	own := s.Events
	s.Kind, _ = kinds.Find(own.Kinds[0])
	if s.Kind.Shape == kinds.Epochs && len(own.Sources) > 1 {
		return "", r.fail(fmt.Errorf("%s come from one source at a time", s.Kind.Nouns))
	}
	s.OfMarks = slices.Contains(r.inv.offers, offer{own.Sources[0], own.Kinds[0], true})
	s.Disjoint = len(own.Kinds) == 1 && len(own.Sources) == 1 && slices.Contains(r.inv.offers, offer{own.Sources[0], own.Kinds[0], false})
	return r.execute("scope", s)
}

// use notes what the query reads, for its caveats.
func (r *request) use(kind string, sources []string, own bool) {
	for _, source := range sources {
		switch u := (use{kind, source}); {
		case own && !slices.Contains(r.used[:r.ownUses], u):
			r.used, r.ownUses = slices.Insert(r.used, r.ownUses, u), r.ownUses+1
		case !slices.Contains(r.used, u):
			r.used = append(r.used, u)
		}
	}
}

func isStage(kind string) bool { return slices.Contains(kinds.Names(kinds.Stages), kind) }

func asList(v any) []string {
	if one, ok := v.(string); ok {
		return []string{one}
	}
	list, _ := v.([]string)
	return list
}

func (r *request) phase(which any) *phase {
	if which == nil {
		return nil
	}
	start := r.values["lights_on"].(float64)
	end, ok := r.values["lights_off"].(float64)
	if !ok {
		end = math.Mod(start+clock.Day/2, clock.Day)
	}
	if which == "dark" {
		start, end = end, start
	}
	return &phase{start, math.Mod(end-start+clock.Day, clock.Day)}
}
