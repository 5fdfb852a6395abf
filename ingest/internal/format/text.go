package format

import (
	"bytes"
	"math"
	"strings"

	"github.com/eegdb/eegdb/internal/file/textfile"
)

// HeadLines returns the first lines of a text file; nil for a binary one.
func (in *Input) HeadLines(limit int) []string {
	text, err := textfile.NewReader(bytes.NewReader(in.Head))
	var lines []string
	for err == nil && len(lines) < limit && text.Scan() {
		lines = append(lines, text.Text())
	}
	return lines
}

// WarnOfCodePage tells the user which code page was inferred, unless it is the Western one.
func (r *Recording) WarnOfCodePage(text *textfile.Reader) {
	if page := text.CodePage(); page != "" && page != "Windows 1252" {
		r.Warn("its text is not Unicode and is read as %s; if labels or comments look wrong, save it as UTF-8", page)
	}
}

// IsMissing reports whether a cell stands for a missing sample.
func IsMissing(cell []byte) bool {
	if len(cell) > 12 {
		return false
	}
	switch strings.TrimLeft(strings.ToLower(string(cell)), "+-") {
	case "", "nan", "na", "n/a", "null", "none", ".", "inf", "infinity", "1.#ind", "1.#qnan", "1.#inf",
		"#n/a", "#div/0!", "#value!", "#num!", "#ref!", "#н/д":
		return true
	}
	return false
}

// SimplestRate returns the rate with the fewest decimals within a relative uncertainty of hz.
func SimplestRate(hz, uncertainty float64) float64 {
	for scale := 1.0; scale < 1e10; scale *= 10 {
		if rounded := math.Round(hz*scale) / scale; math.Abs(rounded-hz) <= uncertainty*hz && rounded > 0 {
			return rounded
		}
	}
	return hz
}

// RateOfInterval returns the rate for a sampling interval that may have been rounded to
// six digits: 976.563 µs is 1024 Hz.
func RateOfInterval(seconds float64) float64 {
	return SimplestRate(RoundRate(1/seconds, 5e-6), 1e-14)
}

// Columns gathers samples read row by row, and passes them on in batches.
type Columns struct {
	sink    Sink
	batches [][]float64
	missing []int64
}

const columnBatch = 1024

// NewColumns returns Columns for the channels of a sink.
func NewColumns(sink Sink, channels int) *Columns {
	return &Columns{sink: sink, batches: make([][]float64, channels), missing: make([]int64, channels)}
}

// Add appends one sample to a channel.
func (c *Columns) Add(channel int, value float64) error {
	if !(math.Abs(value) < 1e30) { // also the huge numbers with which some programs mark a dropout
		value = math.NaN()
		c.missing[channel]++
	}
	batch := append(c.batches[channel], value)
	if c.batches[channel] = batch; len(batch) < columnBatch {
		return nil
	}
	c.batches[channel] = batch[:0]
	return c.sink.Floats(channel, batch)
}

// Finish sends what is left and reports missing values.
func (c *Columns) Finish(rec *Recording) error {
	for channel, batch := range c.batches {
		if err := c.sink.Floats(channel, batch); err != nil {
			return err
		}
		if c.missing[channel] > 0 && c.sink.Wants(channel) {
			rec.Warn("channel %q has %d missing values, kept as NaN", rec.Channels[channel].Label, c.missing[channel])
		}
	}
	return nil
}
