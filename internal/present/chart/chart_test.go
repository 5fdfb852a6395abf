package chart

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
	"pgregory.net/rapid"
)

const awkward = `Крыса <text a="1"> $x$ 'й' (\)`

func sample(title string) *Chart {
	p := &Panel{Title: title, X: Axis{Label: "Time (s)"}, Y: Axis{Label: "Power (µV²/Hz)", Log: true}, Bar: Diverging("AUC", 0, 1)}
	p.Add(Series{X: []float64{0, 1, 2}, Y: []float64{1e-3, 10, 1e5}, Style: Dots(0)})
	return &Chart{Panels: []*Panel{p}}
}

func written(t *testing.T, c *Chart, format string) ([]byte, []rune) {
	t.Helper()
	var file bytes.Buffer
	missing, err := c.Write(&file, format, 300)
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes(), missing
}

func TestSVGHoldsTextAsTyped(t *testing.T) {
	file, _ := written(t, sample(awkward+"\x01"), "svg")
	var texts []string
	for decoder := xml.NewDecoder(bytes.NewReader(file)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
	if !slices.Contains(texts, awkward) {
		t.Errorf("the texts are %q", texts)
	}
	for _, want := range []string{"font-family:Arial,", "data:image/png;", "textLength="} {
		if !bytes.Contains(file, []byte(want)) {
			t.Errorf("the SVG lacks %s", want)
		}
	}
}

func TestPDFEmbedsItsFontAndWritesCyrillic(t *testing.T) {
	file, missing := written(t, sample("Крыса 鼠 🐀"), "pdf")
	var content, want []byte
	for _, part := range bytes.Split(file, []byte("stream\n")) {
		if r, err := zlib.NewReader(bytes.NewReader(part)); err == nil {
			text, _ := io.ReadAll(r)
			content = append(content, text...)
		}
	}
	for _, unit := range utf16.Encode([]rune("Крыса □ □")) {
		want = binary.BigEndian.AppendUint16(want, unit)
	}
	if !bytes.Contains(content, want) || bytes.Count(file, []byte("/FontFile2")) != 2 || string(missing) != "鼠🐀" {
		t.Errorf("text found: %v; embedded fonts: %d; missing: %q", bytes.Contains(content, want), bytes.Count(file, []byte("/FontFile2")), string(missing))
	}
}

func TestPNGIsOneColumnAt300DPI(t *testing.T) {
	file, missing := written(t, sample("−π ≥ α ± ω –"), "png")
	picture, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	_, chunk, _ := bytes.Cut(file, []byte("pHYs"))
	if width, perMetre := picture.Bounds().Dx(), binary.BigEndian.Uint32(chunk); width != 1051 || perMetre != 11811 || missing != nil {
		t.Errorf("%d pixels wide at %d a metre, lacking %q", width, perMetre, string(missing))
	}
}

func TestMissingValuesAreNotDrawn(t *testing.T) {
	x, y := Axis{}, Axis{Log: true}
	s := Series{X: []float64{0, 1, 2, 3, 4, 5}, Y: []float64{1, 2, math.NaN(), 4, 8, 0}, Style: Style{Color: Black, Width: 1, Marker: Circle}}
	s.extend(&x, &y)
	var canvas recorder.Canvas
	s.draw(frame{draw.NewCanvas(&canvas, 100, 100), x.ruler(100, false), y.ruler(100, true)})
	var points, segments int
	for _, action := range canvas.Actions {
		switch action := action.(type) {
		case *recorder.Fill:
			points++
		case *recorder.Stroke:
			segments += len(slices.DeleteFunc(action.Path, func(step vg.PathComp) bool { return step.Type != vg.LineComp }))
		}
	}
	if points != 4 || segments != 2 || x.high != 4 || y.low != 1 {
		t.Errorf("%d points and %d segments, up to x = %g and from y = %g", points, segments, x.high, y.low)
	}
	if scale := Diverging("", 0, 1); scale.At(math.NaN()) != Missing || scale.At(0.5) != rgb(0xf7f7f7) {
		t.Errorf("NaN is %v and 0.5 is %v", scale.At(math.NaN()), scale.At(0.5))
	}
}

func TestAnyRangeGetsDistinctTicks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a := Axis{Log: rapid.Bool().Draw(t, "log")}
		low := rapid.Float64Range(1, 10).Draw(t, "digits") * math.Pow10(rapid.IntRange(-9, 9).Draw(t, "power"))
		a.Include(low, low*(1+rapid.Float64Range(0, 1).Draw(t, "span")*math.Pow10(rapid.IntRange(-3, 9).Draw(t, "decades"))))
		r := a.ruler(vg.Length(rapid.IntRange(30, 500).Draw(t, "length")), rapid.Bool().Draw(t, "vertical"))
		labels := map[string]bool{}
		for _, tick := range r.Ticks {
			if labels[tick.Label+"^"+tick.exponent] = true; !r.shows(tick.Value) {
				t.Fatalf("%v is outside %g to %g", tick, r.low, r.high)
			}
		}
		if len(labels) < 2 || len(labels) != len(r.Ticks) {
			t.Fatalf("from %g to %g the ticks are %v", r.low, r.high, r.Ticks)
		}
	})
}

func TestWrappingLosesNothing(t *testing.T) {
	text := strings.Repeat("ш", 60) + " and a few short words"
	lines := tickText.wrap(text, 50)
	if bare := strings.NewReplacer(" ", ""); tickText.widest(lines) > 50 || bare.Replace(strings.Join(lines, "")) != bare.Replace(text) {
		t.Errorf("%q", lines)
	}
}
