package export

import (
	"bufio"
	"context"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/eegdb/eegdb/internal/file/durable"
	"github.com/eegdb/eegdb/internal/file/edfwrite"
	"github.com/eegdb/eegdb/internal/text/tabular"
)

// intervals is one recording's rows of a result.
type intervals struct {
	recording string
	tabular.Table
}

func (v *intervals) text(row []any, column string) string {
	if i := v.Index(column); i >= 0 {
		return tabular.Text(row[i])
	}
	return ""
}

// eachRecording passes on the result's rows a recording at a time, in order of onset.
func eachRecording(ctx context.Context, conn *sql.Conn, q Query, use func(*intervals) error) error {
	names, err := columnsOf(ctx, conn, q)
	if err != nil {
		return err
	}
	for _, needed := range []string{"recording", "onset_s", "duration_s", "kind"} {
		if !slices.Contains(names, needed) {
			return fmt.Errorf("annotations need the columns recording, onset_s, duration_s and kind, and the result has no %s; export events, marks, swds or the like", needed)
		}
	}
	rows, err := conn.QueryContext(ctx, "select * replace (onset_s::double as onset_s, duration_s::double as duration_s) from "+q.subquery()+" order by recording, onset_s::double, columns(*)", q.Args...)
	if err != nil {
		return err
	}
	columns, cells, err := tabular.Stream(rows)
	if err != nil {
		return err
	}
	v := &intervals{Table: tabular.Table{Columns: columns}}
	for row, err := range cells {
		if err != nil {
			return err
		}
		if row[v.Index("onset_s")] == nil {
			return errors.New("a row has no onset_s")
		}
		if name := v.text(row, "recording"); name != v.recording && len(v.Rows) > 0 {
			if err := use(v); err != nil {
				return err
			}
			v.Rows = nil
		}
		v.recording, v.Rows = v.text(row, "recording"), append(v.Rows, row)
	}
	return errors.Join(rows.Err(), use(v))
}

// Intervals writes a result's rows as BIDS events or EDF+ annotations: to the one file at path if
// its name says so, and otherwise to a file for each recording in the folder path.
func (w Writer) Intervals(ctx context.Context, conn *sql.Conn, q Query, path string) error {
	recordings, err := tabular.Query(ctx, conn, "select recording, subject, started_at from recordings")
	if err != nil {
		return err
	}
	headers := map[string]edfwrite.File{}
	for _, row := range recordings.Rows {
		header := edfwrite.File{Subject: tabular.Text(row[1])}
		if row[2] != nil {
			header.Start, _ = timeOf(row[2])
		}
		headers[tabular.Text(row[0])] = header
	}
	guarded := 0
	write := func(out io.Writer, v *intervals) error {
		if w.Format == EDF {
			return writeAnnotations(out, headers[v.recording], v)
		}
		return w.writeEvents(out, v, &guarded)
	}
	if extension := strings.ToLower(filepath.Ext(path)); extension == ".tsv" || extension == ".edf" {
		err = durable.Replace(path, func(out io.Writer) error {
			first := ""
			return eachRecording(ctx, conn, q, func(v *intervals) error {
				if first != "" {
					return fmt.Errorf("%s can hold one recording, and the result has %q and %q; add recording=NAME, or name a folder and give --format %s", path, first, v.recording, w.Format)
				}
				if first = v.recording; len(v.Rows) == 0 {
					w.note("the result has no rows")
				}
				return write(out, v)
			})
		})
	} else {
		err = replaceFolder(path, func(dir string) error { return w.fillFolder(ctx, conn, q, dir, write) })
	}
	if err == nil && guarded > 0 {
		w.noteGuards()
	}
	return err
}

func (w Writer) noteGuards() {
	w.note("text that begins with =, +, - or @ got an apostrophe in front, so that a spreadsheet keeps it as text; --verbatim leaves it out")
}

func (w Writer) fillFolder(ctx context.Context, conn *sql.Conn, q Query, dir string, write func(io.Writer, *intervals) error) error {
	taken := map[string]bool{}
	return eachRecording(ctx, conn, q, func(v *intervals) error {
		if len(v.Rows) == 0 {
			return errors.New("the result has no rows")
		}
		name, suffix := v.recording, "_annotations.edf"
		if w.Format == BIDS {
			if suffix = "_events.tsv"; strings.HasPrefix(name, "sub-") {
				name = strings.TrimSuffix(strings.TrimSuffix(name, "_eeg"), "_ieeg")
			}
		}
		safe := fileName(name)
		if safe != name || taken[strings.ToLower(safe)] {
			safe += fmt.Sprintf("-%.4x", sha256.Sum256([]byte(v.recording)))
			w.note("the recording %q is in %s", v.recording, safe+suffix)
		}
		taken[strings.ToLower(safe)] = true
		out, err := os.Create(filepath.Join(dir, safe+suffix))
		if err != nil {
			return err
		}
		return errors.Join(write(out, v), out.Close())
	})
}

// fileName replaces what some file system would refuse or read as a path.
func fileName(name string) string {
	safe := []rune(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || strings.ContainsRune(`/\:*?"<>|`, r) {
			return '_'
		}
		return r
	}, strings.TrimLeft(name, ".-")))
	for len(string(safe)) > 200 {
		safe = safe[:min(len(safe)-1, 200)]
	}
	return string(safe)
}

// writeEvents writes BIDS's three standard columns, then the result's others.
func (w Writer) writeEvents(out io.Writer, v *intervals, guarded *int) error {
	order := []int{v.Index("onset_s"), v.Index("duration_s"), v.Index("kind")}
	header := []any{"onset", "duration", "trial_type"}
	for i, c := range v.Columns {
		if !slices.Contains(order, i) && c.Name != "recording" {
			order, header = append(order, i), append(header, c.Name)
		}
	}
	buffered := bufio.NewWriter(out)
	writeLine := func(cell func(i int) any) {
		fields := make([]string, len(order))
		for i := range order {
			fields[i] = tabular.Text(cell(i))
			if _, isText := cell(i).(string); isText && !w.Verbatim && tabular.NeedsGuard(fields[i]) {
				fields[i] = "'" + fields[i]
				*guarded++
			}
			if _, isText := cell(i).(string); fields[i] == "" || !isText && (fields[i] == "NaN" || strings.HasSuffix(fields[i], "Inf")) {
				fields[i] = "n/a"
			} else if strings.ContainsAny(fields[i], "\t\"\r\n") {
				fields[i] = `"` + strings.ReplaceAll(fields[i], `"`, `""`) + `"`
			}
		}
		_, _ = buffered.WriteString(strings.Join(fields, "\t") + "\n") // Flush returns the error
	}
	writeLine(func(i int) any { return header[i] })
	for _, row := range v.Rows {
		writeLine(func(i int) any { return row[order[i]] })
	}
	return buffered.Flush()
}

// writeAnnotations names each interval by its kind, and by its source and channel where there are several.
func writeAnnotations(out io.Writer, file edfwrite.File, v *intervals) error {
	several := func(column string) bool {
		first := ""
		return slices.ContainsFunc(v.Rows, func(row []any) bool {
			text := v.text(row, column)
			if first == "" {
				first = text
			}
			return text != "" && text != first
		})
	}
	sources, channels := several("source"), several("channel")
	for _, row := range v.Rows {
		a := edfwrite.Annotation{Text: v.text(row, "kind")}
		a.Onset, _ = row[v.Index("onset_s")].(float64)
		a.Duration, _ = row[v.Index("duration_s")].(float64)
		if sources {
			a.Text += " (" + v.text(row, "source") + ")"
		}
		if channel := v.text(row, "channel"); channels && channel != "" {
			a.Text += "@@" + channel
		}
		file.Annotations = append(file.Annotations, a)
	}
	return edfwrite.Write(out, file)
}
