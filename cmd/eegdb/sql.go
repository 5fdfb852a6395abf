package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

func sqlCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sql [SQL | -f FILE]",
		Short: "Run SQL on the warehouse, or start a shell",
		Long: `Run DuckDB SQL, with eegdb's functions, on the warehouse, which stays unchanged.
The SQL comes from the argument, from a file or from a pipe; with none, a shell starts.

A script may hold several statements. As a table or Markdown each result is printed;
as CSV or JSON only the last one is, so that the output is one document.

Every canned query is a table here too, as in: from swd_stats(by := 'subject').`,
		Example: `  eegdb sql "select recording, count(*) from swds group by all"
  eegdb sql "from swd_stats(by := 'subject') join subjects using (subject)"
  eegdb sql 'from swds where recording = $name' --param name=rat7
  eegdb sql --format csv -f mine.sql > mine.csv
  eegdb sql`,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	printer := a.printerFlags(cmd)
	file := cmd.Flags().StringP("file", "f", "", "read the SQL from `FILE`; - is standard input")
	params := cmd.Flags().StringArray("param", nil, "bind `name=value` to $name; may be repeated")
	cmd.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		if strings.Contains(err.Error(), "\n") {
			return errors.New(`SQL that begins with a comment looks like a flag; write eegdb sql -- "SQL"`)
		}
		return cmd.Parent().FlagErrorFunc()(cmd, err)
	})
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := printer.Check(); err != nil {
			return err
		}
		bindings := queries.Bindings{}
		for _, param := range *params {
			name, value, ok := strings.Cut(param, "=")
			if !ok {
				return fmt.Errorf("--param %s is not name=value, as in --param name=rat7", param)
			}
			bindings[strings.TrimPrefix(name, "$")] = value
		}
		if len(args) == 0 && *file == "" && isTerminal(a.stdin) {
			return a.shell(cmd.Context(), *printer, bindings)
		}
		script, err := a.readSQL(args, *file)
		if err != nil {
			return err
		}
		statements := sqltext.Statements(script)
		if len(statements) == 0 {
			return errors.New("there is no SQL to run; give it as an argument, with -f FILE or on standard input")
		}
		s, err := a.study().Session(cmd.Context())
		if err != nil {
			return err
		}
		defer s.Close()
		return a.runScript(cmd.Context(), s, statements, bindings, *printer)
	}
	return cmd
}

// maxScriptBytes is far above any SQL that people write, and stops a recording given by mistake.
const maxScriptBytes = 64 << 20

func (a *app) readSQL(args []string, file string) (string, error) {
	switch {
	case len(args) > 1:
		return "", fmt.Errorf("the SQL came as %d arguments; put it in quotes", len(args))
	case len(args) == 1 && file != "":
		return "", errors.New("give the SQL as an argument or with -f, not both")
	case len(args) == 1 && args[0] != "-":
		return args[0], nil
	}
	in, name := a.stdin, "standard input"
	if file != "" && file != "-" {
		f, err := os.Open(file)
		if err != nil {
			return "", fmt.Errorf("reading the SQL: %w", err)
		}
		defer f.Close()
		in, name = f, file
	}
	// Windows editors and PowerShell's > write a byte order mark, often with UTF-16.
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(in, unicode.BOMOverride(transform.Nop)), maxScriptBytes+1))
	switch {
	case err != nil:
		return "", fmt.Errorf("reading %s: %w", name, err)
	case len(text) > maxScriptBytes:
		return "", fmt.Errorf("%s holds over %d MiB, too much for SQL", name, maxScriptBytes>>20)
	case !utf8.Valid(text) || strings.ContainsRune(string(text), 0):
		return "", fmt.Errorf("%s is not UTF-8 text; save it as UTF-8", name)
	}
	return string(text), nil
}

func (a *app) runScript(ctx context.Context, s *queries.Session, statements []string, bindings queries.Bindings, printer tabular.Printer) error {
	oneDocument := printer.Format == "csv" || printer.Format == "json"
	lastQuestion := len(statements) - 1
	for lastQuestion > 0 && sqlCommandWord.MatchString(statements[lastQuestion]) {
		lastQuestion--
	}
	printed := false
	for i, statement := range statements {
		rows, err := a.runSQL(ctx, s, statement, bindings)
		if err != nil {
			if len(statements) > 1 {
				return fmt.Errorf("statement %d: %w", i+1, explainSQLError(err))
			}
			return explainSQLError(err)
		}
		columns, err := rows.Columns()
		if err != nil || oneDocument && i != lastQuestion || isReceipt(statement, columns) {
			err = errors.Join(err, rows.Err(), rows.Close())
		} else {
			if printed {
				fmt.Fprintln(a.stdout)
			}
			err, printed = printer.Print(a.stdout, rows), true
		}
		if err != nil {
			return explainSQLError(err)
		}
	}
	if !printed && printer.Format == "json" {
		return printer.PrintTable(a.stdout, &tabular.Table{})
	}
	return nil
}

// expand puts in the canned queries that a statement calls, and shows their notes.
func (a *app) expand(ctx context.Context, s *queries.Session, text string, bindings queries.Bindings) (*queries.Statement, error) {
	statement, err := s.Expand(ctx, text, bindings)
	if err == nil {
		a.showNotes(statement)
	}
	return statement, err
}

func (a *app) runSQL(ctx context.Context, s *queries.Session, text string, bindings queries.Bindings) (*sql.Rows, error) {
	statement, err := a.expand(ctx, s, text, bindings)
	if err != nil {
		return nil, err
	}
	return s.Conn().QueryContext(ctx, statement.SQL, statement.Args...)
}

// lastOf runs a script up to its last statement, which it returns.
func (a *app) lastOf(ctx context.Context, s *queries.Session, script string, bindings queries.Bindings) (*queries.Statement, error) {
	statements := sqltext.Statements(script)
	if len(statements) == 0 {
		return nil, errors.New("there is no SQL to run")
	}
	for _, statement := range statements[:len(statements)-1] {
		rows, err := a.runSQL(ctx, s, statement, bindings)
		if err != nil {
			return nil, explainSQLError(err)
		}
		if err := errors.Join(rows.Err(), rows.Close()); err != nil {
			return nil, err
		}
	}
	return a.expand(ctx, s, statements[len(statements)-1], bindings)
}

// sqlCommandWord matches a statement that acts and does not ask.
var sqlCommandWord = regexp.MustCompile(`(?is)^(?:\s|--[^\n]*\n|/\*.*?\*/)*(?:create|drop|alter|set|reset|use|insert|update|delete|begin|commit|rollback|attach|detach|prepare)\b`)

// isReceipt tells the Count or Success that DuckDB returns for a command from a result.
func isReceipt(statement string, columns []string) bool {
	return len(columns) == 1 && (columns[0] == "Count" || columns[0] == "Success") && sqlCommandWord.MatchString(statement)
}

func explainSQLError(err error) error {
	if strings.Contains(err.Error(), "read-only mode") {
		return fmt.Errorf("%w\neegdb sql does not change the warehouse; use `create temp table` or `create temp view` for your own work", err)
	}
	if strings.Contains(err.Error(), `"eegdb_internal_`) && strings.Contains(err.Error(), "lateral") {
		return errors.New("this function takes only constants; samples_of, spectrum_of and band_power_of take a recording and times from columns")
	}
	if strings.HasSuffix(err.Error(), "API error: empty name") {
		return errors.New("a column holds a row whose fields have no names; write {'a': x, 'b': y} in place of (x, y)")
	}
	return sqltext.Plain(err)
}
