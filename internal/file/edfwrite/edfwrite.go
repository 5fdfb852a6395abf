// Package edfwrite writes EDF and EDF+ files (Kemp and Olivan 2003) a record at a time.
package edfwrite

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/eegdb/eegdb/features"
)

// The digital range is symmetric, so that a symmetric physical range stores zero exactly.
const digitalMax = 32767

// File is what to write. It becomes EDF+D when the signals have gaps, EDF+C when it has
// annotations or starts within a second, and plain EDF otherwise. Without signals it is
// an annotations-only file.
type File struct {
	// Subject is the animal's name.
	Subject string
	// Start is the clock time of the first sample; the zero time means unknown.
	Start time.Time
	// Signals may differ in rate but must cover the same stretches of time. Values
	// outside Min and Max are clipped; without a range, the signal is read twice to find it.
	Signals     []features.Channel
	Annotations []Annotation
	// RecordS is a data record's length in seconds; zero chooses one that fits the signals.
	RecordS float64
	// Simulated names SimulatedEquipment in the header.
	Simulated bool
}

// SimulatedEquipment is the equipment that a simulated recording names, so that no warehouse takes it for a real one.
const SimulatedEquipment = "eegdb_simulator"

// Annotation is a text at a time, in seconds from the first sample.
type Annotation struct {
	Onset, Duration float64
	Text            string
}

// Create writes f to path, which appears only once the file is whole.
func Create(path string, f File) error {
	partial := path + ".partial"
	out, err := os.Create(partial)
	if err != nil {
		return err
	}
	if err = errors.Join(Write(out, f), out.Close()); err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		os.Remove(partial)
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

// Write writes f to w.
func Write(w io.Writer, f File) error {
	plan, err := newLayout(f)
	if err != nil {
		return err
	}
	header, err := plan.header()
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 1<<18)
	if _, err := out.Write(header); err != nil {
		return err
	}
	var record []byte
	for index := range plan.records {
		record = record[:0]
		for _, s := range plan.signals {
			if record, err = s.appendRecord(record, index); err != nil {
				return fmt.Errorf("channel %q: %w", s.Name, err)
			}
		}
		if plan.annotationBytes > 0 {
			end := len(record) + plan.annotationBytes
			record = plan.appendAnnotations(record, index)
			record = append(record, make([]byte, end-len(record))...)
		}
		if _, err := out.Write(record); err != nil {
			return err
		}
	}
	return out.Flush()
}

// readAhead is about the number of samples asked of a signal at once.
const readAhead = 1 << 16

// signal is a channel being written. Min and Max are the numbers that the header spells.
type signal struct {
	features.Channel
	perRecord int
	length    int64
	buffer    []float32
	unread    []float32
}

func (s *signal) appendRecord(record []byte, index int) ([]byte, error) {
	if len(s.unread) == 0 {
		if s.buffer == nil {
			s.buffer = make([]float32, (readAhead/s.perRecord+1)*s.perRecord)
		}
		first := int64(index) * int64(s.perRecord)
		s.unread = s.buffer[:min(int64(len(s.buffer)), s.length-first)]
		if err := s.ReadAt(s.unread, first); err != nil {
			return nil, err
		}
	}
	steps := 2 * digitalMax / (s.Max - s.Min)
	for _, v := range s.unread[:s.perRecord] {
		level := (float64(v)-s.Min)*steps + 0.5
		switch {
		case math.IsNaN(level):
			return nil, errors.New("it has missing values, which EDF cannot hold")
		case level < 0:
			level = 0
		case level > 2*digitalMax:
			level = 2 * digitalMax
		}
		record = binary.LittleEndian.AppendUint16(record, uint16(int(level)-digitalMax))
	}
	s.unread = s.unread[s.perRecord:]
	return record, nil
}

// settleRange finds a range if there is none, and widens it to numbers that fit the header.
func (s *signal) settleRange() error {
	if s.Min == 0 && s.Max == 0 {
		buffer := make([]float32, readAhead)
		for first := int64(0); first < s.length; first += readAhead {
			values := buffer[:min(readAhead, s.length-first)]
			if err := s.ReadAt(values, first); err != nil {
				return err
			}
			for _, v := range values {
				if size := math.Abs(float64(v)); size > s.Max {
					s.Max = size
				}
			}
		}
		// The margin keeps the largest sample from looking clipped.
		if s.Max *= 1.05; s.Max == 0 {
			s.Max = 1
		}
		s.Min = -s.Max
	}
	low, high := -roundUp(-s.Min), roundUp(s.Max)
	if !(low < high) || math.IsInf(high-low, 0) {
		return fmt.Errorf("its range %g to %g does not fit an EDF header", s.Min, s.Max)
	}
	s.Min, s.Max = low, high
	return nil
}

// roundUp returns the least number from v up that takes seven characters or fewer besides its sign.
func roundUp(v float64) float64 {
	for scale := 1e5; scale >= 1; scale /= 10 {
		if r := math.Ceil(v*scale-1e-6) / scale; len(decimal(math.Abs(r))) <= 7 {
			return r
		}
	}
	return math.Inf(1)
}
