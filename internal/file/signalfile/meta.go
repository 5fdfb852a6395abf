// Package signalfile stores one channel as one Parquet file.
//
// The file has one column, raw, which holds the recorder's own numbers. Its footer holds
// Meta as JSON under the key "eegdb"; a sample's value is offset + scale * (raw - bias).
// Pages are short and listed in the page index, so any stretch is read without a scan.
package signalfile

import (
	"errors"
	"fmt"
	"math"

	"github.com/eegdb/eegdb/internal/timeline"
)

const (
	metaKey       = "eegdb"
	layoutVersion = 1
	pageRows      = 1 << 14
	groupRows     = 1 << 20
)

// Kind is the type of the numbers that a recorder wrote.
type Kind int

// The kinds. Int32 serves any width from 17 bits.
const (
	Int16 Kind = iota
	Int32
	Float32
	Float64
)

// Meta describes a signal.
type Meta struct {
	Label string `json:"label"`
	// Unit is "uV" for voltages and empty when unknown.
	Unit   string  `json:"unit"`
	RateHz float64 `json:"rate_hz"`
	// A sample's value, in Unit, is Offset + Scale*raw.
	Scale  float64 `json:"scale"`
	Offset float64 `json:"offset"`
	// Min and Max are the recorder's range in Unit; both are zero when unknown.
	Min      float64            `json:"min"`
	Max      float64            `json:"max"`
	Segments []timeline.Segment `json:"segments"`
}

// footer is Meta as stored.
type footer struct {
	Version int `json:"version"`
	Meta
	// Bias was added to every raw number; see splitBias.
	Bias float64 `json:"bias"`
}

func (m Meta) check(samples int64) error {
	if !(m.RateHz > 0) || math.IsInf(m.RateHz, 0) {
		return fmt.Errorf("the sampling rate is %g Hz", m.RateHz)
	}
	var next int64
	for _, s := range m.Segments {
		if s.First != next || s.Len <= 0 {
			return errors.New("the segments do not number the samples in order")
		}
		next += s.Len
	}
	if next != samples {
		return fmt.Errorf("the segments hold %d samples, the file %d", next, samples)
	}
	return nil
}
