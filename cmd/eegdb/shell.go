package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"unicode"

	"github.com/peterh/liner"

	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

const shellHelp = `End SQL with a semicolon. Tab completes names and parameters, Ctrl-R searches the history, Ctrl-C cancels.
  .tables                    list the tables and views
  .schema NAME               explain the columns of one
  .query [NAME key=value...] run a canned query, or list them
  .format FORMAT             print as table, csv, json or markdown
  .rows N                    print at most N rows of a table; 0 prints all
  .quit                      leave; so does Ctrl-D`

const (
	tablesSQL = `select table_name as name, comment from duckdb_tables() where not starts_with(table_name, 'stored_')
		union all select view_name, comment from duckdb_views() where not internal and not starts_with(view_name, 'eegdb_') order by 1`
	schemaSQL = `select column_name as name, data_type as type, comment from duckdb_columns()
		where not internal and lower(table_name) = lower($1) order by column_index`
	namesSQL = `select table_name from duckdb_columns() where not internal
		union select column_name from duckdb_columns() where not internal
		union select function_name from duckdb_functions() where not starts_with(function_name, 'eegdb_') order by 1`
)

// shell is an interactive session. It holds the database only while a statement runs.
type shell struct {
	*app
	session  *queries.Session
	printer  tabular.Printer
	bindings queries.Bindings
	names    []string
	// pending is the lines so far of a statement that is not ended.
	pending string
}

func (a *app) shell(ctx context.Context, printer tabular.Printer, bindings queries.Bindings) error {
	s, err := a.study().Session(ctx)
	if err != nil {
		return err
	}
	defer s.Close()
	if err := s.Release(); err != nil {
		return err
	}
	sh := &shell{app: a, session: s, printer: printer, bindings: bindings}
	ctx = a.takeOverSignals(ctx)
	signal.Reset(syscall.SIGTERM)

	editor := liner.NewLiner()
	defer editor.Close()
	editor.SetCtrlCAborts(true)
	editor.SetMultiLineMode(true)
	editor.SetTabCompletionStyle(liner.TabPrints)
	editor.SetWordCompleter(func(line string, at int) (string, []string, string) { return sh.complete(ctx, line, at) })
	if history, err := os.Open(historyPath()); err == nil {
		_, _ = editor.ReadHistory(history)
		history.Close()
	}
	a.notify("Reading " + s.Warehouse().Dir() + ". Type .help for help.")
	return sh.loop(ctx, editor)
}

func (sh *shell) loop(ctx context.Context, editor *liner.State) error {
	for {
		prompt := "eegdb> "
		if sh.pending != "" {
			prompt = "   ... "
		}
		line, err := editor.Prompt(prompt)
		if errors.Is(err, liner.ErrNotTerminalOutput) {
			return errors.New("the shell needs a terminal for its output; give the SQL as an argument or with -f FILE")
		}
		switch word := strings.TrimRight(strings.TrimSpace(line), ";"); {
		case errors.Is(err, liner.ErrPromptAborted):
			sh.pending = ""
		case errors.Is(err, io.EOF):
			fmt.Fprintln(sh.stdout)
			return nil
		case err != nil:
			return err
		case sh.pending == "" && slices.Contains([]string{".quit", ".exit", ".q", `\q`, "quit", "exit"}, word):
			return nil
		case sh.pending == "" && (strings.HasPrefix(word, ".") || word == "help"):
			remember(editor, line)
			sh.report(sh.holding(ctx, func(ctx context.Context) error { return sh.dotCommand(ctx, splitWords(word)) }))
		default:
			var statements []string
			statements, sh.pending = sqltext.Split(sh.pending + line + "\n")
			for _, statement := range statements {
				remember(editor, sqltext.OneLine(statement)+";")
			}
			if len(statements) > 0 {
				sh.report(sh.holding(ctx, func(ctx context.Context) error {
					return sh.runScript(ctx, sh.session, statements, sh.bindings, sh.printer)
				}))
			}
		}
	}
}

// holding runs work with the database held, until it ends or Ctrl-C is pressed.
func (sh *shell) holding(ctx context.Context, work func(context.Context) error) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	err := sh.session.Hold(ctx)
	if err == nil {
		err = work(ctx)
		// An open transaction would keep the database from being released. With none, this fails harmlessly.
		_, _ = sh.session.Conn().ExecContext(context.WithoutCancel(ctx), "rollback")
		err = errors.Join(err, sh.session.Release())
	}
	if ctx.Err() != nil {
		return errors.New("cancelled")
	}
	return err
}

func (sh *shell) report(err error) {
	if err != nil {
		sh.notify(err.Error())
	}
}

func (sh *shell) dotCommand(ctx context.Context, words []string) error {
	switch name, args := strings.TrimPrefix(words[0], "."), words[1:]; {
	case name == "help":
		_, err := fmt.Fprintln(sh.stdout, shellHelp)
		return err
	case name == "tables" || name == "schema" && len(args) == 0:
		return sh.runScript(ctx, sh.session, []string{tablesSQL}, nil, sh.printer)
	case name == "schema":
		t, err := tabular.Query(ctx, sh.session.Conn(), schemaSQL, args[0])
		if err != nil {
			return err
		}
		if len(t.Rows) == 0 {
			return fmt.Errorf("there is no table %q; .tables lists them", args[0])
		}
		return sh.printer.PrintTable(sh.stdout, t)
	case name == "query" && len(args) == 0:
		return sh.listQueries(sh.printer)
	case name == "query":
		statement, err := sh.prepare(ctx, sh.session, args[0], args[1:])
		if err != nil {
			return err
		}
		rows, err := sh.session.Run(ctx, statement) //nolint:rowserrcheck // Print checks it
		if err != nil {
			return err
		}
		return sh.printer.Print(sh.stdout, rows)
	case name == "rows" && len(args) == 1:
		n, err := strconv.ParseUint(args[0], 10, 31)
		if err != nil {
			return errors.New(".rows takes a whole number, as in .rows 50")
		}
		sh.printer.MaxRows = int(n)
		return nil
	case (name == "format" || name == "mode") && len(args) == 1:
		if err := (tabular.Printer{Format: args[0]}).Check(); err != nil {
			return err
		}
		sh.printer.Format = args[0]
		return nil
	}
	return fmt.Errorf("%q is not a command; .help lists them", strings.Join(words, " "))
}

// splitWords splits at blanks outside double quotes.
func splitWords(line string) []string {
	quoted := false
	words := strings.FieldsFunc(line, func(r rune) bool {
		quoted = quoted != (r == '"')
		return !quoted && unicode.IsSpace(r)
	})
	for i, word := range words {
		words[i] = strings.ReplaceAll(word, `"`, "")
	}
	return words
}

// historyPath is outside the warehouse, which may be read-only or shared.
func historyPath() string {
	if path := os.Getenv("EEGDB_HISTORY"); path != "" {
		return path
	}
	home, _ := os.UserHomeDir()
	return filepath.Join(home, ".eegdb_history")
}

// remember appends to the file at once, so that a killed shell and a second one lose nothing.
func remember(editor *liner.State, entry string) {
	editor.AppendHistory(entry)
	const longestLine = 4000 // the editor refuses a history file with a longer one
	if len(entry) > longestLine {
		return
	}
	if f, err := os.OpenFile(historyPath(), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600); err == nil {
		fmt.Fprintln(f, entry)
		f.Close()
	}
}
