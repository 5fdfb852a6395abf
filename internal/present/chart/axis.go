package chart

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Axis is a range of values. Unless fixed, it holds the data with a little room to spare.
type Axis struct {
	Label string
	Log   bool
	// FromZero starts the axis at zero, for what cannot be negative.
	FromZero bool
	// Bare leaves out the text, for a panel that stands on another with the same axis.
	Bare bool
	// Ticks, if set, replace the automatic ones.
	Ticks []Tick

	low, high   float64
	used, fixed bool
}

// Tick is a labelled value.
type Tick struct {
	Value float64
	Label string

	// exponent is printed raised after the label.
	exponent string
}

// Fix sets the range.
func (a *Axis) Fix(low, high float64) { a.low, a.high, a.used, a.fixed = low, high, true, true }

// Categories returns an axis with the names at 0, 1, 2 and so on.
func Categories(label string, names []string) Axis {
	a := Axis{Label: label}
	for i, name := range names {
		a.Ticks = append(a.Ticks, Tick{Value: float64(i), Label: name})
	}
	a.Fix(-0.5, float64(len(names))-0.5)
	return a
}

// Include widens the range to hold the values.
func (a *Axis) Include(values ...float64) {
	for _, v := range values {
		switch {
		case a.fixed || !a.accepts(v):
		case a.used:
			a.low, a.high = min(a.low, v), max(a.high, v)
		default:
			a.low, a.high, a.used = v, v, true
		}
	}
}

func (a *Axis) merge(other Axis) {
	if other.used {
		a.Include(other.low, other.high)
	}
}

func (a *Axis) accepts(v float64) bool { return v-v == 0 && (v > 0 || !a.Log) }

func (a *Axis) limits() (low, high float64) {
	const spare = 0.04
	low, high = a.low, a.high
	switch {
	case a.fixed && low < high:
		return low, high
	case a.Log && !a.used:
		return 1, 10
	case a.Log:
		room := max(math.Pow(high/low, spare), math.Sqrt(4*low/high))
		return low / room, high * room
	case a.FromZero && high <= 0:
		return -spare, 1
	case a.FromZero:
		return -spare * high, (1 + spare) * high
	case high-low <= 1e-9*math.Abs(high):
		room := max(0.1*math.Abs(high), 0.5)
		return low - room, high + room
	}
	return low - spare*(high-low), high + spare*(high-low)
}

const tickLength = 2.5

// ruler is an axis of a known length, with its ticks and text worked out.
type ruler struct {
	Axis
	vertical bool
	minor    []float64
	label    []string
	// wrapped holds each tick's lines. If turned, they are set upright for want of room.
	wrapped [][]string
	turned  bool
}

func (a Axis) ruler(length vg.Length, vertical bool) ruler {
	r := ruler{Axis: a, vertical: vertical}
	r.low, r.high = a.limits()
	spacing := vg.Length(38)
	if vertical {
		spacing = 20
	}
	switch most := max(int(length/spacing), 3); {
	case a.Ticks != nil:
	case a.Log:
		r.Ticks, r.minor = logTicks(r.low, r.high, max(int(length/17), 3))
	default:
		r.Ticks = linearTicks(r.low, r.high, min(most+1, 8))
	}
	if a.Bare {
		return r
	}
	r.label = labelText.wrap(a.Label, length+12)
	slot := length/vg.Length(max(len(r.Ticks), 1)) - 2
	for _, t := range a.Ticks {
		r.turned = r.turned || !vertical && (tickText.widest(strings.Fields(t.Label)) > slot || len(tickText.wrap(t.Label, slot)) > 3)
	}
	if vertical || r.turned || a.Ticks == nil {
		slot = 110
	}
	for _, t := range r.Ticks {
		r.wrapped = append(r.wrapped, tickText.wrap(t.Label, slot))
	}
	return r
}

func (r ruler) fraction(v float64) float64 {
	if r.Log {
		return math.Log(v/r.low) / math.Log(r.high/r.low)
	}
	return (v - r.low) / (r.high - r.low)
}

// tickDepth is the room that the ticks and their text take, across the axis.
func (r ruler) tickDepth() vg.Length {
	var depth vg.Length
	for i, lines := range r.wrapped {
		if r.vertical || r.turned {
			depth = max(depth, tickText.widest(lines)+exponentText.width(r.Ticks[i].exponent))
		} else {
			depth = max(depth, vg.Length(len(lines))*tickText.leading())
		}
	}
	return tickLength + 2 + depth
}

func (r ruler) depth() vg.Length {
	if r.Bare {
		return tickLength
	}
	return r.tickDepth() + 2 + vg.Length(len(r.label))*labelText.leading()
}

var axisLine = draw.LineStyle{Color: Black, Width: 0.5}

func (r ruler) shows(v float64) bool { return r.fraction(v) > -1e-9 && r.fraction(v) < 1+1e-9 }

func (r ruler) drawBelow(c draw.Canvas) {
	y := c.Min.Y
	c.StrokeLine2(axisLine, c.Min.X, y, c.Max.X, y)
	for _, v := range r.minor {
		c.StrokeLine2(axisLine, c.X(r.fraction(v)), y, c.X(r.fraction(v)), y-tickLength/2)
	}
	for i, t := range r.Ticks {
		if !r.shows(t.Value) {
			continue
		}
		at := vg.Point{X: c.X(r.fraction(t.Value)), Y: y - tickLength - 2}
		c.StrokeLine2(axisLine, at.X, y, at.X, y-tickLength)
		switch {
		case r.Bare:
		case r.turned:
			at.X -= vg.Length(len(r.wrapped[i])) * tickText.leading() / 2
			tickText.upright(c, r.wrapped[i], at, 1)
		default:
			t.draw(c, r.wrapped[i], at, 0.5)
		}
	}
	labelText.lines(c, r.label, vg.Point{X: c.Center().X, Y: y - r.tickDepth() - 1}, 0.5)
}

// drawBeside draws a vertical axis at x, with its text on the left (side -1) or the right (1).
func (r ruler) drawBeside(c draw.Canvas, x, side vg.Length) {
	c.StrokeLine2(axisLine, x, c.Min.Y, x, c.Max.Y)
	for _, v := range r.minor {
		c.StrokeLine2(axisLine, x, c.Y(r.fraction(v)), x+side*tickLength/2, c.Y(r.fraction(v)))
	}
	for i, t := range r.Ticks {
		if r.shows(t.Value) {
			y := c.Y(r.fraction(t.Value))
			c.StrokeLine2(axisLine, x, y, x+side*tickLength, y)
			t.draw(c, r.wrapped[i], vg.Point{X: x + side*(tickLength+2), Y: y + vg.Length(len(r.wrapped[i]))*tickText.leading()/2}, (1-side)/2)
		}
	}
	x += side * (r.tickDepth() + 2)
	if side < 0 {
		x -= vg.Length(len(r.label)) * labelText.leading()
	}
	labelText.upright(c, r.label, vg.Point{X: x, Y: c.Center().Y}, 0.5)
}

func (t Tick) draw(c draw.Canvas, lines []string, at vg.Point, align vg.Length) {
	at.X -= align * exponentText.width(t.exponent)
	tickText.lines(c, lines, at, align)
	if t.exponent != "" {
		exponentText.lines(c, []string{t.exponent}, vg.Point{X: at.X + (1-align)*tickText.widest(lines), Y: at.Y + 1}, 0)
	}
}

// linearTicks returns the multiples of the finest round step that gives no more than most,
// or of a finer one if that would leave under two.
func linearTicks(low, high float64, most int) []Tick {
	for power := int(math.Floor(math.Log10((high - low) / float64(most+1)))); ; power++ {
		for _, digit := range []float64{1, 2, 5} {
			step := digit * math.Pow10(power)
			first, last := math.Ceil(low/step-1e-9), math.Floor(high/step+1e-9)
			if last-first >= float64(most) {
				continue
			} else if last <= first {
				return linearTicks(low, high, most+1)
			}
			var ticks []Tick
			for i := range int(last-first) + 1 {
				v := (first + float64(i)) * step
				label := strconv.FormatFloat(v, 'f', max(-power, 0), 64)
				if size := max(-low, high); size < 1e-4 || size > 1e7 {
					label = strconv.FormatFloat(v, 'g', 12, 64)
				}
				ticks = append(ticks, Tick{Value: v, Label: Minus(label)})
			}
			return ticks
		}
	}
}

func logTicks(low, high float64, most int) (ticks []Tick, minor []float64) {
	decades := math.Log10(high / low)
	if decades < 0.8 {
		return linearTicks(low, high, min(most, 5)), nil
	}
	every := max(min(int(math.Ceil(decades/float64(most-1))), int(decades/2)), 1)
	plain := low > 0.005 && high < 2e4
	for power := int(math.Floor(math.Log10(low))); float64(power) <= math.Log10(high)+1e-9; power++ {
		for digit := 1; digit <= 9; digit++ {
			v := float64(digit) * math.Pow10(power)
			switch {
			case v < low*(1-1e-9) || v > high*(1+1e-9):
			case digit == 1 && power%every == 0 && !plain && decades >= 2:
				ticks = append(ticks, Tick{Value: v, Label: "10", exponent: Minus(strconv.Itoa(power))})
			case digit == 1 && power%every == 0, decades < 2 && (digit == 2 || digit == 5):
				ticks = append(ticks, Tick{Value: v, Label: strconv.FormatFloat(v, 'f', max(-power, 0), 64)})
			case digit == 1 || decades < 7:
				minor = append(minor, v)
			}
		}
	}
	return ticks, minor
}

// Minus replaces the hyphens of a printed number with minus signs.
func Minus(number string) string { return strings.ReplaceAll(number, "-", "−") }
