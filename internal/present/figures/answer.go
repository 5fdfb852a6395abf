package figures

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/internal/text/digits"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

// answer is a query's rows, or some of them.
type answer struct {
	*tabular.Table
	statement *queries.Statement
	// by names the columns that make the groups.
	by []string
}

// ask runs a query with the figure's arguments, less those meant for its other queries, and with changes.
func (j *job) ask(name string, changes queries.Args) (answer, error) {
	q, err := queries.Lookup(name)
	if err != nil {
		return answer{}, err
	}
	args, all := maps.Clone(j.args), j.figure.Params()
	maps.DeleteFunc(args, func(key, _ string) bool { return declares(all, key) && !declares(q.Params, key) })
	if _, given := args["group_order"]; !given && declares(q.Params, "group_order") {
		args["group_order"] = "usual"
	}
	maps.Copy(args, changes)
	statement, err := j.session.Prepare(j.ctx, name, args)
	if err != nil {
		return answer{}, err
	}
	for _, note := range statement.Notes {
		j.note("%s", note)
	}
	j.warn(statement.Caveats...)
	j.restrictions = cmp.Or(j.restrictions, statement.Restrictions)
	a, err := j.run(statement)
	if err != nil {
		return answer{}, fmt.Errorf("%s: %w", name, err)
	}
	a.by = slices.DeleteFunc(slices.Clone(a.list("by")), func(column string) bool { return column == "class" || a.Index(column) < 0 })
	return j.relabel(a), nil
}

// relabel gives groups the names that labels= or the study's settings have for them.
func (j *job) relabel(a answer) answer {
	names := map[int]map[string]string{}
	all := map[string]map[string]string{}
	maps.Copy(all, j.labels)
	for _, column := range slices.Concat(a.list("by"), a.list("of"), a.list("within"), slices.Collect(maps.Keys(a.statement.Orders))) {
		if len(j.renamed) > 0 {
			all[column] = map[string]string{}
			maps.Copy(all[column], j.labels[column])
			maps.Copy(all[column], j.renamed)
		}
	}
	for column, labels := range all {
		for i, value := range a.statement.Orders[column] {
			a.statement.Orders[column][i] = cmp.Or(labels[value], value)
		}
		if names[a.Index(column)] = labels; slices.Equal(a.list("by"), []string{column}) || slices.Equal(a.list("of"), []string{column}) {
			names[a.Index("label")], names[a.Index("a")], names[a.Index("b")] = labels, labels, labels
		}
	}
	if delete(names, -1); len(names) == 0 {
		return a
	}
	var rows [][]any
	for _, row := range a.Rows {
		row = slices.Clone(row)
		for i, labels := range names {
			if label := labels[plain(row[i])]; label != "" && row[i] != nil {
				row[i] = label
			}
		}
		rows = append(rows, row)
	}
	return a.with(rows)
}

func (j *job) run(statement *queries.Statement) (answer, error) {
	t, err := tabular.Collect(j.session.Run(j.ctx, statement))
	if err != nil {
		return answer{}, err
	}
	j.Answers = append(j.Answers, Answer{statement.Text, t})
	return answer{Table: t, statement: statement}, nil
}

// part runs one of the statements that serve the figures, and leaves it out of the picture's answers.
func (j *job) part(name string, values map[string]any) (answer, error) {
	statement, err := queries.Part(name, values)
	if err != nil {
		return answer{}, err
	}
	t, err := tabular.Collect(j.session.Run(j.ctx, statement))
	return answer{Table: t, statement: statement}, err
}

// noteColumn makes notes of a column of warnings or reasons. One that all groups share is said once.
func (j *job) noteColumn(a answer, column string) {
	const mostNamed = 5
	for _, same := range a.split(column) {
		text := same.text(column)
		if text == "" {
			continue
		}
		switch names := same.groupNames(); {
		case len(same.Rows) == len(a.Rows) || len(a.by) == 0:
		case len(names) > mostNamed:
			text = fmt.Sprintf("%s and %d more: %s", strings.Join(names[:mostNamed], "; "), len(names)-mostNamed, text)
		default:
			text = strings.Join(names, "; ") + ": " + text
		}
		if j.note("%s", text); column == "warning" {
			j.warn(text)
		}
	}
}

func (a answer) param(name string) string {
	text, _ := a.statement.Values[name].(string)
	return text
}

func (a answer) list(name string) []string {
	list, _ := a.statement.Values[name].([]string)
	return list
}

// index finds one of the query's own columns. If a cohort column has taken its name, it has a number added.
func (a answer) index(column string) int {
	if slices.Contains(a.by, column) {
		renamed := regexp.MustCompile(`^` + regexp.QuoteMeta(column) + `_\d+$`)
		if i := slices.IndexFunc(a.Columns, func(c tabular.Column) bool { return renamed.MatchString(c.Name) }); i >= 0 {
			return i
		}
	}
	return a.Index(column)
}

// numbers returns a column, with NaN for NULL.
func (a answer) numbers(column string) []float64 {
	values, i := make([]float64, len(a.Rows)), a.index(column)
	for r, row := range a.Rows {
		if values[r] = math.NaN(); i >= 0 {
			values[r] = tabular.Float(row[i])
		}
	}
	return values
}

// cell returns the first row's value in a column, if there is one.
func (a answer) cell(column string) any {
	if i := a.index(column); i >= 0 && len(a.Rows) > 0 {
		return a.Rows[0][i]
	}
	return nil
}

func (a answer) number(column string) float64 { return tabular.Float(a.cell(column)) }
func (a answer) text(column string) string    { return tabular.Text(a.cell(column)) }

// has reports whether any row has a number in the column.
func (a answer) has(column string) bool { return len(known(a.numbers(column))) > 0 }

func (a answer) with(rows [][]any) answer {
	a.Table = &tabular.Table{Columns: a.Columns, Rows: rows}
	return a
}

// each returns the rows one by one.
func (a answer) each() []answer {
	list := make([]answer, len(a.Rows))
	for i := range a.Rows {
		list[i] = a.with(a.Rows[i : i+1])
	}
	return list
}

// splitBy gathers the rows with equal keys, in the order of their first appearance.
func (a answer) splitBy(key func(row []any) string) []answer {
	var parts []answer
	places := map[string]int{}
	for _, row := range a.Rows {
		k := key(row)
		if _, seen := places[k]; !seen {
			places[k], parts = len(parts), append(parts, a.with(nil))
		}
		parts[places[k]].Rows = append(parts[places[k]].Rows, row)
	}
	return parts
}

func (a answer) split(column string) []answer {
	i := a.index(column)
	if i < 0 {
		return nil
	}
	return a.splitBy(func(row []any) string { return tabular.Text(row[i]) })
}

func (a answer) groups() []answer {
	return a.splitBy(func(row []any) string { return a.key(row, a.by) })
}

// key is equal for two rows only if they agree in the cohort columns.
func (a answer) key(row []any, columns []string) string {
	var key []byte
	for _, column := range columns {
		key = append(tabular.AppendJSON(key, row[a.Index(column)]), ',')
	}
	return string(key)
}

func (a answer) groupKey() string { return a.key(a.Rows[0], a.by) }

// groupName names the first row's group for a title or key; it is empty if there are no groups.
func (a answer) groupName() string { return a.describe(a.Rows[0], a.by) }

func (a answer) groupNames() (names []string) {
	for _, g := range a.groups() {
		names = append(names, g.groupName())
	}
	return names
}

func (a answer) describe(row []any, columns []string) string {
	var words []string
	for _, column := range columns {
		words = append(words, describe(column, row[a.Index(column)]))
	}
	return strings.Join(words, ", ")
}

// describe words a cohort column's value so that it can stand alone.
func describe(column string, cell any) string {
	switch text := plain(cell); {
	case cell == nil:
		return strings.TrimSuffix(column, "_months") + " unknown"
	case column == "age_months" && text == "1":
		return "1 month"
	case column == "age_months":
		return text + " months"
	case !math.IsNaN(tabular.Float(cell)):
		return column + " " + text
	default:
		return text
	}
}

func plain(cell any) string {
	if v, ok := cell.(float64); ok {
		return strconv.FormatFloat(v, 'f', -1, 64)
	} else if cell == nil {
		return "unknown"
	}
	return tabular.Text(cell)
}

func known(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}

func apply(values []float64, f func(i int, v float64) float64) []float64 {
	out := make([]float64, len(values))
	for i, v := range values {
		out[i] = f(i, v)
	}
	return out
}

func short(v float64) string { return chart.Minus(digits.Short(v)) }

func fixed(v float64) string { return chart.Minus(strconv.FormatFloat(v, 'f', 2, 64)) }
