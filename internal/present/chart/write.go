package chart

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image/png"
	"io"
	"math"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Formats lists what Write can write.
var Formats = []string{"svg", "pdf", "png"}

const maxPixels = 100e6

// Write writes the chart in a format; dpi matters to PNG alone. It returns the characters
// that the font lacks, which PDF and PNG show as boxes.
func (c *Chart) Write(w io.Writer, format string, dpi int) (missing []rune, err error) {
	pg := c.layout()
	switch format {
	case "svg":
		_, err = io.WriteString(w, `<?xml version="1.0" encoding="UTF-8"?>`+"\n"+pg.svg())
		return nil, err
	case "pdf":
		canvas := newPDF(pg.width, pg.height)
		checked := &glyphCheck{Canvas: canvas}
		pg.draw(checked)
		return checked.missing, canvas.finish(w)
	case "png":
		if pixels := pg.width.Dots(float64(dpi)) * pg.height.Dots(float64(dpi)); pixels > maxPixels {
			return nil, fmt.Errorf("the picture would have %.0f million pixels, and the limit is %.0f million; lower --dpi or write PDF", pixels/1e6, maxPixels/1e6)
		}
		canvas := vgimg.NewWith(vgimg.UseWH(pg.width, pg.height), vgimg.UseDPI(dpi))
		checked := &glyphCheck{Canvas: canvas}
		pg.draw(checked)
		return checked.missing, writePNG(w, canvas, dpi)
	}
	return nil, fmt.Errorf("there is no format %q; choose from %s", format, strings.Join(Formats, ", "))
}

// SVG returns the chart as an element for a web page.
func (c *Chart) SVG() string { return c.layout().svg() }

// svgRepairs names fonts that readers have, and the images' true type. Each pattern holds a
// quote or a bracket, which text in the chart cannot.
var svgRepairs = strings.NewReplacer(
	`style="font-family:Liberation Sans;font-variant:normal;`, `xml:space="preserve" style="font-family:Arial,'Liberation Sans',Helvetica,sans-serif;`,
	`xlink:href="data:image/jpg;`, `preserveAspectRatio="none" xlink:href="data:image/png;`,
	`<svg `, `<svg stroke-linejoin="round" `,
)

func (pg page) svg() string {
	canvas := vgsvg.New(pg.width, pg.height)
	measured := &textWidths{Canvas: canvas}
	pg.draw(measured)
	var text strings.Builder
	_, _ = canvas.WriteTo(&text)
	_, element, _ := strings.Cut(text.String(), "<svg ")
	// With its width stated, text keeps its place where a wider font stands in.
	pieces := strings.Split(svgRepairs.Replace("<svg "+element), "<text ")
	for i, width := range measured.widths {
		pieces[i+1] = fmt.Sprintf(`textLength="%.2f" lengthAdjust="spacingAndGlyphs" `, width) + pieces[i+1]
	}
	return strings.Join(pieces, "<text ")
}

// textWidths is a canvas that notes the width of each text.
type textWidths struct {
	vg.Canvas
	widths []vg.Length
}

func (t *textWidths) FillString(face font.Face, at vg.Point, text string) {
	t.widths = append(t.widths, face.Width(text))
	t.Canvas.FillString(face, at, text)
}

// writePNG adds the chunk that gives the resolution, by which programs size the picture.
func writePNG(w io.Writer, canvas *vgimg.Canvas, dpi int) error {
	var file bytes.Buffer
	if err := png.Encode(&file, canvas.Image()); err != nil {
		return err
	}
	const afterHeader, inMetres = 33, 1
	perMetre := uint32(math.Round(float64(dpi) / 0.0254))
	chunk := []byte("\x00\x00\x00\x09pHYs")
	chunk = append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(chunk, perMetre), perMetre), inMetres)
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
	_, err := io.Copy(w, io.MultiReader(bytes.NewReader(file.Next(afterHeader)), bytes.NewReader(chunk), &file))
	return err
}
