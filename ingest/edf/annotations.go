package edf

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// The separators within a time-stamped annotation list.
const (
	endOfText     = "\x14"
	beforeLasting = "\x15"
)

// recordClock follows the time stamps of the records.
type recordClock struct {
	runs format.Runs
	// origin is the first record's stamp: the part of a second that the header's start lacks.
	origin float64
	// The last stamp seen, counted from origin, and its record.
	last       float64
	lastRecord int64

	gaps, unstamped, backward, unreadable int64
}

// readNotes reads one record of one annotation signal. The first such signal stamps the record.
func (r *reader) readNotes(data []byte, record int64, stamps bool) error {
	for len(data) > 0 {
		var list []byte
		list, data, _ = bytes.Cut(data, []byte{0})
		if data = bytes.TrimLeft(data, "\x00"); len(list) == 0 {
			continue
		}
		timing, texts, _ := bytes.Cut(list, []byte(endOfText))
		onset, duration, ok := parseTiming(timing)
		if !ok {
			r.clock.unreadable++
			continue
		}
		if stamps && (len(texts) == 0 || texts[0] == endOfText[0]) {
			stamps = false
			if err := r.stamp(record, onset); err != nil {
				return err
			}
			// Some writers leave out the NUL after the stamp, so the next onset looks like a text.
			next, rest, _ := bytes.Cut(bytes.TrimPrefix(texts, []byte(endOfText)), []byte(endOfText))
			if o, d, ok := parseTiming(next); ok && len(rest) > 0 && (next[0] == '+' || next[0] == '-') {
				onset, duration, texts = o, d, rest
			}
		}
		for text := range bytes.SplitSeq(texts, []byte(endOfText)) {
			if len(text) == 0 {
				continue
			}
			if err := r.rec.Annotate(onset, duration, strings.TrimSpace(textfile.Decode(text))); err != nil {
				return err
			}
		}
	}
	if stamps && len(r.sources) > 0 {
		if r.discontinuous() {
			return fmt.Errorf("it has gaps, but record %d lacks the time stamp that places it; %s", record+1, format.Damaged)
		}
		r.clock.unstamped++
	}
	return nil
}

func parseTiming(timing []byte) (onset, duration float64, ok bool) {
	onsetText, durationText, _ := bytes.Cut(timing, []byte(beforeLasting))
	if onset, ok = textfile.ParseNumber(onsetText); ok && len(durationText) > 0 {
		duration, ok = textfile.ParseNumber(durationText)
	}
	return onset, duration, ok && math.Abs(onset) <= format.MaxSeconds && duration >= 0 && duration <= format.MaxSeconds
}

// stamp notes when a record starts. A gap is a jump from the record before, so rounding
// that builds up over many records never makes one.
func (r *reader) stamp(record int64, onset float64) error {
	c := &r.clock
	if len(r.sources) == 0 {
		return nil
	}
	if record == 0 {
		c.origin = onset
	}
	onset -= c.origin
	jump := onset - c.last - float64(record-c.lastRecord)*r.recordSeconds
	if math.Abs(jump) > 1e-9 {
		switch tolerance := r.jitter(); {
		case jump > tolerance:
			c.gaps++
			if err := c.runs.Break(record, onset); err != nil {
				return err
			}
		case jump < -tolerance && r.discontinuous():
			return fmt.Errorf("record %d starts at %g s, %.6g s before the one before it ends; %s", record+1, onset, -jump, format.Damaged)
		case jump < -tolerance:
			c.backward++
			return nil
		}
	}
	c.last, c.lastRecord = onset, record
	return nil
}

// jitter returns the largest jump between stamps that is put down to rounding: half a
// sample, or a millisecond where samples are closer. A file marked continuous gets half a record.
func (r *reader) jitter() float64 {
	if !r.discontinuous() {
		return r.recordSeconds / 2
	}
	most := 1
	for _, s := range r.sources {
		most = max(most, s.perRecord)
	}
	return min(max(r.recordSeconds/float64(most)/2, 0.00101), r.recordSeconds/2)
}

var strayOnset = regexp.MustCompile(`^\+\d+\.\d{6}$`)

// applyStrayOnsets mends a file with that missing NUL which another program has saved again:
// a text such as "+1.140000", within a record of its own time, is the next annotation's onset.
func applyStrayOnsets(annotations []format.Annotation, recordSeconds float64) []format.Annotation {
	kept := annotations[:0]
	for i := range annotations {
		a := annotations[i]
		if i+1 < len(annotations) && annotations[i+1].Onset == a.Onset && strayOnset.MatchString(a.Text) {
			if onset, _ := textfile.ParseNumber(a.Text); math.Abs(onset-a.Onset) <= recordSeconds {
				annotations[i+1].Onset = onset
				continue
			}
		}
		kept = append(kept, a)
	}
	return kept
}

// finishClock moves all times to the first sample and reports what was odd about the stamps.
func (r *reader) finishClock() {
	c, rec := &r.clock, r.rec
	for i, s := range r.sources {
		rec.Channels[i].Segments = c.runs.Segments(r.wholeRecords, int64(s.perRecord), rec.Channels[i].RateHz)
	}
	rec.Annotations = applyStrayOnsets(rec.Annotations, max(r.recordSeconds, 1))
	for i := range rec.Annotations {
		rec.Annotations[i].Onset -= c.origin
	}
	if !rec.Start.IsZero() {
		rec.Start = rec.Start.Add(clock.Seconds(c.origin))
	}
	if c.gaps > 0 && !r.discontinuous() {
		rec.Warn("it is not marked as having gaps, but its time stamps show %d, which are kept", c.gaps)
	}
	if c.unstamped+c.backward > 0 {
		rec.Warn("%d records have no time stamp or one that goes backwards; each is taken to follow the one before", c.unstamped+c.backward)
	}
	if c.unreadable > 0 {
		rec.Warn("%d annotations have no readable onset and duration and are left out", c.unreadable)
	}
	if first, onset := c.runs.Last(); len(r.sources) > 0 {
		if drift := c.last - onset - float64(c.lastRecord-first)*r.recordSeconds; math.Abs(drift) > 0.1 {
			rec.Warn("its time stamps drift %.3g s from its sampling rate; sample times follow the rate, and annotations the stamps", drift)
		}
	}
}
