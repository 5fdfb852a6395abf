// Package figures draws the canned queries' answers, and stretches of signal, for a paper.
package figures

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/settings"
	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/internal/text/shellword"
	"github.com/eegdb/eegdb/internal/text/tabular"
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
	sleepStats, hypnogram, spectrum,
	timeCourse, doseResponse, mixedModel,
	swdTimeCourse, eventHistogram, eventAverage,
	laminarHistogram, laminarFit, laminarSurvival, laminarTheory,
	waveTrainHistogram, aucDiagram, aucROC,
	arStates, arPrecursor, arCoupling,
	evidenceFigure, waveTrainsFigure, modesFigure, arFitFigure,
	pointsFigure, linesFigure, barsFigure, heatmapFigure,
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

// Common are the parameters of every figure.
var Common = []queries.Param{
	{Name: "labels", Type: "text", Help: "Other names for groups, as in WAG/Rij:Epileptic,Wistar:Control."},
	{Name: "letters", Type: "choice", Default: "upper", Choices: []string{"upper", "lower", "none"}, Help: "The letters on the panels, if there are several."},
	{Name: "caption", Type: "choice", Default: "on", Choices: []string{"on", "off"}, Help: "Whether the small print stands under the figure."},
}

// Params returns all the parameters that the figure takes.
func (f Figure) Params() []queries.Param {
	params := slices.Concat(f.Own, Common)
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

// Command returns the command that draws the figure.
func (f Figure) Command(args queries.Args) string {
	command := "eegdb plot " + f.Name
	for _, key := range slices.Sorted(maps.Keys(args)) {
		command += " " + shellword.Quote(key+"="+args[key])
	}
	return command + " -o " + f.Name + ".pdf"
}

func declares(params []queries.Param, name string) bool {
	return slices.ContainsFunc(params, func(p queries.Param) bool { return p.Name == name })
}

// Picture is a drawn figure with the numbers behind it.
type Picture struct {
	chart.Chart
	// Caption says how to read it.
	Caption string
	// SmallPrint is the footnote, even if the picture is drawn without it.
	SmallPrint string
	// Simulated is the sentence that says so, if any recording is.
	Simulated string
	// Answers begin with the table that sums the picture up.
	Answers []Answer
	// Notes are the queries' notes and warnings, and what could not be drawn.
	Notes []string
	// Warnings are those of the notes that go under the picture.
	Warnings []string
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
	labels    map[string]map[string]string
	// renamed holds the labels that were given for this figure, by group.
	renamed map[string]string
	// restrictions go under the picture, since it travels without the terminal.
	restrictions string
}

// Draw runs the figure's queries and draws their answers.
func (f Figure) Draw(ctx context.Context, session *queries.Session, args queries.Args) (*Picture, error) {
	j := &job{ctx: ctx, session: session, figure: f, args: queries.Args{}, own: queries.Args{}}
	maps.Copy(j.args, args)
	chosen, err := settings.Load(session.Warehouse().Dir())
	if j.labels = chosen.Labels; err != nil {
		return nil, err
	}
	for _, p := range slices.Concat(f.Own, Common) {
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
	if err := cmp.Or(j.readLabels(), f.draw(j)); err != nil {
		return nil, err
	}
	const mostWarnings = 3
	parts := []string{j.Footnote, j.restrictions}
	for _, warning := range j.Warnings[:min(len(j.Warnings), mostWarnings)] {
		parts = append(parts, "Warning: "+strings.ReplaceAll(warning, "`", "")+".")
	}
	if more := len(j.Warnings) - mostWarnings; more > 0 {
		parts = append(parts, fmt.Sprintf("The command prints %d more.", more))
	}
	j.Footnote = strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " ")
	if err := j.labelSimulated(); err != nil {
		return nil, err
	}
	j.addLetters()
	if j.SmallPrint = j.Footnote; j.own["caption"] == "off" {
		// Simulated data must never pass for real.
		j.Footnote = j.Simulated
	}
	return &j.Picture, nil
}

// Text returns the words that explain the picture, for a paper's caption.
func (p *Picture) Text() string { return strings.TrimSpace(p.Caption + " " + p.SmallPrint) }

func (j *job) readLabels() error {
	j.renamed = map[string]string{}
	for item := range strings.FieldsFuncSeq(j.own["labels"], func(r rune) bool { return r == ',' }) {
		group, label, ok := strings.Cut(item, ":")
		if !ok {
			return fmt.Errorf("labels=%s: write each as group:label, as in WAG/Rij:Epileptic,Wistar:Control", j.own["labels"])
		}
		j.renamed[strings.TrimSpace(group)] = strings.TrimSpace(label)
	}
	return nil
}

func (j *job) addLetters() {
	const alphabet = 26
	first, wanted := map[string]rune{"upper": 'A', "lower": 'a'}[j.own["letters"]]
	panels := slices.DeleteFunc(slices.Clone(j.Panels), func(p *chart.Panel) bool { return p.Height > 0 && p.Y.Label == "" && p.Title == "" })
	for i, p := range panels {
		if wanted && len(panels) > 1 && len(panels) <= alphabet {
			p.Letter = string(first + rune(i))
		}
	}
}

func (j *job) warn(warnings ...string) {
	for _, warning := range warnings {
		// One row's warning is often another's with something added.
		if !slices.ContainsFunc(j.Warnings, func(said string) bool { return strings.Contains(said, warning) }) {
			j.Warnings = append(slices.DeleteFunc(j.Warnings, func(said string) bool { return strings.Contains(warning, said) }), warning)
		}
	}
}

func (j *job) labelSimulated() error {
	counts, err := j.part("simulated", map[string]any{"recording": j.own["recording"]})
	if err != nil {
		return err
	}
	switch simulated, all := counts.Rows[0][0], counts.Rows[0][1]; simulated {
	case int64(0):
	case all:
		j.Simulated = "Simulated data."
	default:
		j.Simulated = "The warehouse holds simulated data."
	}
	j.Footnote = strings.TrimSpace(j.Simulated + " " + j.Footnote)
	return nil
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

// refuseArgs is for a figure that has no query to which it could pass what is not its own.
func (j *job) refuseArgs() error {
	if keys := slices.Sorted(maps.Keys(j.args)); len(keys) > 0 {
		return fmt.Errorf("there is no parameter %q; `eegdb plot %s --help` lists them", keys[0], j.figure.Name)
	}
	return nil
}
