package workbench

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/queries"
)

// confine takes all files from a session but the database that it has open. Switching off external
// access alone would leave the database's own paths writable, by COPY or as a log file.
// Signals are read by Go functions and need no file system; spilling to disk does, and is lost.
const confine = `
	set temp_directory = '';
	set enable_external_access = false;
	set disabled_filesystems = 'LocalFileSystem';
	set lock_configuration = true`

var errNotReading = badRequest("the workbench runs only statements that read: SELECT, FROM, WITH, PIVOT, DESCRIBE, SUMMARIZE, SHOW and EXPLAIN")

var (
	explainPrefix = regexp.MustCompile(`^(?:\s|--.*\n)*(?i:explain(\s+analy[sz]e)?)\s`)
	pivotWord     = regexp.MustCompile(`(?i)\b(un)?pivot`)
	errorLine     = regexp.MustCompile(`(?m)^LINE (\d+):`)
)

// enclosed makes a statement a subquery, which only a reading one can be. A limit of 0 means none.
// DuckDB computes a whole result before it hands over a row, so the limit must be in the SQL.
func enclosed(statement string, limit int) string {
	if limit == 0 {
		return "select * from (\n" + statement + "\n)"
	}
	return fmt.Sprintf("select * from (\n%s\n) limit %d", statement, limit)
}

// readingSQL returns the SQL to run for what a user typed, if that is one statement that only reads.
func readingSQL(ctx context.Context, session *queries.Session, typed string, limit int) (*queries.Statement, error) {
	statements := sqltext.Statements(typed)
	switch {
	case len(statements) == 0:
		return nil, badRequest("there is no SQL to run")
	case len(statements) > 1:
		return nil, badRequest("there are %d statements; select the one to run", len(statements))
	case strings.ContainsRune(typed, 0):
		return nil, badRequest("the SQL holds a NUL character")
	}
	explain := explainPrefix.FindString(statements[0])
	statement, err := session.Expand(ctx, statements[0][len(explain):], nil)
	if err != nil {
		return nil, badRequest("%w", err)
	}
	if err := checkReads(ctx, session.Conn(), statement.SQL); err != nil {
		return nil, err
	}
	if explain != "" {
		limit = 0
	}
	statement.SQL = explain + enclosed(statement.SQL, limit)
	return statement, nil
}

// checkReads asks DuckDB's own parser, which runs nothing.
func checkReads(ctx context.Context, conn *sql.Conn, statement string) error {
	var answer string
	err := conn.QueryRowContext(ctx, `
		select json_object('type', tree->>'error_type', 'message', tree->>'error_message', 'position', tree->>'position',
			'statements', json_array_length(tree, 'statements'))::varchar
		from (select json_serialize_sql($1::varchar) as tree)`, statement).Scan(&answer)
	if err != nil {
		return err
	}
	var parsed struct {
		Type, Message, Position string
		Statements              int
	}
	if err := json.Unmarshal([]byte(answer), &parsed); err != nil {
		return err
	}
	switch {
	case parsed.Type == "parser":
		return badRequest("Parser Error: %s%s", parsed.Message, pointAt(statement, parsed.Position))
	case parsed.Type == "" && parsed.Statements == 1:
		return nil
	// The parser cannot describe a PIVOT. Without a semicolon, it cannot get out of its subquery either.
	case pivotWord.MatchString(statement) && !strings.Contains(statement, ";"):
		return nil
	}
	return errNotReading
}

// pointAt shows the line that holds a position, which counts characters.
func pointAt(statement, position string) string {
	characters := []rune(statement)
	at, err := strconv.Atoi(position)
	if err != nil || at < 0 || at > len(characters) {
		return ""
	}
	before := string(characters[:at])
	start := fmt.Sprintf("LINE %d: %s", strings.Count(before, "\n")+1, before[strings.LastIndex(before, "\n")+1:])
	after, _, _ := strings.Cut(string(characters[at:]), "\n")
	return fmt.Sprintf("\n\n%s%s\n%s^", start, after, strings.Repeat(" ", utf8.RuneCountInString(start)))
}

// explained words the failure of an enclosed statement as if it had run as typed.
func explained(err error) error {
	if _, ours := errors.AsType[refusal](err); ours || err == nil {
		return err
	}
	message := errorLine.ReplaceAllStringFunc(err.Error(), func(line string) string {
		number, _ := strconv.Atoi(errorLine.FindStringSubmatch(line)[1])
		return fmt.Sprintf("%*s", len(line), fmt.Sprintf("LINE %d:", number-1))
	})
	switch {
	case strings.HasPrefix(message, "Permission Error"):
		message += "\n\nThe workbench's SQL reads the warehouse alone; `eegdb sql` can use files."
	case strings.HasPrefix(message, "Out of Memory Error"):
		message, _, _ = strings.Cut(message, "\n")
		message += "\n\nThe workbench keeps a query in memory; `eegdb sql` and `eegdb export` can use the disk."
	}
	return badRequest("%s", message)
}
