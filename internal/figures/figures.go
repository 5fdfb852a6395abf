// Package figures draws the canned queries' answers, and stretches of signal, for a paper.
package figures

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/chart"
	"github.com/eegdb/eegdb/internal/simulate"
	"github.com/eegdb/eegdb/internal/tabular"
	"github.com/eegdb/eegdb/queries"
)

// Figure is a kind of picture.
type Figure struct {
	Name, Summary, Example string
	// Queries are those whose parameters it takes.
	Queries []string
	// Own are the parameters that it adds.
	Own []queries.Param

	draw func(*job) error
}

// All lists the figures.
var All = []Figure{
	traceFigure,
	swdStats, spindleStats, animalValues, compare, epilepsyStatus,
	swdTimeCourse, eventHistogram,
	laminarHistogram, laminarFit, laminarSurvival, laminarTheory,
	waveTrainHistogram, aucDiagram, aucROC,
	arStates, arPrecursor, arCoupling,
}

// Lookup returns the figure of that name.
func Lookup(name string) (Figure, error) {
	var names []string
	for _, f := range All {
		if strings.EqualFold(f.Name, name) {
			return f, nil
		}
		names = append(names, f.Name)
	}
	return Figure{}, fmt.Errorf("there is no figure %q; choose from %s", name, strings.Join(names, ", "))
}

// Params returns all the parameters that the figure takes.
func (f Figure) Params() []queries.Param {
	params := slices.Clone(f.Own)
	for _, name := range f.Queries {
		q, _ := queries.Lookup(name)
		for _, p := range q.Params {
			if !declares(params, p.Name) {
				params = append(params, p)
			}
		}
	}
	return params
}

func declares(params []queries.Param, name string) bool {
	return slices.ContainsFunc(params, func(p queries.Param) bool { return p.Name == name })
}

// Picture is a drawn figure with the numbers behind it.
type Picture struct {
	chart.Chart
	// Caption says how to read it.
	Caption string
	// Answers begin with the table that sums the picture up.
	Answers []Answer
	// Notes are the queries' notes and warnings, and what could not be drawn.
	Notes []string
}

// Answer is a query's result.
type Answer struct {
	// SQL gives Table when `eegdb sql` runs it.
	SQL   string
	Table *tabular.Table
}

// NothingError says why the data give nothing to draw.
type NothingError struct{ Reason string }

func (e *NothingError) Error() string { return "nothing to draw: " + e.Reason }

// job is a figure being drawn.
type job struct {
	Picture
	ctx     context.Context
	session *queries.Session
	figure  Figure
	// args go to the queries, and own to the figure.
	args, own queries.Args
}

// Draw runs the figure's queries and draws their answers.
func (f Figure) Draw(ctx context.Context, session *queries.Session, args queries.Args) (*Picture, error) {
	j := &job{ctx: ctx, session: session, figure: f, args: queries.Args{}, own: queries.Args{}}
	maps.Copy(j.args, args)
	for _, p := range f.Own {
		value, given := args[p.Name]
		if !given {
			value = p.Default
		}
		for item := range strings.SplitSeq(value, ",") {
			if given && p.Choices != nil && (!slices.Contains(p.Choices, item) || p.Type != "choices" && item != value) {
				return nil, fmt.Errorf("%s: %s=%s: choose from %s", f.Name, p.Name, value, strings.Join(p.Choices, ", "))
			}
		}
		j.own[p.Name] = value
		delete(j.args, p.Name)
	}
	if err := f.draw(j); err != nil {
		return nil, err
	}
	return &j.Picture, j.labelSimulated()
}

// Simulated returns how many recordings are the demo's, and how many there are. An empty name means all.
func Simulated(ctx context.Context, session *queries.Session, recording string) (simulated, all int, err error) {
	t, err := tabular.Collect(session.Conn().QueryContext(ctx, "select recording, epoch(started_at) from recordings where $1 in ('', recording)", recording))
	if err != nil {
		return 0, 0, err
	}
	for _, row := range t.Rows {
		if row[1] != nil && simulate.InStudy(tabular.Text(row[0]), time.Unix(int64(tabular.Float(row[1])), 0)) {
			simulated++
		}
	}
	return simulated, len(t.Rows), nil
}

func (j *job) labelSimulated() error {
	simulated, all, err := Simulated(j.ctx, j.session, j.own["recording"])
	switch simulated {
	case 0:
	case all:
		j.Footnote = strings.TrimSpace("Simulated data. " + j.Footnote)
	default:
		j.Footnote = strings.TrimSpace("The warehouse holds simulated data. " + j.Footnote)
	}
	return err
}

func (j *job) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(j.Notes, note) {
		j.Notes = append(j.Notes, note)
	}
}

// nothing gives the reason with the notes so far, which usually hold the cause.
func (j *job) nothing(format string, args ...any) error {
	const mostNotes = 3
	reasons := append([]string{fmt.Sprintf(format, args...)}, j.Notes[:min(len(j.Notes), mostNotes)]...)
	return &NothingError{strings.Join(reasons, "; ")}
}

const maxPanels = 36

func (j *job) checkPanels(n int) error {
	if n > maxPanels {
		return j.nothing("it would take %d panels, and the limit is %d; choose fewer with by= or a filter such as subject=", n, maxPanels)
	}
	return nil
}
