package chart

import (
	"image"
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The neutral colours.
var (
	Black = rgb(0x000000)
	Grey  = rgb(0x595959)
	Pale  = rgb(0xe3e3e3)
	White = rgb(0xffffff)
)

// Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
var seriesColors = [MaxSeries]uint32{0xd55e00, 0x0072b2, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000, 0x999999}

// MaxSeries is the number of series that colour can tell apart.
const MaxSeries = 8

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

// Marker is the shape of a point.
type Marker int

// The markers.
const (
	NoMarker Marker = iota
	Circle
	Square
	Triangle
	Diamond
	Ring
)

// Style is how a series looks: a line if Width is set, and markers if Marker is.
type Style struct {
	Color  color.Color
	Width  vg.Length
	Dashes []vg.Length
	Marker Marker
	// Radius is the marker's; zero means 1.8 points.
	Radius vg.Length
}

// Color returns the colour of the i-th series.
func Color(i int) color.NRGBA { return rgb(seriesColors[i%MaxSeries]) }

// Hex returns the colour written as #rrggbb.
func Hex(text string) color.NRGBA {
	value, _ := strconv.ParseUint(strings.TrimPrefix(text, "#"), 16, 24)
	return rgb(uint32(value))
}

// Dots returns the i-th series' markers. Their shapes differ too, for print in grey.
func Dots(i int) Style { return Style{Color: Color(i), Marker: Circle + Marker(i%4)} }

// Line returns the i-th series' line.
func Line(i int) Style { return Style{Color: Color(i), Width: 1} }

// Faint returns c with an opacity from 0 to 1.
func Faint(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255 * opacity)
	return c
}

func (s Style) line() draw.LineStyle {
	return draw.LineStyle{Color: s.Color, Width: s.Width, Dashes: s.Dashes}
}

func (s Style) mark(c draw.Canvas, at vg.Point) {
	r := s.Radius
	if r == 0 {
		r = 1.8
	}
	var path vg.Path
	polygon := func(corners int, radius vg.Length, turn float64) {
		for i := range corners {
			sin, cos := math.Sincos(turn + 2*math.Pi*float64(i)/float64(corners))
			path.Line(vg.Point{X: at.X + radius*vg.Length(sin), Y: at.Y + radius*vg.Length(cos)})
		}
		path[0].Type = vg.MoveComp
	}
	switch s.Marker {
	case Square:
		polygon(4, 1.25*r, math.Pi/4)
	case Triangle:
		polygon(3, 1.35*r, 0)
	case Diamond:
		polygon(4, 1.25*r, 0)
	default:
		// Four Bézier arcs, since the formats disagree about true ones.
		k, d := vg.Length(0.5523), vg.Point{X: r}
		path.Move(at.Add(d))
		for range 4 {
			next := vg.Point{X: -d.Y, Y: d.X}
			path.CubeTo(at.Add(d).Add(next.Scale(k)), at.Add(next).Add(d.Scale(k)), at.Add(next))
			d = next
		}
	}
	path.Close()
	if s.Marker == Ring {
		c.SetLineStyle(draw.LineStyle{Color: White, Width: 2})
		c.Stroke(path)
		c.SetLineStyle(draw.LineStyle{Color: s.Color, Width: 0.9})
		c.Stroke(path)
		return
	}
	c.SetColor(s.Color)
	c.Fill(path)
}

func fillRect(c draw.Canvas, fill color.Color, r vg.Rectangle) {
	c.SetColor(fill)
	c.Fill(r.Path())
}

// Scale maps the fixed range of an axis to colours.
type Scale struct {
	Axis    Axis
	palette color.Palette
}

// levels is odd, so that the middle of a diverging scale has a colour of its own.
const levels = 127

// Diverging returns Brewer's scale from blue through white to red.
func Diverging(label string, low, high float64) *Scale {
	return newScale(label, low, high, 0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7, 0xfddbc7, 0xf4a582, 0xd6604d, 0xb2182b)
}

// Sequential returns van der Walt and Smith's viridis, from dark to light.
func Sequential(label string, low, high float64) *Scale {
	return newScale(label, low, high, 0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725)
}

func newScale(label string, low, high float64, anchors ...uint32) *Scale {
	s := &Scale{Axis: Axis{Label: label}}
	if !(high > low) {
		high = low + 1
	}
	s.Axis.Fix(low, high)
	for level := range levels {
		place := float64(level) / (levels - 1) * float64(len(anchors)-1)
		i := min(int(place), len(anchors)-2)
		a, b := rgb(anchors[i]), rgb(anchors[i+1])
		mix := func(a, b uint8) uint8 {
			return uint8(math.Round(float64(a) + (place-float64(i))*(float64(b)-float64(a))))
		}
		s.palette = append(s.palette, color.NRGBA{R: mix(a.R, b.R), G: mix(a.G, b.G), B: mix(a.B, b.B), A: 255})
	}
	s.palette = append(s.palette, Missing)
	return s
}

// Missing is what a scale gives NaN. No value has this colour.
var Missing = rgb(0xbdbdbd)

func (s *Scale) level(v float64) uint8 {
	if math.IsNaN(v) {
		return levels
	}
	return uint8(math.Round((levels - 1) * min(max((v-s.Axis.low)/(s.Axis.high-s.Axis.low), 0), 1)))
}

// At returns the colour of a value.
func (s *Scale) At(v float64) color.Color { return s.palette[s.level(v)] }

func (s *Scale) drawBar(area draw.Canvas) {
	bar := area
	bar.Min.X, bar.Max.X = area.Max.X+barGap, area.Max.X+barGap+barWidth
	const pixels = 32
	strip := image.NewPaletted(image.Rect(0, 0, pixels, 4*levels), s.palette)
	for i := range strip.Pix {
		strip.Pix[i] = uint8(levels - 1 - i/pixels/4)
	}
	bar.DrawImage(bar.Rectangle, strip)
	s.Axis.ruler(bar.Size().Y, true).drawBeside(bar, bar.Max.X, 1)
}

// Contrast returns black or white, whichever reads better on a background.
func Contrast(background color.Color) color.Color {
	if color.GrayModel.Convert(background).(color.Gray).Y < 128 {
		return White
	}
	return Black
}
