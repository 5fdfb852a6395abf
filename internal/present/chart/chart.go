// Package chart lays out panels of data at print size and writes them as SVG, PDF or PNG.
// It knows nothing of EEG. A value that is NaN is never drawn: it breaks a line and leaves out a point.
package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The widths of one and of two columns of a journal's page.
const (
	OneColumn  = 89 * vg.Millimeter
	TwoColumns = 183 * vg.Millimeter
)

const (
	border    = 4
	columnGap = 12
	// overhang is the room for the last label of an x axis.
	overhang  = 8
	rowGap    = 8
	barWidth  = 7
	barGap    = 6
	leastSide = 30
)

// Chart is a grid of panels, with a key above and a footnote below.
type Chart struct {
	Panels []*Panel
	// Columns is the number of panels in a row. Zero chooses up to three.
	Columns int
	// Width is that of the whole. Zero means OneColumn for one panel and TwoColumns for more.
	Width    vg.Length
	Key      []Entry
	Footnote string
}

// Entry explains a style in the key. It shows a marker, a line, both, or else a patch of colour.
type Entry struct {
	Label string
	Style Style
}

// Panel is a pair of axes and what is drawn between them.
type Panel struct {
	// Letter stands at its top left corner.
	Letter string
	Title  string
	// Subtitle goes under the title in smaller type.
	Subtitle string
	X, Y     Axis
	// Height is that of the data's area; Square makes it equal the width instead. Zero suits the width.
	Height vg.Length
	Square bool
	// Bar, if set, is explained by a colour bar at the end of the row, whose panels must share it.
	Bar    *Scale
	Layers []Layer
	// Counts stand in a row above the data, if they fit.
	Counts []Count
}

// Count is the number of values in the group at a place.
type Count struct {
	X float64
	N int
}

// Add draws layers over the earlier ones, and widens the axes that are not fixed to hold them.
func (p *Panel) Add(layers ...Layer) {
	for _, l := range layers {
		l.extend(&p.X, &p.Y)
	}
	p.Layers = append(p.Layers, layers...)
}

// Underlay is Add, beneath the earlier layers.
func (p *Panel) Underlay(layers ...Layer) {
	above := p.Layers
	p.Layers = nil
	p.Add(layers...)
	p.Layers = append(p.Layers, above...)
}

// ShareAxes gives the panels the same ranges.
func ShareAxes(panels []*Panel) {
	var x, y Axis
	for _, p := range panels {
		x.merge(p.X)
		y.merge(p.Y)
	}
	for _, p := range panels {
		p.X.merge(x)
		p.Y.merge(y)
	}
}

// frame is a panel in its place on the page.
type frame struct {
	draw.Canvas
	x, y ruler
}

func (f frame) at(x, y float64) vg.Point {
	return vg.Point{X: f.X(f.x.fraction(x)), Y: f.Y(f.y.fraction(y))}
}

func (f frame) holds(x, y float64) bool { return f.x.accepts(x) && f.y.accepts(y) }

// placed is a panel with its area, whose Y is measured downwards from the top of the page.
type placed struct {
	*Panel
	left, top, width, height vg.Length
	x, y                     ruler
	title, subtitle          []string
	endsRow                  bool
	// margin is the room to the left of the area.
	margin vg.Length
}

type page struct {
	width, height vg.Length
	panels        []placed
	key           []placedEntry
	footnote      []string
}

func (c *Chart) columns() int {
	switch n := len(c.Panels); {
	case c.Columns > 0:
		return min(c.Columns, n)
	case n == 4:
		return 2
	default:
		return min(n, 3)
	}
}

// layout gives all areas the same width and aligns them. The page is as high as they need.
func (c *Chart) layout() page {
	columns := c.columns()
	pg := page{width: c.Width}
	if pg.width == 0 {
		if pg.width = TwoColumns; len(c.Panels) == 1 {
			pg.width = OneColumn
		}
	}
	// The margins depend on how the labels wrap, and so on the size that the margins leave.
	n, width := vg.Length(columns), vg.Length(200)
	var left, right vg.Length
	for range 3 {
		for _, p := range c.Panels {
			q := place(p, width, width)
			left, right = max(left, q.y.depth()+3), max(right, overhang)
			if p.Bar != nil {
				right = max(right, barGap+barWidth+p.Bar.Axis.ruler(q.height, true).depth())
			}
		}
		width = max((pg.width-2*border-(n-1)*columnGap-right)/n-left, leastSide)
	}
	pg.width = 2*border + (n-1)*columnGap + n*(width+left) + right

	var top vg.Length
	pg.key, top = placeKey(c.Key, border+left, pg.width-border)
	for first := 0; first < len(c.Panels); first += columns {
		var row []placed
		var above, below vg.Length
		for i, p := range c.Panels[first:min(first+columns, len(c.Panels))] {
			q := place(p, width, width+overhang)
			q.left = border + left + vg.Length(i)*(left+width+columnGap)
			q.endsRow = i == columns-1 || first+i == len(c.Panels)-1
			q.margin = left
			above = max(above, vg.Length(max(len(q.title), len(q.Letter)))*titleText.leading()+vg.Length(len(q.subtitle)+min(len(q.Counts), 1))*smallText.leading())
			below = max(below, q.height+q.x.depth())
			row = append(row, q)
		}
		for _, q := range row {
			q.top = top + above + 4
			pg.panels = append(pg.panels, q)
		}
		if top += above + 4 + below; !c.Panels[first].X.Bare {
			top += rowGap
		}
	}
	pg.footnote = footText.wrap(c.Footnote, pg.width-2*border)
	pg.height = vg.Length(math.Ceil(float64(top - rowGap + vg.Length(len(pg.footnote))*footText.leading() + border + 2)))
	return pg
}

func place(p *Panel, width, titleWidth vg.Length) placed {
	q := placed{Panel: p, width: width, height: p.Height}
	switch {
	case p.Square:
		q.height = width
	case p.Height == 0:
		q.height = min(max(0.66*width, 110), 140)
	}
	q.x, q.y = p.X.ruler(width, false), p.Y.ruler(q.height, true)
	q.title, q.subtitle = titleText.wrap(p.Title, titleWidth), smallText.wrap(p.Subtitle, titleWidth)
	return q
}

func (pg page) draw(canvas vg.Canvas) {
	c := draw.NewCanvas(canvas, pg.width, pg.height)
	fillRect(c, White, c.Rectangle)
	for _, e := range pg.key {
		e.draw(c)
	}
	for _, p := range pg.panels {
		area := vg.Rectangle{Min: vg.Point{X: p.left, Y: pg.height - p.top - p.height}, Max: vg.Point{X: p.left + p.width, Y: pg.height - p.top}}
		f := frame{draw.Canvas{Canvas: canvas, Rectangle: area}, p.x, p.y}
		for _, l := range p.Layers {
			l.draw(f)
		}
		p.x.drawBelow(f.Canvas)
		p.y.drawBeside(f.Canvas, area.Min.X, -1)
		f.drawCounts(p.Counts)
		y := area.Max.Y + 4 + vg.Length(len(p.subtitle)+min(len(p.Counts), 1))*smallText.leading()
		if p.Letter != "" {
			titleText.lines(c, []string{p.Letter}, vg.Point{X: p.left - p.margin + 2, Y: y + vg.Length(max(len(p.title), 1))*titleText.leading()}, 0)
		}
		smallText.lines(c, p.subtitle, vg.Point{X: p.left, Y: y}, 0)
		titleText.lines(c, p.title, vg.Point{X: p.left, Y: y + vg.Length(len(p.title))*titleText.leading()}, 0)
		if p.Bar != nil && p.endsRow {
			p.Bar.drawBar(f.Canvas)
		}
	}
	footText.lines(c, pg.footnote, vg.Point{X: border, Y: border + vg.Length(len(pg.footnote))*footText.leading() - 2}, 0)
}

func (f frame) drawCounts(counts []Count) {
	if len(counts) == 0 {
		return
	}
	face, y := smallText, f.Max.Y+2+smallText.leading()
	face.color = Grey
	if f.Size().X/vg.Length(len(counts)) < 5 {
		return
	}
	face.lines(f.Canvas, []string{"n ="}, vg.Point{X: f.Min.X - 3, Y: y}, 1)
	for _, c := range counts {
		face.lines(f.Canvas, []string{strconv.Itoa(c.N)}, vg.Point{X: f.X(f.x.fraction(c.X)), Y: y}, 0.5)
	}
}

type placedEntry struct {
	Style
	lines     []string
	left, top vg.Length
}

const swatch = 14

// placeKey flows the entries into lines and returns where the last line ends.
func placeKey(entries []Entry, left, right vg.Length) (key []placedEntry, bottom vg.Length) {
	x, top, bottom := left, vg.Length(border), vg.Length(border)
	for _, e := range entries {
		lines := tickText.wrap(e.Label, right-left-swatch-3)
		width := swatch + 3 + tickText.widest(lines)
		if x > left && x+width > right {
			x, top = left, bottom
		}
		key = append(key, placedEntry{e.Style, lines, x, top})
		x, bottom = x+width+9, max(bottom, top+vg.Length(len(lines))*tickText.leading()+2)
	}
	return key, bottom
}

func (e placedEntry) draw(c draw.Canvas) {
	top := c.Max.Y - e.top
	y := top - tickText.leading()/2
	if e.Width > 0 {
		c.StrokeLine2(e.line(), e.left, y, e.left+swatch, y)
	}
	if e.Marker != NoMarker {
		e.mark(c, vg.Point{X: e.left + swatch/2, Y: y})
	} else if e.Width == 0 && e.Color != nil {
		fillRect(c, e.Color, vg.Rectangle{Min: vg.Point{X: e.left + 3, Y: y - 3}, Max: vg.Point{X: e.left + swatch, Y: y + 3}})
	}
	tickText.lines(c, e.lines, vg.Point{X: e.left + swatch + 3, Y: top}, 0)
}
