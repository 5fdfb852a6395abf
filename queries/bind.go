package queries

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/internal/text/tabular"
)

// Bindings are the values of a statement's parameters: of $name under name, and of $1 or the first ? under 1.
type Bindings map[string]any

// numberPlaceholders makes one token, $name, of each placeholder. A ? gets its number.
func numberPlaceholders(tokens []sqltext.Token) (out []sqltext.Token) {
	marks := 0
	for i := 0; i < len(tokens); i++ {
		t := tokens[i]
		if t.Text == "?" {
			marks++
			t.Text = "$" + strconv.Itoa(marks)
		} else if t.Text == "$" && tokens[i+1].Before == "" {
			t.Text, i = "$"+tokens[i+1].Text, i+1
		}
		out = append(out, t)
	}
	return out
}

const timestampLayout = "2006-01-02 15:04:05.999999"

var placeholderToken = regexp.MustCompile(`^\$[\pL\d_]+$`)

// bind numbers anew the placeholders that are left, since the calls have taken some, and returns their values.
func bind(tokens []sqltext.Token, bindings Bindings) (statement string, args []any, err error) {
	tokens = slices.Clone(tokens)
	var names []string
	for i, t := range tokens {
		if !placeholderToken.MatchString(t.Text) {
			continue
		}
		value, ok := bindings[t.Text[1:]]
		if !ok {
			return "", nil, fmt.Errorf("the parameter %s has no value", t.Text)
		}
		around := "%s"
		switch v := value.(type) {
		case []any:
			value, around = listAsJSON(v)
		case time.Time:
			// The driver would give it a zone, or fail where the statement does not show its type.
			value, around = v.Format(timestampLayout), "cast(%s::varchar as timestamp)"
		}
		if !slices.Contains(names, t.Text) {
			names, args = append(names, t.Text), append(args, value)
		}
		tokens[i].Text = fmt.Sprintf(around, "$"+strconv.Itoa(1+slices.Index(names, t.Text)))
	}
	return sqltext.Join(tokens), args, nil
}

// listAsJSON returns a list as text to bind, and the SQL around its placeholder that makes it a list again.
// The driver panics on a list that holds NULL, or numbers of two types.
func listAsJSON(items []any) (text, around string) {
	texts, types := make([]*string, len(items)), map[string]bool{}
	for i, item := range items {
		switch v := item.(type) {
		case nil:
			continue
		case time.Time:
			item, types["timestamp"] = v.Format(timestampLayout), true
		case int, int64:
			item, types["bigint"] = fmt.Sprint(v), true
		case float64:
			types["double"] = true
		case bool:
			types["boolean"] = true
		default:
			types["varchar"] = true
		}
		texts[i] = new(tabular.Text(item))
	}
	if types["double"] {
		delete(types, "bigint")
	}
	sqlType := "varchar"
	if only := slices.Collect(maps.Keys(types)); len(only) == 1 {
		sqlType = only[0]
	}
	data, _ := json.Marshal(texts)
	return string(data), `cast(from_json(%s::varchar, '["varchar"]') as ` + sqlType + "[])"
}

// BindingsOf takes arguments as database/sql does: by their places, or as sql.Named.
func BindingsOf(args ...any) Bindings {
	bindings := Bindings{}
	for i, arg := range args {
		if named, ok := arg.(sql.NamedArg); ok {
			bindings[named.Name] = named.Value
		} else {
			bindings[strconv.Itoa(i+1)] = arg
		}
	}
	return bindings
}
