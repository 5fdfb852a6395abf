package queries

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/internal/stat/mixed"
	"github.com/eegdb/eegdb/internal/text/sqltext"
)

// binFactor is the grouping by bins of time.
const binFactor = "bin"

// factor is one of a model's, as the CTE measured has it.
type factor struct {
	// Name is what by= calls it, and Column its column in an answer.
	Name, Column string
	// SQL gives its value, Label that as text, and Order what sorts it.
	SQL, Label, Order string
}

func (r *request) factors() (factors []factor) {
	for _, parameter := range []string{"by", "within"} {
		p, _ := r.query.param(parameter)
		for _, name := range r.list(parameter) {
			column, _ := r.inv.column(name)
			column.SQL = map[string]string{"by": "grp.", "within": "stratum."}[parameter] + sqltext.Name(name)
			f := factor{Name: name, Column: name, Order: column.SQL}
			if own := slices.Contains(p.extra, name); own && name == binFactor {
				column, f.Column, f.Order = cohortColumn{SQL: "bin_start_s", Numeric: true}, "bin_start_s", "bin_start_s"
			} else if own {
				column, f.Order = cohortColumn{SQL: "class"}, "class_order"
			}
			f.SQL, f.Label = column.SQL, column.Label()+"::varchar"
			factors = append(factors, f)
		}
	}
	return factors
}

// settleModel checks the factors of a query that fits a model.
func (s *Session) settleModel(ctx context.Context, r *request) error {
	if _, isModel := r.query.param("covariates"); !isModel {
		return nil
	}
	all := slices.Concat(r.list("by"), r.list("within"))
	switch binned := slices.Contains(all, binFactor); {
	case binned && r.values["bin_s"] == nil:
		return errors.New("the factor bin needs the width of a bin, as in bin_s=30m")
	case !binned && r.values["bin_s"] != nil:
		r.values["by"], all = append(r.list("by"), binFactor), append(all, binFactor)
	}
	switch {
	case len(r.list("by")) == 0 || len(all) > mixed.MaxFactors:
		return fmt.Errorf("a model takes 1 to %d factors, with the bins of time as one, as in by=strain,age_months", mixed.MaxFactors)
	case slices.Contains(all, "subject") || slices.Contains(all, "recording"):
		return errors.New("the animal is in every model already, so subject and recording cannot be factors")
	case len(slices.Compact(slices.Sorted(slices.Values(all)))) < len(all):
		return errors.New("by= and within= name the same column")
	}
	for _, c := range r.cohortColumns("covariates") {
		if !c.Numeric || c.Name == statusColumn {
			return fmt.Errorf("covariates= takes the sheet's columns of numbers; make %s a factor with by=", c.Name)
		}
	}
	if _, compares := r.query.param("of"); compares {
		return s.settleContrast(ctx, r)
	}
	return nil
}

// settleContrast finds the factor whose levels are compared, and the control's own spelling.
func (s *Session) settleContrast(ctx context.Context, r *request) (err error) {
	for _, name := range slices.Concat(r.list("over"), r.list("of")) {
		if !slices.Contains(r.list("by"), name) {
			return fmt.Errorf("%s is not among the factors of by=; add it there", name)
		}
	}
	candidates := slices.DeleteFunc(slices.Clone(r.list("by")), func(name string) bool {
		return slices.Contains(r.list("over"), name) || r.values["of"] != nil && !slices.Equal(r.list("of"), []string{name})
	})
	if len(candidates) == 0 {
		return errors.New("of= must name one factor to compare, which over= does not")
	}
	control, ok := r.values["control"].(string)
	if r.values["of"] = candidates[:1]; !ok {
		return nil
	}
	var all []string
	for _, name := range candidates {
		levels := []string{strings.TrimSpace(control)}
		if column, err := r.inv.column(name); err == nil && !r.groupsByOwn(name) {
			if levels, err = s.columnValues(ctx, column); err != nil {
				return err
			}
		} else if _, err := strconv.ParseFloat(levels[0], 64); (err == nil) != (name == binFactor) {
			continue
		}
		if r.values["control"], err = match("group", control, levels); err == nil {
			r.values["of"] = []string{name}
			return nil
		}
		all = append(all, levels...)
	}
	return invalid("control", control, unknown("group", control, all))
}
