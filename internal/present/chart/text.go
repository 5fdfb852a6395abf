package chart

import (
	"image/color"
	"math"
	"slices"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Liberation Sans has Arial's widths, and Latin, Greek and Cyrillic letters.
var (
	fontFiles = map[xfont.Weight][]byte{xfont.WeightNormal: liberationsansregular.TTF, xfont.WeightBold: liberationsansbold.TTF}
	fonts     = sync.OnceValue(func() map[xfont.Weight]*opentype.Font {
		parsed := map[xfont.Weight]*opentype.Font{}
		for weight, file := range fontFiles {
			var err error
			if parsed[weight], err = opentype.Parse(file); err != nil {
				panic(err)
			}
		}
		return parsed
	})
)

type typeface struct {
	size   vg.Length
	weight xfont.Weight
	color  color.Color
}

var (
	titleText    = typeface{8, xfont.WeightBold, Black}
	labelText    = typeface{8, xfont.WeightNormal, Black}
	tickText     = typeface{7, xfont.WeightNormal, Black}
	smallText    = typeface{6.5, xfont.WeightNormal, Black}
	footText     = typeface{6.5, xfont.WeightNormal, Grey}
	exponentText = typeface{5, xfont.WeightNormal, Black}
)

func (t typeface) face() font.Face {
	return font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Weight: t.weight, Size: t.size}, Face: fonts()[t.weight]}
}

func (t typeface) leading() vg.Length { return 1.2 * t.size }

func (t typeface) width(line string) vg.Length {
	face := t.face()
	return face.Width(line)
}

func (t typeface) widest(lines []string) (width vg.Length) {
	for _, line := range lines {
		width = max(width, t.width(line))
	}
	return width
}

// printable joins letters with their accents, and blanks what neither a font nor XML can hold.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF {
			return ' '
		}
		return r
	}, norm.NFC.String(text))
}

// wrap breaks text at its newlines and, to fit the width, at spaces or failing those anywhere.
func (t typeface) wrap(text string, width vg.Length) []string {
	var lines []string
	for paragraph := range strings.Lines(text) {
		rest := []rune(strings.TrimSpace(printable(paragraph)))
		for len(rest) > 0 {
			n, space := 1, 0
			for ; n < len(rest); n++ {
				if rest[n] == ' ' {
					space = n
				} else if t.width(string(rest[:n+1])) > width {
					break
				}
			}
			if n < len(rest) && space > 0 {
				n = space
			}
			lines, rest = append(lines, string(rest[:n])), []rune(strings.TrimLeft(string(rest[n:]), " "))
		}
	}
	return lines
}

// lines draws downwards from at, which is on their left (align 0), middle (0.5) or right (1).
func (t typeface) lines(c draw.Canvas, lines []string, at vg.Point, align vg.Length) {
	for i, line := range lines {
		c.SetColor(t.color)
		c.FillString(t.face(), vg.Point{X: at.X - align*t.width(line), Y: at.Y - 0.95*t.size - vg.Length(i)*t.leading()}, line)
	}
}

// upright is lines, turned to read upwards.
func (t typeface) upright(c draw.Canvas, lines []string, at vg.Point, align vg.Length) {
	if len(lines) == 0 {
		return
	}
	c.Push()
	c.Translate(at)
	c.Rotate(math.Pi / 2)
	t.lines(c, lines, vg.Point{}, align)
	c.Pop()
}

func hasGlyph(r rune) bool {
	index, err := fonts()[xfont.WeightNormal].GlyphIndex(nil, r)
	return err == nil && index != 0
}

// glyphCheck is a canvas that notes the characters that the font lacks.
type glyphCheck struct {
	vg.Canvas
	missing []rune
}

func (g *glyphCheck) FillString(face font.Face, at vg.Point, text string) {
	g.Canvas.FillString(face, at, strings.Map(func(r rune) rune {
		if hasGlyph(r) {
			return r
		}
		if !slices.Contains(g.missing, r) {
			g.missing = append(g.missing, r)
		}
		return '□'
	}, text))
}
