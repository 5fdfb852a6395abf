package queries

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/internal/text/tabular"
)

// callViews begins the names of the temporary views that stand for calls of canned queries.
const callViews = "eegdb_call_"

// deepestCall bounds a lab's queries that call each other.
const deepestCall = 8

// Expand returns one statement of a user's, ready to run, with the canned queries that it calls as table functions:
// from swd_stats(by := 'subject'). Their notes and caveats become its own. Bindings that it does not use are passed over.
func (s *Session) Expand(ctx context.Context, statement string, bindings Bindings) (*Statement, error) {
	return s.expand(ctx, statement, bindings, 0)
}

func (s *Session) expand(ctx context.Context, statement string, bindings Bindings, depth int) (*Statement, error) {
	out := &Statement{SQL: statement, Text: statement}
	tokens := sqltext.Tokens(statement)
	if len(bindings) > 0 {
		tokens = numberPlaceholders(tokens)
	}
	calls, err := s.callsIn(ctx, tokens)
	if err != nil {
		return nil, err
	}
	if len(calls) > 0 && depth == deepestCall {
		return nil, errors.New("the queries call each other without end")
	}
	if len(calls) > 0 {
		if out.Caveats, err = s.shadowed(ctx); err != nil {
			return nil, err
		}
		out.Notes = slices.Clone(out.Caveats)
	}
	var rewritten []sqltext.Token
	done := 0
	for _, call := range calls {
		view, err := s.viewOf(ctx, call, bindings, out, depth)
		if err != nil {
			return nil, err
		}
		if !call.HasAlias {
			view += " as " + sqltext.Name(call.Name)
		}
		// The call's line breaks stay, so that an error names the line that the user sees.
		view += strings.Repeat("\n", strings.Count(sqltext.Join(tokens[call.First+1:call.End]), "\n")) + " "
		rewritten, done = append(append(rewritten, tokens[done:call.First]...), sqltext.Token{Before: tokens[call.First].Before, Text: view}), call.End
	}
	out.SQL, out.Args, err = bind(append(rewritten, tokens[done:]...), bindings)
	return out, err
}

// callsIn finds the calls of canned queries. A macro of the user's own keeps its name.
func (s *Session) callsIn(ctx context.Context, tokens []sqltext.Token) ([]sqltext.Call, error) {
	var known []Query
	isQuery := func(name string) bool {
		if known == nil {
			known, _ = ListIn(s.Warehouse().Dir())
		}
		return slices.ContainsFunc(known, func(q Query) bool { return q.Name == name })
	}
	if len(sqltext.TableCalls(tokens, isQuery)) == 0 {
		return nil, nil
	}
	taken, err := s.texts(ctx, "select lower(function_name) from duckdb_functions() where not internal and function_type = 'table_macro'")
	return sqltext.TableCalls(tokens, func(name string) bool { return isQuery(name) && !slices.Contains(taken, name) }), err
}

// viewOf makes a view of a call. Unlike a subquery, a view cannot take the user's CTEs for the warehouse's tables.
func (s *Session) viewOf(ctx context.Context, call sqltext.Call, bindings Bindings, into *Statement, depth int) (string, error) {
	q, err := LookupIn(s.Warehouse().Dir(), call.Name)
	if err != nil {
		return "", err
	}
	args := Args{}
	for _, argument := range call.Arguments {
		name, value, ok := sqltext.Named(argument)
		if _, repeated := args[name]; !ok || repeated {
			return "", fmt.Errorf("%s: name each argument once, as in %[1]s(by := 'strain')", q.Name)
		}
		if args[name], err = s.argumentText(ctx, name, value, bindings); err != nil {
			return "", fmt.Errorf("%s: %s: %w", q.Name, name, err)
		}
	}
	statement, err := s.prepare(ctx, q, args, depth+1)
	if err != nil {
		return "", err
	}
	into.take(statement)
	text := statement.WithCaveats().SQL
	view := fmt.Sprintf("%s%.6x", callViews, sha256.Sum256([]byte(text)))
	if _, err := s.Conn().ExecContext(ctx, "create temporary view if not exists "+view+" as\n"+text); err != nil {
		return "", fmt.Errorf("%s: %w", q.Name, sqltext.Plain(err))
	}
	return view, nil
}

// take adds the notes and caveats of a statement that this one is built on.
func (s *Statement) take(part *Statement) {
	for _, note := range part.Notes {
		if !slices.Contains(s.Notes, note) {
			if s.Notes = append(s.Notes, note); slices.Contains(part.Caveats, note) {
				s.Caveats = append(s.Caveats, note)
			}
		}
	}
}

// argumentText evaluates an argument, and writes it as it would be typed after `eegdb query`.
func (s *Session) argumentText(ctx context.Context, name string, value []sqltext.Token, bindings Bindings) (string, error) {
	expression, args, err := bind(value, bindings)
	if err != nil {
		return "", err
	}
	if strings.Contains(expression, ";") && len(value) > 1 {
		return "", errors.New("only a value that stands alone may hold a semicolon")
	}
	found, err := tabular.Query(ctx, s.Conn(), "select ("+expression+"\n)", args...)
	if err != nil {
		cause, _, _ := strings.Cut(err.Error(), "\n")
		return "", fmt.Errorf("it must be a constant, with text in single quotes (%s)", cause)
	}
	return ArgumentText(name, found.Rows[0][0])
}

// ArgumentText writes a number, text or a list of them as it would be typed after name= in `eegdb query`.
func ArgumentText(name string, value any) (string, error) {
	items, isList := value.([]any)
	if !isList {
		items = []any{value}
	}
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = tabular.Text(item)
	}
	separator := ","
	if strings.HasSuffix(name, "source") || name == "reference" {
		separator = "+"
	}
	// An unset variable must not quietly choose the default.
	if text := strings.Join(texts, separator); !slices.ContainsFunc(items, func(item any) bool { return item == nil }) && (text != "" || name == "by") {
		return text, nil
	}
	return "", errors.New("it is NULL or empty; leave it out for the default")
}

// shadowed warns of the session's temporary tables that a query would read in place of the warehouse's.
func (s *Session) shadowed(ctx context.Context) ([]string, error) {
	return s.texts(ctx, `
		with relations as (select lower(table_name) as name, temporary from duckdb_tables() union all select lower(view_name), temporary from duckdb_views() where not internal)
		select format('your temporary {} hides the warehouse''s own, and may be read in its place; drop it, or give it another name', name)
		from relations group by name having bool_or(temporary) and not bool_and(temporary) order by name`)
}
