// Package report sums up a warehouse in one self-contained HTML page.
package report

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"io"
	"maps"
	"path/filepath"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/base/buildinfo"
	"github.com/eegdb/eegdb/internal/file/durable"
	"github.com/eegdb/eegdb/internal/file/settings"
	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/internal/present/figures"
	"github.com/eegdb/eegdb/internal/run/pipeline"
	"github.com/eegdb/eegdb/internal/text/tabular"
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
	// Zero is the column or kind of mark that gives the time of an injection. Empty looks for one by its name.
	Zero string
	// Warn, if set, is told of a figure that failed for another cause than a lack of data.
	Warn func(message string)
}

type page struct {
	Warehouse, Version, Written string
	Summary
	Sections []*section
}

type section struct {
	Title      string
	Paragraphs []string
	Figures    []figure
	// Folded tables are shown on request.
	Folded  []table
	LeftOut []omission
	// Methods is a paragraph for a paper.
	Methods    string
	References []string
}

// ID is the section's anchor.
func (s *section) ID() string { return strings.ReplaceAll(strings.ToLower(s.Title), " ", "-") }

type figure struct {
	Number                  int
	Title, Caption, Command string
	// SVG is safe as it stands, since the chart escapes all its text.
	SVG    template.HTML
	Notes  []string
	Tables []table
	// Narrow figures stand side by side.
	Narrow bool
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
	drawn             int
	used              map[string]bool
	hasStandingSource bool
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
		p, err := build(ctx, w, o, (*builder).sections)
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

// build writes the summary, and then lets more add sections.
func build(ctx context.Context, w *warehouse.Warehouse, o Options, more func(*builder)) (*page, error) {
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
	chosen, err := settings.Load(w.Dir())
	if err != nil {
		return nil, err
	}
	b.Source, b.hasStandingSource = cmp.Or(b.Source, chosen.Values[settings.Source]), chosen.Values[settings.Source] != ""
	b.page = page{Warehouse: filepath.Join(filepath.Base(filepath.Dir(w.Dir())), filepath.Base(w.Dir())), Version: buildinfo.Version(), Written: time.Now().Format("2 January 2006, 15:04")}
	if b.survey(); b.err != nil {
		return nil, b.err
	}
	b.cohort()
	b.findings()
	b.quality(catalog, pipeline.Status(catalog), staged)
	b.standingCaveats()
	more(b)
	return &b.page, errors.Join(b.err, ctx.Err())
}

func (b *builder) sections() {
	b.qualityTables()
	quality := b.section()
	b.Sections = nil
	b.timeCourses()
	for _, kind := range kinds.Shaped(kinds.Events) {
		b.describe(kind)
	}
	b.sleep()
	for _, kind := range kinds.Shaped(kinds.Epochs) {
		b.describe(kind)
	}
	b.laminarPhases()
	b.waveTrains()
	b.models()
	b.Sections = append(b.Sections, quality)
	b.methods()
}

func (b *builder) begin(title string) { b.Sections = append(b.Sections, &section{Title: title}) }

func (b *builder) section() *section { return b.Sections[len(b.Sections)-1] }

func (b *builder) say(format string, args ...any) {
	b.section().Paragraphs = append(b.section().Paragraphs, fmt.Sprintf(format, args...))
}

func (b *builder) warn(format string, args ...any) {
	b.caveat(sentence(fmt.Sprintf(format, args...)))
}

func (b *builder) leaveOut(what, format string, args ...any) {
	b.section().LeftOut = append(b.section().LeftOut, omission{what, strings.TrimSuffix(fmt.Sprintf(format, args...), ".") + "."})
}

// values are those of a part's parameters.
type values = map[string]any

// ask runs one of the statements that serve the report. After an error it gives an empty table.
func (b *builder) ask(part string, v values) figures.Answer {
	if b.err != nil {
		return b.run(nil, b.err)
	}
	return b.run(queries.Part(part, v))
}

func (b *builder) run(statement *queries.Statement, err error) figures.Answer {
	var t *tabular.Table
	if b.err = cmp.Or(b.err, err); b.err == nil {
		t, b.err = tabular.Collect(b.session.Run(b.ctx, statement))
	}
	if b.err != nil {
		return figures.Answer{Table: new(tabular.Table)}
	}
	return figures.Answer{SQL: statement.Text, Table: t}
}

// show adds an answer to the section, folded away, if it has any rows.
func (b *builder) show(title string, a figures.Answer) {
	if len(a.Table.Rows) > 0 {
		b.section().Folded = append(b.section().Folded, newTable(title, a, mostRows))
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
	shown := figure{Number: b.drawn, Title: title, Caption: picture.Text(), Command: f.Command(args), Notes: picture.Notes}
	shown.Narrow = len(picture.Panels) == 1 && picture.Width <= chart.OneColumn
	// The caption has the small print.
	picture.Footnote = picture.Simulated
	shown.SVG = template.HTML(picture.SVG())
	if len(shown.Notes) > mostNotes {
		shown.Notes = append(shown.Notes[:mostNotes:mostNotes], fmt.Sprintf("and %d more notes, which the command below prints", len(shown.Notes)-mostNotes))
	}
	shown.Tables = figureTables(name, picture.Answers)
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
