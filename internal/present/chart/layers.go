package chart

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// Layer is something drawn in a panel, in the units of its axes.
type Layer interface {
	extend(x, y *Axis)
	draw(f frame)
}

// Series is a line through points, their markers, or both.
type Series struct {
	X, Y  []float64
	Style Style
	// Guide keeps it from widening the axes; what lies beyond them is cut off.
	Guide bool
}

func (s Series) extend(x, y *Axis) {
	for i := range s.X {
		if !s.Guide && x.accepts(s.X[i]) && y.accepts(s.Y[i]) {
			x.Include(s.X[i])
			y.Include(s.Y[i])
		}
	}
}

// runs returns the unbroken stretches of the points 0 to n-1 that are ok.
func runs(n int, ok func(i int) bool) (list [][2]int) {
	for i := 0; i < n; i++ {
		first := i
		for i < n && ok(i) {
			i++
		}
		if i > first {
			list = append(list, [2]int{first, i})
		}
	}
	return list
}

func (f frame) points(x, y []float64) []vg.Point {
	points := make([]vg.Point, len(x))
	for i := range x {
		points[i] = f.at(x[i], y[i])
	}
	return points
}

func (s Series) draw(f frame) {
	// The slack keeps a line that runs along an edge.
	inside := f.Canvas
	inside.Min, inside.Max = inside.Min.Sub(vg.Point{X: 0.01, Y: 0.01}), inside.Max.Add(vg.Point{X: 0.01, Y: 0.01})
	var path vg.Path
	var marked []vg.Point
	for _, r := range runs(len(s.X), func(i int) bool { return f.holds(s.X[i], s.Y[i]) }) {
		points := f.points(s.X[r[0]:r[1]], s.Y[r[0]:r[1]])
		if s.Style.Marker != NoMarker {
			marked = append(marked, points...)
		}
		if s.Style.Width == 0 || len(points) < 2 {
			continue
		}
		for _, line := range inside.ClipLinesXY(points) {
			path.Move(line[0])
			for _, p := range line[1:] {
				path.Line(p)
			}
		}
	}
	if len(path) > 0 {
		f.SetLineStyle(s.Style.line())
		f.Stroke(path)
	}
	for _, p := range marked {
		if inside.Contains(p) {
			s.Style.mark(f.Canvas, p)
		}
	}
}

// Level is a line across the panel.
type Level struct {
	Y     float64
	Style Style
}

func (l Level) extend(_, y *Axis) { y.Include(l.Y) }

func (l Level) draw(f frame) {
	Series{X: []float64{f.x.low, f.x.high}, Y: []float64{l.Y, l.Y}, Style: l.Style}.draw(f)
}

// Band is the area between two curves.
type Band struct {
	X, Low, High []float64
	Color        color.Color
}

func (b Band) extend(x, y *Axis) {
	Series{X: b.X, Y: b.Low}.extend(x, y)
	Series{X: b.X, Y: b.High}.extend(x, y)
}

func (b Band) draw(f frame) {
	for _, r := range runs(len(b.X), func(i int) bool { return f.holds(b.X[i], b.Low[i]) && f.holds(b.X[i], b.High[i]) }) {
		back := f.points(b.X[r[0]:r[1]], b.High[r[0]:r[1]])
		slices.Reverse(back)
		f.FillPolygon(b.Color, f.ClipPolygonXY(append(f.points(b.X[r[0]:r[1]], b.Low[r[0]:r[1]]), back...)))
	}
}

// Box is a filled rectangle. An infinite side stops at the panel's edge.
type Box struct {
	Left, Right, Bottom, Top float64
	Color                    color.Color
}

// Boxes are cut to the axes, which they do not widen. However narrow, each can be seen.
type Boxes []Box

func (Boxes) extend(_, _ *Axis) {}

func (boxes Boxes) draw(f frame) {
	// The overlap hides the seams that smoothing leaves between neighbours.
	overlap := vg.Point{X: 0.12, Y: 0.12}
	var order []color.Color
	paths := map[color.Color]vg.Path{}
	for _, b := range boxes {
		left, right, bottom, top := max(b.Left, f.x.low), min(b.Right, f.x.high), max(b.Bottom, f.y.low), min(b.Top, f.y.high)
		if !(left <= right && bottom <= top) {
			continue
		}
		if paths[b.Color] == nil {
			order = append(order, b.Color)
		}
		paths[b.Color] = append(paths[b.Color], vg.Rectangle{Min: f.at(left, bottom).Sub(overlap), Max: f.at(right, top).Add(overlap)}.Path()...)
	}
	for _, c := range order {
		f.SetColor(c)
		f.Fill(paths[c])
	}
}

// Raster fills the panel with values in rows, lowest row first, coloured by a scale.
type Raster struct {
	Rows  [][]float64
	Scale *Scale
}

func (Raster) extend(_, _ *Axis) {}

func (r Raster) draw(f frame) {
	picture := image.NewPaletted(image.Rect(0, 0, len(r.Rows[0]), len(r.Rows)), r.Scale.palette)
	for i, row := range r.Rows {
		for j, v := range row {
			picture.SetColorIndex(j, len(r.Rows)-1-i, r.Scale.level(v))
		}
	}
	f.DrawImage(f.Rectangle, picture)
}

// Text is one line, centred on a point or, if Above, standing on it.
type Text struct {
	X, Y  float64
	Text  string
	Above bool
	// Color is black unless set.
	Color color.Color
}

func (Text) extend(_, _ *Axis) {}

func (t Text) draw(f frame) {
	if math.IsNaN(t.X + t.Y) {
		return
	}
	face, at := smallText, f.at(t.X, t.Y)
	if t.Color != nil {
		face.color = t.Color
	}
	if at.Y += face.leading() / 2; t.Above {
		at.Y += face.leading()/2 + 0.7
	}
	face.lines(f.Canvas, []string{printable(t.Text)}, at, 0.5)
}
