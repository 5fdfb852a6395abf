package figures

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/queries"
)

const mostOwnRows = 200_000

var (
	pointsFigure = ownFigure("points", "The rows of your own SQL as points; over groups, with their means.",
		`sql="from measures" x=strain y=swds_per_hour color=age_months`, drawPoints)
	linesFigure = ownFigure("lines", "The rows of your own SQL as lines; rows that share an x are averaged.",
		`sql="from measures" x=age_months y=swds_per_hour color=strain`, drawLines)
	barsFigure = ownFigure("bars", "The rows of your own SQL as bars; rows that share an x are averaged.",
		`sql="from measures" x=age_months y=spindles_per_min color=strain`, drawBars)
	heatmapFigure = ownFigure("heatmap", "The rows of your own SQL as coloured cells.",
		`sql="from measures" x=age_months y=subject color=swds_per_hour`, drawHeatmap)
)

// own is the user's result, with its columns named as the result spells them.
type own struct {
	answer
	x, y, color string
	// whole is the result of which this is one panel's share.
	whole answer
}

func ownFigure(name, summary, example string, draw func(*job, own, *chart.Panel) error) Figure {
	return Figure{Name: name, Summary: summary, Example: example, Own: []queries.Param{
		{Name: "sql", Type: "text", Help: "One SQL statement, which may also be given with --sql."},
		{Name: "x", Type: "text", Help: "The column across."},
		{Name: "y", Type: "text", Help: "The column upwards."},
		{Name: "color", Type: "text", Help: "The column that gives the colour."},
		{Name: "panel", Type: "text", Help: "A column whose values get a panel each."},
		{Name: "x_label", Type: "text", Help: "The words on the x axis."},
		{Name: "y_label", Type: "text", Help: "The words on the y axis."},
		{Name: "log", Type: "choices", Choices: []string{"x", "y"}, Help: "The axes that are logarithmic."},
		{Name: "group_order", Type: "text", Help: "Groups to put first, with commas. The others keep the order of the rows."},
		errorParam("sem"),
	}, draw: func(j *job) error {
		o, err := j.askOwn()
		if err == nil {
			err = j.drawPanels(o, draw)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		return nil
	}}
}

func (j *job) askOwn() (o own, err error) {
	if err := j.refuseArgs(); err != nil {
		return o, err
	}
	statements := sqltext.Statements(j.own["sql"])
	if len(statements) != 1 {
		return o, errors.New(`give one SQL statement, as in --sql "from measures"`)
	}
	// As a subquery it can only read.
	statement, err := j.session.Expand(j.ctx, fmt.Sprintf("from (\n%s\n) limit %d", statements[0], mostOwnRows+1), nil)
	if err != nil {
		return o, err
	}
	j.Notes, statement.Text = statement.Notes, statements[0]
	j.warn(statement.Caveats...)
	if o.answer, err = j.run(statement); err != nil {
		return o, err
	}
	if len(o.Rows) > mostOwnRows {
		return o, fmt.Errorf("the result has over %d rows; group or filter them first", mostOwnRows)
	}
	var names []string
	for _, c := range o.Columns {
		names = append(names, c.Name)
	}
	for _, key := range []string{"x", "y", "color", "panel"} {
		i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, j.own[key]) })
		if needed := key == "x" || key == "y" || key == "color" && j.figure.Name == "heatmap"; i >= 0 {
			j.own[key] = names[i]
		} else if needed || j.own[key] != "" {
			return o, fmt.Errorf("%s= must name a column of the result; choose from %s", key, strings.Join(names, ", "))
		}
	}
	o.x, o.y, o.color = j.own["x"], j.own["y"], j.own["color"]
	value := map[bool]string{true: o.color, false: o.y}[j.figure.Name == "heatmap"]
	if !o.has(value) {
		return o, j.nothing("the column %s has no number in any of the %d rows", value, len(o.Rows))
	}
	if missing := len(o.Rows) - len(known(o.numbers(value))); missing > 0 {
		j.note("%d of the %d rows have no %s and are not drawn", missing, len(o.Rows), value)
	}
	for _, axis := range []string{"x", "y"} {
		if strings.Contains(j.own["log"], axis) && slices.ContainsFunc(o.numbers(j.own[axis]), func(v float64) bool { return v <= 0 }) {
			j.note("values of %s that are not above zero cannot be drawn on a logarithmic axis", j.own[axis])
		}
	}
	o.answer = j.relabel(j.ordered(o.answer))
	o.whole = o.answer
	return o, nil
}

// ordered notes the order of the groups: those of group_order=, then the others as they come.
func (j *job) ordered(a answer) answer {
	a.statement.Orders = map[string][]string{}
	first := strings.Split(j.own["group_order"], ",")
	for _, key := range []string{"x", "y", "color", "panel"} {
		if column := j.own[key]; column != "" && !a.has(column) {
			a.statement.Orders[column] = slices.Clone(first)
			for _, same := range a.split(column) {
				a.statement.Orders[column] = append(a.statement.Orders[column], same.text(column))
			}
		}
	}
	return a
}

// levels splits the rows by a column, in the order of its groups.
func (a answer) levels(column string) []answer {
	if column == "" {
		return []answer{a}
	}
	parts := a.splitBy(func(row []any) string { return a.key(row, []string{column}) })
	slices.SortStableFunc(parts, func(p, q answer) int { return a.order(p.Rows[0], q.Rows[0], []string{column}) })
	return parts
}

func (j *job) drawPanels(o own, draw func(*job, own, *chart.Panel) error) error {
	parts := o.levels(j.own["panel"])
	if err := j.checkPanels(len(parts)); err != nil {
		return err
	}
	for _, part := range parts {
		p := &chart.Panel{
			X: chart.Axis{Label: cmp.Or(j.own["x_label"], Heading(o.x)), Log: strings.Contains(j.own["log"], "x")},
			Y: chart.Axis{Label: cmp.Or(j.own["y_label"], Heading(o.y)), Log: strings.Contains(j.own["log"], "y")},
		}
		if column := j.own["panel"]; column != "" {
			p.Title = describe(column, part.cell(column))
		}
		o.answer = part
		if err := draw(j, o, p); err != nil {
			return err
		}
		j.Panels = append(j.Panels, p)
	}
	chart.ShareAxes(j.Panels)
	return nil
}

// eachColour passes the panel's rows of each colour to use.
func (j *job) eachColour(o own, style func(int) chart.Style, use func(rows answer, series int)) error {
	colours := o.whole.levels(o.color)
	if len(colours) > chart.MaxSeries {
		return j.nothing("%s has %d values, and colour tells %d apart; try panel= or heatmap", o.color, len(colours), chart.MaxSeries)
	}
	for i, colour := range colours {
		if o.color == "" {
			use(o.answer, 1)
			continue
		}
		j.explainOnce(describe(o.color, colour.cell(o.color)), style(i))
		for _, rows := range o.levels(o.color) {
			if plain(rows.cell(o.color)) == plain(colour.cell(o.color)) {
				use(rows, i)
			}
		}
	}
	return nil
}

// across returns a function that places a row along an axis: by its number or, if asGroups, by its group.
func (o own) across(column string, axis *chart.Axis, asGroups bool) (func(row answer) float64, error) {
	if !asGroups {
		return func(row answer) float64 { return row.number(column) }, nil
	}
	var names []string
	for _, level := range o.whole.levels(column) {
		names = append(names, plain(level.cell(column)))
	}
	if len(names) > maxGroups {
		return nil, &NothingError{fmt.Sprintf("%s has %d values, and %d fit side by side", column, len(names), maxGroups)}
	}
	*axis = chart.Categories(axis.Label, names)
	return func(row answer) float64 { return float64(slices.Index(names, plain(row.cell(column)))) }, nil
}

// averaged returns the mean and spread of a group's rows, and says in the footnote what they are.
func (j *job) averaged(o own, rows answer) (mean, spread float64) {
	values := known(rows.numbers(o.y))
	mean, sd := stat.MeanStdDev(values, nil)
	if len(values) > 1 {
		j.Footnote = "Where rows share a place, the figure shows " + j.meanAndSpread() + " of those rows."
		if rows.Index("subject") >= 0 && len(rows.split("subject")) < len(rows.Rows) {
			j.warn("some animals have several rows in one group, which makes the error bars too narrow; average each animal's rows first")
		}
	}
	return mean, j.spread(sd, float64(len(values)))
}

// eachSlot passes the rows of each group to use, with their place among the bars or swarms.
func (j *job) eachSlot(o own, p *chart.Panel, style func(int) chart.Style, use func(answer, slot)) error {
	place, err := o.across(o.x, &p.X, true)
	if err != nil {
		return err
	}
	n := float64(len(o.whole.levels(o.color)))
	if o.color == o.x {
		n = 1
	}
	isCounted := len(o.whole.Rows) > len(o.whole.levels(o.x))*int(n)
	return j.eachColour(o, style, func(rows answer, series int) {
		for _, g := range rows.levels(o.x) {
			s := slot{x: place(g), width: 0.8 / max(n, 1.5), style: style(series)}
			if n > 1 {
				s.x += 0.8 * (float64(series) - (n-1)/2) / n
			}
			use(g, s)
			if isCounted {
				p.Counts = append(p.Counts, chart.Count{X: s.x, N: len(known(g.numbers(o.y)))})
			}
		}
	})
}

func drawPoints(j *job, o own, p *chart.Panel) error {
	if o.whole.has(o.x) {
		return j.eachColour(o, chart.Dots, func(rows answer, series int) {
			style := chart.Dots(series)
			if len(o.Rows) > 200 {
				style.Radius = 0.8
			}
			p.Add(chart.Series{X: rows.numbers(o.x), Y: rows.numbers(o.y), Style: style})
		})
	}
	span := spanOf(o.whole.numbers(o.y), p.Y)
	return j.eachSlot(o, p, chart.Dots, func(g answer, s slot) {
		if p.Add(s.swarm(g.numbers(o.y), span)); len(known(g.numbers(o.y))) > 1 {
			p.Underlay(s.centre(j.averaged(o, g))...)
		}
	})
}

func drawBars(j *job, o own, p *chart.Panel) error {
	p.Y.FromZero = !p.Y.Log
	patch := func(series int) chart.Style { return chart.Style{Color: chart.Faint(chart.Color(series), 0.75)} }
	return j.eachSlot(o, p, patch, func(g answer, s slot) {
		mean, spread := j.averaged(o, g)
		p.Add(chart.Boxes{{Left: s.x - 0.45*s.width, Right: s.x + 0.45*s.width, Bottom: min(mean, 0), Top: max(mean, 0), Color: s.style.Color}}, s.centre(mean, spread)[1])
		p.Y.Include(mean)
	})
}

func drawLines(j *job, o own, p *chart.Panel) error {
	const mostWithBars = 40
	place, err := o.across(o.x, &p.X, !o.whole.has(o.x))
	if err != nil {
		return err
	}
	return j.eachColour(o, chart.Line, func(rows answer, series int) {
		var x, means, spreads []float64
		for _, g := range rows.levels(o.x) {
			mean, spread := j.averaged(o, g)
			x, means, spreads = append(x, place(g)), append(means, mean), append(spreads, spread)
		}
		if len(x) <= mostWithBars {
			addMeans(p, x, means, spreads, math.Inf(1), series)
		} else {
			addBand(p, x, means, spreads, series)
		}
	})
}

// cells returns a function that gives the edges of a row's cell along an axis. Numbers reach half-way to their neighbours.
func (o own) cells(column string, axis *chart.Axis) (func(row answer) (low, high float64), error) {
	const mostNamed = 12
	values := slices.Compact(slices.Sorted(slices.Values(known(o.whole.numbers(column)))))
	if len(values) <= mostNamed {
		place, err := o.across(column, axis, true)
		return func(row answer) (float64, float64) { return place(row) - 0.5, place(row) + 0.5 }, err
	}
	edges := []float64{values[0] - (values[1]-values[0])/2}
	for i, v := range values[1:] {
		edges = append(edges, (v+values[i])/2)
	}
	edges = append(edges, 2*values[len(values)-1]-edges[len(edges)-1])
	if axis.Log && edges[0] <= 0 {
		edges[0] = values[0]
	}
	axis.Fix(edges[0], edges[len(values)])
	return func(row answer) (float64, float64) {
		if i, found := slices.BinarySearch(values, row.number(column)); found {
			return edges[i], edges[i+1]
		}
		return math.NaN(), math.NaN()
	}, nil
}

func drawHeatmap(j *job, o own, p *chart.Panel) error {
	across, xErr := o.cells(o.x, &p.X)
	upwards, yErr := o.cells(o.y, &p.Y)
	if err := cmp.Or(xErr, yErr); err != nil {
		return err
	}
	values := known(o.whole.numbers(o.color))
	low, high := slices.Min(values), slices.Max(values)
	if p.Bar = chart.Sequential(Heading(o.color), low, high); low < 0 && high > 0 {
		p.Bar = chart.Diverging(Heading(o.color), -max(-low, high), max(-low, high))
	}
	boxes := chart.Boxes{{Left: math.Inf(-1), Right: math.Inf(1), Bottom: math.Inf(-1), Top: math.Inf(1), Color: chart.Missing}}
	cells := o.splitBy(func(row []any) string { return o.key(row, []string{o.x, o.y}) })
	for _, cell := range cells {
		b := chart.Box{Color: p.Bar.At(stat.Mean(known(cell.numbers(o.color)), nil))}
		b.Left, b.Right = across(cell)
		b.Bottom, b.Top = upwards(cell)
		boxes = append(boxes, b)
	}
	if j.Footnote = "Grey cells have no value."; len(cells) < len(o.Rows) {
		j.Footnote += " A cell with several rows shows their mean."
	}
	p.Add(boxes)
	return nil
}
