package chart

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas stands in for gonum's, which can write only the letters of Western Europe.
// Its Y runs upwards and fpdf's downwards.
type pdfCanvas struct {
	doc    *fpdf.Fpdf
	height float64
	images int
}

func newPDF(width, height vg.Length) *pdfCanvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	doc.SetCreator("eegdb", false)
	doc.SetAutoPageBreak(false, 0)
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	return &pdfCanvas{doc: doc, height: height.Points()}
}

func (c *pdfCanvas) finish(w io.Writer) error { return c.doc.Output(w) }

func (c *pdfCanvas) xy(p vg.Point) (x, y float64) { return p.X.Points(), c.height - p.Y.Points() }

func (c *pdfCanvas) SetLineWidth(w vg.Length) { c.doc.SetLineWidth(w.Points()) }

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	var dashes []float64
	for _, d := range pattern {
		dashes = append(dashes, d.Points())
	}
	c.doc.SetDashPattern(dashes, offset.Points())
}

func (c *pdfCanvas) SetColor(paint color.Color) {
	p := color.NRGBAModel.Convert(paint).(color.NRGBA)
	c.doc.SetFillColor(int(p.R), int(p.G), int(p.B))
	c.doc.SetDrawColor(int(p.R), int(p.G), int(p.B))
	c.doc.SetTextColor(int(p.R), int(p.G), int(p.B))
	c.doc.SetAlpha(float64(p.A)/255, "Normal")
}

func (c *pdfCanvas) Rotate(radians float64) { c.doc.TransformRotate(radians*180/math.Pi, 0, c.height) }
func (c *pdfCanvas) Translate(p vg.Point)   { c.doc.TransformTranslate(p.X.Points(), -p.Y.Points()) }
func (c *pdfCanvas) Scale(x, y float64)     { c.doc.TransformScale(100*x, 100*y, 0, c.height) }
func (c *pdfCanvas) Push()                  { c.doc.TransformBegin() }
func (c *pdfCanvas) Pop()                   { c.doc.TransformEnd() }
func (c *pdfCanvas) Stroke(path vg.Path)    { c.paint(path, "D") }
func (c *pdfCanvas) Fill(path vg.Path)      { c.paint(path, "F") }

func (c *pdfCanvas) paint(path vg.Path, how string) {
	for _, step := range path {
		x, y := c.xy(step.Pos)
		switch step.Type {
		case vg.MoveComp:
			c.doc.MoveTo(x, y)
		case vg.LineComp:
			c.doc.LineTo(x, y)
		case vg.CurveComp:
			x0, y0 := c.xy(step.Control[0])
			x1, y1 := c.xy(step.Control[1])
			c.doc.CurveBezierCubicTo(x0, y0, x1, y1, x, y)
		case vg.CloseComp:
			c.doc.ClosePath()
		default:
			c.doc.SetErrorf("a PDF cannot hold a path step of type %d", step.Type)
		}
	}
	c.doc.DrawPath(how)
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	name := face.Name()
	if c.doc.GetFontDesc(name, "").Ascent == 0 {
		// fpdf writes into the bytes as it cuts the font down.
		c.doc.AddUTF8FontFromBytes(name, "", bytes.Clone(fontFiles[face.Font.Weight]))
	}
	c.doc.SetFont(name, "", face.Font.Size.Points())
	x, y := c.xy(at)
	c.doc.Text(x, y, text)
}

func (c *pdfCanvas) DrawImage(area vg.Rectangle, picture image.Image) {
	var file bytes.Buffer
	c.doc.SetError(png.Encode(&file, picture))
	c.images++
	name, options := fmt.Sprint("image", c.images), fpdf.ImageOptions{ImageType: "png"}
	c.doc.RegisterImageOptionsReader(name, options, &file)
	c.doc.SetAlpha(1, "Normal")
	x, y := c.xy(vg.Point{X: area.Min.X, Y: area.Max.Y})
	c.doc.ImageOptions(name, x, y, area.Size().X.Points(), area.Size().Y.Points(), false, options, 0, "")
}
