package queries

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"github.com/eegdb/eegdb/internal/sqltext"
)

// renderer turns a query's template into SQL, with its values bound or, for reading, written out.
type renderer struct {
	*request
	templates *template.Template
	literals  bool
	args      []any
	// failure is an error meant for the user, kept free of the template's position.
	failure error
}

func (r *request) statement(body string) (*Statement, error) {
	bound, written := &renderer{request: r}, &renderer{request: r, literals: true}
	sql, err := bound.render(body)
	if err != nil {
		return nil, err
	}
	text, err := written.render(body)
	if err != nil {
		return nil, err
	}
	return &Statement{SQL: sql, Args: bound.args, Text: text, Values: r.values, Notes: r.notes}, nil
}

var (
	// placeholder finds $name, and first the actions and comments in which it is no placeholder.
	placeholder = regexp.MustCompile(`(?s:\{\{.*?\}\})|--[^\n]*|\$[a-z_]\w*`)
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

func (r *renderer) render(body string) (string, error) {
	r.templates = template.New(r.query.Name).Option("missingkey=error").Funcs(template.FuncMap{
		"param":    r.param,
		"value":    r.value,
		"values":   r.valueList,
		"name":     sqltext.Name,
		"set":      func(v any) bool { return v != nil },
		"list":     func(items ...string) []string { return items },
		"has":      slices.Contains[[]string],
		"prefixed": strings.HasPrefix,
		"suffixed": suffixed,
		"divides":  func(part, whole float64) bool { return math.Mod(whole, part) == 0 },
		"sources":  r.sourcesFor,
		"others":   r.otherSources,
		"join":     strings.Join,
		"fail":     func(format string, args ...any) (string, error) { return "", r.fail(fmt.Errorf(format, args...)) },
		"note":     func(format string, args ...any) string { r.note(format, args...); return "" },
		"selected": r.selected,
		"scope":    r.scope,
	})
	for _, part := range sharedParts() {
		if _, err := r.templates.New(part.Name).Parse(expand(part.body)); err != nil {
			return "", err
		}
	}
	if _, err := r.templates.New("query").Parse(expand(body)); err != nil {
		return "", err
	}
	sql, err := r.execute("query", r.values)
	if r.failure != nil {
		return "", r.failure
	}
	return strings.TrimSuffix(sql, ";"), err
}

func suffixed(text string, suffixes ...string) bool {
	return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(text, suffix) })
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
	if r.literals {
		sql += " /* " + name + " */"
	}
	return sql, nil
}

// value returns the SQL for a Go value.
func (r *renderer) value(v any) (string, error) {
	var literal, sqlType string
	switch v := v.(type) {
	case string:
		if strings.ContainsRune(v, 0) {
			return "", r.fail(errors.New("a value holds a NUL character"))
		}
		literal, sqlType = sqltext.String(v), "varchar"
	case float64:
		literal, sqlType = doubleLiteral(v), "double"
	case int64:
		literal, sqlType = signed(strconv.FormatInt(v, 10))+"::bigint", "bigint"
	case bool:
		literal, sqlType = strconv.FormatBool(v), "boolean"
	case []string:
		list, err := joinValues(r, v)
		return "[" + list + "]", err
	case []float64:
		list, err := joinValues(r, v)
		return "[" + list + "]", err
	default:
		return "", fmt.Errorf("a %T cannot be bound", v)
	}
	if r.literals {
		return literal, nil
	}
	// Equal values share a parameter, so that an expression in `group by` equals its twin in `select`.
	i := slices.Index(r.args, v)
	if i < 0 {
		i, r.args = len(r.args), append(r.args, v)
	}
	return fmt.Sprintf("$%d::%s", i+1, sqlType), nil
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
