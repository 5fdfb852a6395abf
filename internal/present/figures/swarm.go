package figures

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/internal/text/tabular"
)

const maxGroups = 60

// arrangement places groups along the x axis. The first of several columns that make them is shown by colour.
type arrangement struct {
	across, coloured []string
	axis             chart.Axis
	key              []chart.Entry
	places, series   map[string]int
}

// arrange takes the groups from a's rows.
func (j *job) arrange(a answer, columns []string) (*arrangement, error) {
	r := &arrangement{across: columns, places: map[string]int{}, series: map[string]int{}}
	distinct := func(columns []string) []answer {
		return a.splitBy(func(row []any) string { return a.key(row, columns) })
	}
	if n := len(distinct(columns)); n > maxGroups {
		return nil, j.nothing("there are %d groups, and %d fit side by side; group more coarsely with by=", n, maxGroups)
	}
	if len(columns) > 1 && len(distinct(columns[:1])) <= chart.MaxSeries {
		r.coloured, r.across = columns[:1], columns[1:]
		for i, g := range distinct(r.coloured) {
			r.series[a.key(g.Rows[0], r.coloured)] = i
			r.key = append(r.key, chart.Entry{Label: a.describe(g.Rows[0], r.coloured), Style: chart.Dots(i)})
		}
	}
	categories := distinct(r.across)
	if r.coloured != nil {
		slices.SortStableFunc(categories, func(x, y answer) int { return a.order(x.Rows[0], y.Rows[0], r.across) })
	}
	var names []string
	label := ""
	for i, g := range categories {
		r.places[a.key(g.Rows[0], r.across)] = i
		name := cmp.Or(a.describe(g.Rows[0], r.across), "all")
		if len(r.across) == 1 {
			name, label = plain(g.Rows[0][a.Index(r.across[0])]), Heading(r.across[0])
		}
		if label == Heading("stage") {
			name = kindName(name)
		}
		names = append(names, name)
	}
	r.axis = chart.Categories(label, names)
	return r, nil
}

// order sorts rows as the queries do, but keeps the classes of spindle and the stages as they come.
func (a answer) order(x, y []any, columns []string) int {
	for _, column := range columns {
		p, q := x[a.Index(column)], y[a.Index(column)]
		spindle, _ := kinds.Find(kinds.Spindle)
		known := map[string][]string{"class": slices.Concat(spindle.Classes, []string{"unclassified"}), "stage": kinds.Names(kinds.Stages)}[column]
		if known == nil {
			known = a.statement.Orders[column]
		}
		if i, k := slices.Index(known, tabular.Text(p)), slices.Index(known, tabular.Text(q)); i >= 0 && k >= 0 {
			p, q = int64(i), int64(k)
		}
		switch c := cmp.Or(cmp.Compare(tabular.Float(p), tabular.Float(q)), cmp.Compare(tabular.Text(p), tabular.Text(q))); {
		case c == 0:
		case p == nil || q == nil:
			return -c
		default:
			return c
		}
	}
	return 0
}

// slot is a group's place on the x axis.
type slot struct {
	x, width float64
	style    chart.Style
}

func (r *arrangement) slot(a answer) slot {
	place, series := r.places[a.key(a.Rows[0], r.across)], r.series[a.key(a.Rows[0], r.coloured)]
	n := float64(max(len(r.series), 1))
	s := slot{x: float64(place) + 0.8*(float64(series)-(n-1)/2)/n, width: min(0.8/n, 0.2*float64(len(r.places))), style: chart.Dots(series)}
	if r.coloured == nil {
		if s.style = chart.Dots(1); len(r.across) == 1 && len(r.places) <= 4 && r.across[0] != "age_months" {
			s.style = chart.Dots(place)
		}
	}
	return s
}

// swarm spreads near-equal values sideways, so that each can be seen. The points keep the values' order.
func (s slot) swarm(values []float64, span float64) chart.Series {
	var rising []int
	for i, v := range values {
		if !math.IsNaN(v) {
			rising = append(rising, i)
		}
	}
	slices.SortStableFunc(rising, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	x := make([]float64, len(values))
	for first := 0; first < len(rising); {
		n := 1
		for first+n < len(rising) && values[rising[first+n]]-values[rising[first]] <= span/35 {
			n++
		}
		for i := range n {
			// From the middle outwards, so that a row does not look like a trend.
			rank := (n-1)/2 + (i+1)/2*(2*(i%2)-1)
			x[rising[first+i]] = s.x + (float64(rank)-float64(n-1)/2)*s.width*min(0.8/float64(n), 0.22)
		}
		first += n
	}
	style := s.style
	if len(rising) > 30 {
		style.Radius = 1
	}
	return chart.Series{X: x, Y: values, Style: style}
}

var (
	thin   = chart.Style{Color: chart.Black, Width: 0.6}
	dashed = chart.Style{Color: chart.Grey, Width: 0.6, Dashes: []vg.Length{3, 2}}
)

// centre is a bar at a group's middle value, with whiskers if the spread is known.
func (s slot) centre(middle, spread float64) []chart.Layer {
	nan, wide, narrow := math.NaN(), 0.48*s.width, 0.12*s.width
	low, high := middle-spread, middle+spread
	return []chart.Layer{
		chart.Series{X: []float64{s.x - wide, s.x + wide}, Y: []float64{middle, middle}, Style: chart.Style{Color: chart.Black, Width: 1}},
		chart.Series{
			X: []float64{s.x, s.x, nan, s.x - narrow, s.x + narrow, nan, s.x - narrow, s.x + narrow},
			Y: []float64{low, high, nan, low, low, nan, high, high}, Style: thin,
		},
	}
}

// spanOf returns the range of values that an axis will show, roughly.
func spanOf(values []float64, axis chart.Axis) float64 {
	if values = known(values); len(values) == 0 {
		return 0
	} else if axis.FromZero {
		return slices.Max(values)
	}
	return slices.Max(values) - slices.Min(values)
}
