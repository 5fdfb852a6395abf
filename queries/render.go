package queries

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"text/template"
	"unicode/utf8"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/text/sqltext"
)

// renderer turns a query's template into SQL. Values are written in as quoted, typed literals: the statement
// that runs is then the one that people are shown, and DuckDB plans it once, not before and after binding.
type renderer struct {
	*request
	templates *template.Template
	// failure is an error meant for the user, kept free of the template's position.
	failure error
}

func (r *request) statement(body string) (*Statement, error) {
	sql, err := (&renderer{request: r}).render(body, r.values)
	if err != nil {
		return nil, err
	}
	return &Statement{SQL: sql, Text: sql, Values: r.values, Notes: r.notes}, nil
}

var (
	// placeholder finds $name, and first the actions, comments and strings in which it is no placeholder.
	placeholder = regexp.MustCompile(`(?s:\{\{.*?\}\}|/\*.*?\*/)|--[^\n]*|'[^'\n]*'|\$[a-z_]\w*`)
	// controlLine is a line that holds only an action that prints nothing.
	controlLine = regexp.MustCompile(`(?m)^[ \t]*(\{\{(?:if|else|end|range|with|define|\$\w+ :?=)[^{}]*\}\})\n`)
)

func expand(body string) string {
	return placeholder.ReplaceAllStringFunc(controlLine.ReplaceAllString(body, "$1"), func(found string) string {
		if name, ok := strings.CutPrefix(found, "$"); ok {
			return `{{param "` + name + `"}}`
		}
		return found
	})
}

// sharedTemplates are parsed once. Each rendering takes a copy, and gives it its own functions.
var sharedTemplates = sync.OnceValue(func() *template.Template {
	all := template.New("shared").Option("missingkey=error").Funcs((&renderer{}).funcs())
	for _, part := range sharedParts() {
		template.Must(all.New(part.Name).Parse(expand(part.body)))
	}
	return all
})

// restricted reports whether a parameter narrows the time in scope, so that no shortcut over whole recordings holds.
func (r *renderer) restricted() bool {
	return slices.ContainsFunc([]string{"zero", "from_s", "to_s", "phase", "during", "outside"}, func(name string) bool { return r.values[name] != nil })
}

func (r *renderer) funcs() template.FuncMap {
	return template.FuncMap{
		"param":   r.param,
		"value":   r.value,
		"values":  r.valueList,
		"name":    sqltext.Name,
		"set":     func(v any) bool { return v != nil },
		"list":    func(items ...string) []string { return items },
		"has":     slices.Contains[[]string],
		"kind":    func(name string) kinds.Kind { k, _ := kinds.Find(name); return k },
		"metric":  func(name string) (kinds.Metric, error) { return declared(kinds.FindMetric, name) },
		"measure": func(column string) (kinds.Measure, error) { return declared(kinds.OfColumn, column) },
		"staged": func(names []string) bool {
			return !slices.ContainsFunc(names, func(kind string) bool { return !isStage(kind) })
		},
		"when":       func(condition bool, text string) string { return map[bool]string{true: text}[condition] },
		"reads":      strings.Contains,
		"spread":     spread,
		"divides":    func(part, whole float64) bool { return math.Mod(whole, part) == 0 },
		"sources":    r.sourcesFor,
		"own":        func(names []string, given any) []string { return r.chooseSources(names, asList(given)) },
		"reviews":    func() bool { return r.inv.hasReviews },
		"others":     r.otherSources,
		"join":       strings.Join,
		"fail":       func(format string, args ...any) (string, error) { return "", r.fail(fmt.Errorf(format, args...)) },
		"note":       func(format string, args ...any) string { r.note(format, args...); return "" },
		"groups":     r.groupsByOwn,
		"grouped":    func(parameter string) bool { return len(r.cohortColumns(parameter)) > 0 },
		"is":         func(v any) bool { return v == true },
		"wide":       func() *wideTable { return r.wide },
		"factors":    r.factors,
		"described":  r.metricInWords,
		"selected":   r.selected,
		"restricted": r.restricted,
		"scope":      r.scope,
	}
}

func (r *renderer) render(body string, data any) (string, error) {
	r.templates = template.Must(sharedTemplates().Clone()).Funcs(r.funcs())
	if _, err := r.templates.New("query").Parse(expand(body)); err != nil {
		return "", err
	}
	sql, err := r.execute("query", data)
	if r.failure != nil {
		return "", r.failure
	}
	return strings.TrimSuffix(sql, ";"), err
}

func declared[T any](find func(string) (T, bool), name string) (T, error) {
	found, ok := find(name)
	if !ok {
		return found, fmt.Errorf("%s is not declared", name)
	}
	return found, nil
}

// metricInWords names the metric for a sentence.
func (r *request) metricInWords() string {
	metric, _ := kinds.FindMetric(r.values["metric"].(string))
	kind, _ := kinds.Find(metric.Kind)
	if band, ok := r.values["band"].(kinds.Band); ok {
		kind.Label = band.Name
	} else if r.values["class"] != "all" {
		kind.Label = fmt.Sprint(r.values["class"], " ", kind.Label)
	}
	if r.values["baseline_s"] != nil {
		metric.Unit = "% of baseline"
	}
	return metric.Describe(kind.Label)
}

// spread gives the mean and SD over animals of a column. The order keeps threads from changing their last digits.
func spread(column, name string) string {
	return fmt.Sprintf("avg(%[1]s order by subject) as %[2]s, stddev_samp(%[1]s order by subject) as %[2]s_sd", column, name)
}

func (r *renderer) execute(name string, data any) (string, error) {
	var out strings.Builder
	err := r.templates.ExecuteTemplate(&out, name, data)
	return strings.TrimSpace(out.String()), err
}

func (r *renderer) fail(err error) error {
	if r.failure == nil {
		r.failure = err
	}
	return err
}

// param returns the SQL for a parameter's value.
func (r *renderer) param(name string) (string, error) {
	p, ok := r.query.param(name)
	if !ok {
		return "", fmt.Errorf("$%s is not declared", name)
	}
	sql := "null::" + sqlTypes[p.Type]
	if v := r.values[name]; v != nil {
		var err error
		if sql, err = r.value(v); err != nil {
			return "", err
		}
	}
	return sql + " /* " + name + " */", nil
}

// value returns the SQL for a Go value.
func (r *renderer) value(v any) (string, error) {
	switch v := v.(type) {
	case string:
		if strings.ContainsRune(v, 0) || !utf8.ValidString(v) {
			return "", r.fail(errors.New("a value holds a NUL character or is not UTF-8 text"))
		}
		return sqltext.String(v), nil
	case float64:
		return doubleLiteral(v), nil
	case int64:
		return signed(strconv.FormatInt(v, 10)) + "::bigint", nil
	case bool:
		return strconv.FormatBool(v), nil
	case []string:
		list, err := joinValues(r, v)
		return "[" + list + "]", err
	case []float64:
		list, err := joinValues(r, v)
		return "[" + list + "]", err
	}
	return "", fmt.Errorf("a %T has no SQL literal", v)
}

// valueList returns the values with commas between them, for `in (...)`.
func (r *renderer) valueList(list []string) (string, error) { return joinValues(r, list) }

func joinValues[T any](r *renderer, list []T) (string, error) {
	items := make([]string, len(list))
	for i, v := range list {
		var err error
		if items[i], err = r.value(v); err != nil {
			return "", err
		}
	}
	return strings.Join(items, ", "), nil
}

// doubleLiteral reads back as exactly v. DuckDB takes plain digits as a decimal, whose cast is exact only when short.
func doubleLiteral(v float64) string {
	text := strconv.FormatFloat(v, 'f', -1, 64)
	if len(text) > 15 {
		text = strconv.FormatFloat(v, 'e', -1, 64)
	}
	return signed(text) + "::double"
}

// signed brackets a negative number, which after a minus would start a comment.
func signed(number string) string {
	if strings.HasPrefix(number, "-") {
		return "(" + number + ")"
	}
	return number
}
