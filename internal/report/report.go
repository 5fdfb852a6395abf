// Package report sums up a warehouse in one self-contained HTML page.
package report

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/buildinfo"
	"github.com/eegdb/eegdb/internal/durable"
	"github.com/eegdb/eegdb/internal/figures"
	"github.com/eegdb/eegdb/internal/pipeline"
	"github.com/eegdb/eegdb/internal/shellword"
	"github.com/eegdb/eegdb/internal/tabular"
	"github.com/eegdb/eegdb/queries"
	"github.com/eegdb/eegdb/warehouse"
)

// FileName is the report's name unless the user gives another.
const FileName = "report.html"

// Options says what to report on.
type Options struct {
	// Source is whose events to use. Empty means the default runs or, without them, marks.
	Source string
	// By lists the cohort columns that make the groups, with commas. Empty chooses those that vary.
	By string
	// Warn, if set, is told of a figure that failed for another cause than a lack of data.
	Warn func(message string)
}

type page struct {
	Warehouse, Version, Written string
	Lead, Simulated             string
	Sections                    []*section
}

type section struct {
	Title      string
	Paragraphs []string
	Warnings   []string
	Tables     []table
	Figures    []figure
	LeftOut    []omission
	References []string
}

// ID is the section's anchor.
func (s *section) ID() string { return strings.ReplaceAll(strings.ToLower(s.Title), " ", "-") }

type figure struct {
	Number                  int
	Title, Caption, Command string
	// SVG is safe as it stands, since the chart escapes all its text.
	SVG   template.HTML
	Notes []string
	// Table is shown, and More are folded away.
	Table table
	More  []table
}

type omission struct{ What, Why string }

// builder writes the page from top to bottom. After its first error it does nothing more.
type builder struct {
	Options
	page
	study
	ctx     context.Context
	session *queries.Session
	err     error
	// drawn counts the figures, and used names those kinds of figure whose methods need credit.
	drawn int
	used  map[string]bool
}

//go:embed report.html
var pageSource string

// Write writes the report on w to path, whole or not at all.
func Write(ctx context.Context, w *warehouse.Warehouse, path string, o Options) error {
	layout, err := template.New("report").Parse(pageSource)
	if err != nil {
		return err
	}
	return durable.Replace(path, func(file io.Writer) error {
		p, err := build(ctx, w, o)
		if err != nil {
			return err
		}
		var text strings.Builder
		if err := layout.Execute(&text, p); err != nil {
			return err
		}
		_, err = io.WriteString(file, text.String())
		return err
	})
}

func build(ctx context.Context, w *warehouse.Warehouse, o Options) (*page, error) {
	catalog, err := w.Catalog(ctx)
	if err != nil {
		return nil, err
	}
	staged, err := w.Staged()
	if err != nil {
		return nil, err
	}
	session, err := queries.Open(ctx, w)
	if err != nil {
		return nil, err
	}
	defer session.Close()
	b := &builder{Options: o, ctx: ctx, session: session, used: map[string]bool{}}
	b.page = page{Warehouse: filepath.Join(filepath.Base(filepath.Dir(w.Dir())), filepath.Base(w.Dir())), Version: buildinfo.Version(), Written: time.Now().Format("2 January 2006, 15:04")}
	if b.survey(); b.err != nil {
		return nil, b.err
	}
	b.cohort()
	b.quality(catalog, pipeline.Status(catalog), staged)
	b.discharges()
	b.spindles()
	b.laminarPhases()
	b.waveTrains()
	b.models()
	b.methods()
	return &b.page, errors.Join(b.err, ctx.Err())
}

func (b *builder) begin(title string) { b.Sections = append(b.Sections, &section{Title: title}) }

func (b *builder) section() *section { return b.Sections[len(b.Sections)-1] }

func (b *builder) say(format string, args ...any) {
	b.section().Paragraphs = append(b.section().Paragraphs, fmt.Sprintf(format, args...))
}

func (b *builder) warn(format string, args ...any) {
	b.section().Warnings = append(b.section().Warnings, sentence(fmt.Sprintf(format, args...)))
}

func (b *builder) leaveOut(what, format string, args ...any) {
	b.section().LeftOut = append(b.section().LeftOut, omission{what, strings.TrimSuffix(fmt.Sprintf(format, args...), ".") + "."})
}

// query returns an empty table after an error.
func (b *builder) query(sql string, args ...any) *tabular.Table {
	if b.err == nil {
		var t *tabular.Table
		if t, b.err = tabular.Collect(b.session.Conn().QueryContext(b.ctx, sql, args...)); b.err == nil {
			return t
		}
	}
	return new(tabular.Table)
}

// list adds the rows of a statement to the section, if it has any.
func (b *builder) list(title, sql string) { b.show(title, sql, b.query(sql)) }

func (b *builder) show(title, sql string, t *tabular.Table) {
	if len(t.Rows) > 0 {
		b.section().Tables = append(b.section().Tables, newTable(title, figures.Answer{SQL: sql, Table: t}, mostRows))
	}
}

// draw adds a figure with its tables, or the reason why there is none. Empty arguments are left out.
func (b *builder) draw(title, name string, args queries.Args) *figures.Picture {
	if b.err != nil {
		return nil
	}
	maps.DeleteFunc(args, func(_, value string) bool { return value == "" })
	f, err := figures.Lookup(name)
	var picture *figures.Picture
	if err == nil {
		picture, err = f.Draw(b.ctx, b.session, args)
	}
	if nothing, ok := errors.AsType[*figures.NothingError](err); ok {
		b.leaveOut(title, "%s", nothing.Reason)
		return nil
	} else if err != nil {
		if b.leaveOut(title, "it could not be drawn: %v", err); b.Warn != nil && b.ctx.Err() == nil {
			b.Warn(fmt.Sprintf("the report leaves out %q: %v", title, err))
		}
		b.err = b.ctx.Err()
		return nil
	}
	b.drawn++
	b.used[name] = true
	shown := figure{Number: b.drawn, Title: title, Caption: picture.Caption, Command: "eegdb plot " + name, SVG: template.HTML(picture.SVG()), Notes: picture.Notes}
	for _, key := range slices.Sorted(maps.Keys(args)) {
		shown.Command += " " + shellword.Quote(key+"="+args[key])
	}
	shown.Command += " -o " + name + ".pdf"
	if len(shown.Notes) > mostNotes {
		shown.Notes = append(shown.Notes[:mostNotes:mostNotes], fmt.Sprintf("and %d more notes, which the command below prints", len(shown.Notes)-mostNotes))
	}
	shown.Table, shown.More = figureTables(name, picture.Answers)
	b.section().Figures = append(b.section().Figures, shown)
	return picture
}

const mostNotes = 8

func sentence(text string) string {
	return strings.ToUpper(text[:1]) + strings.TrimSuffix(text[1:], ".") + "."
}

// and joins words as in a sentence.
func and(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}

func integer(cell any) int {
	if cell == nil {
		return 0
	}
	return int(tabular.Float(cell))
}
