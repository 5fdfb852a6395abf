// Package edf reads EDF, EDF+, BDF and BDF+ (Kemp et al. 1992; Kemp and Olivan 2003).
package edf

import (
	"bytes"
	"fmt"
	"math"
	"strings"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// Format is the package's entry in the list of formats.
var Format format.Format = edf{}

type edf struct{}

func (edf) Name() string { return "EDF" }

func (edf) Detect(in *format.Input) bool {
	if bytes.HasPrefix(in.Head, []byte("\xffBIOSEMI")) {
		return true
	}
	// A table of padded numbers can start alike, but it has line ends.
	fixed := in.Head[:min(len(in.Head), blockSize)]
	return len(fixed) >= 8 && field(fixed[:8]) == "0" && (!bytes.ContainsAny(fixed, "\r\n") || dateAndTime.Match(fixed))
}

type reader struct {
	*header
	in  *format.Input
	rec *format.Recording
	// sources holds the signal behind each channel, and notes the annotation signals.
	sources, notes []signal
	wholeRecords   int64
	clock          recordClock
}

func (edf) Open(in *format.Input) (*format.Recording, error) {
	h, err := parseHeader(in)
	if err != nil {
		return nil, err
	}
	r := &reader{header: h, in: in, rec: &format.Recording{Variant: "EDF", Start: h.start, Simulated: h.simulated}}
	r.rec.Read = r.read
	if err := r.countRecords(); err != nil {
		return nil, err
	}
	if err := r.addSignals(); err != nil {
		return nil, err
	}
	if h.coding == format.Int24 {
		r.rec.Variant = "BDF"
	}
	if len(r.notes) > 0 {
		r.rec.Variant += "+"
	}
	if h.start.IsZero() && !strings.HasPrefix(h.startText, "01.01.85") {
		r.rec.Warn("its start %q is not a possible date and time, so it is left unknown", h.startText)
	}
	return r.rec, nil
}

// addSignals sorts the signals into channels and annotations.
func (r *reader) addSignals() error {
	for i, s := range r.signals {
		switch {
		case s.isAnnotations():
			r.notes = append(r.notes, s)
		case s.perRecord == 0:
			r.rec.Warn("signal %q has no samples and is left out", s.label)
		default:
			if err := r.addChannel(i, s); err != nil {
				return err
			}
		}
	}
	if len(r.notes) == 0 && r.discontinuous() {
		return fmt.Errorf("it is marked as having gaps (%s) but lacks the annotation signal that says where; %s", r.reserved[:5], format.Damaged)
	}
	return nil
}

func (h *header) discontinuous() bool {
	return strings.HasPrefix(h.reserved, "EDF+D") || strings.HasPrefix(h.reserved, "BDF+D")
}

// countRecords settles the number of records from the header and the file's size.
func (r *reader) countRecords() error {
	dataBytes := r.in.File.Size() - r.size
	present, spare := dataBytes/int64(r.recordBytes), dataBytes%int64(r.recordBytes)
	if size, ok := integer(r.declaredSize); !ok || size != r.size {
		// Where the samples start is in doubt unless the file's length settles it.
		if spare != 0 || present != r.records {
			return fmt.Errorf("its header gives its own size as %q, but %d signals need %d bytes; %s", r.declaredSize, len(r.signals), r.size, format.Damaged)
		}
		r.rec.Warn("its header gives its own size as %q; %d bytes, which fits the file, was used", r.declaredSize, r.size)
	}
	r.wholeRecords = present
	switch {
	case present == 0:
		return fmt.Errorf("it holds no whole data record: one needs %d bytes, and %d follow the header; %s", r.recordBytes, dataBytes, format.Damaged)
	case r.records <= 0:
		r.rec.Warn("its record count is %d, so the recording was not closed; the %d whole records are kept", r.records, present)
	case present < r.records:
		r.rec.Warn("it is cut short: the header promises %d records; the %d whole ones are kept", r.records, present)
	case present > r.records && spare == 0:
		r.rec.Warn("its header counts %d records, but it holds %d; all are kept", r.records, present)
	case present > r.records || spare > 0:
		r.wholeRecords = r.records
		r.rec.Warn("%d stray bytes after its last record are left out", dataBytes-r.records*int64(r.recordBytes))
	}
	return nil
}

func (r *reader) addChannel(index int, s signal) error {
	c := format.Channel{
		Label: s.label, Index: index, Unit: s.unit, Kind: r.coding.Kind(), Scale: 1,
		RateHz: float64(s.perRecord) / r.recordSeconds, Samples: r.wholeRecords * int64(s.perRecord),
	}
	if err := format.CheckRate(c.RateHz); err != nil {
		return fmt.Errorf("signal %q has %d samples in a record of %g s: %w; %s", s.label, s.perRecord, r.recordSeconds, err, format.Damaged)
	}
	// 70 samples in 0.07 s are 1000 Hz, whatever the division rounds to.
	if whole := math.Round(c.RateHz); math.Abs(whole-c.RateHz) < 1e-12*whole {
		c.RateHz = whole
	}
	var limits [4]float64
	readable := true
	for i, text := range s.ranges {
		value, ok := textfile.ParseNumber(text)
		limits[i], readable = value, readable && ok && math.Abs(value) < 1e30
	}
	low, high, digitalLow, digitalHigh := limits[0], limits[1], limits[2], limits[3]
	if readable && low != high && math.Abs(digitalHigh-digitalLow) >= 1 {
		c.Scale = (high - low) / (digitalHigh - digitalLow)
		c.Offset = low - float64(c.Scale*digitalLow)
		c.Min, c.Max = min(low, high), max(low, high)
	} else {
		c.Unit, c.Uncalibrated = "", true
		r.rec.Warn("signal %q has a zero-width or unreadable range (physical %q to %q, digital %q to %q), so its counts are kept without a unit",
			s.label, s.ranges[0], s.ranges[1], s.ranges[2], s.ranges[3])
	}
	r.sources = append(r.sources, s)
	r.rec.Channels = append(r.rec.Channels, c)
	return nil
}

// longRecordBytes is the size above which a record is read signal by signal instead of whole.
const longRecordBytes = 8 << 20

func (r *reader) read(sink format.Sink) error {
	read := r.readShortRecords
	if r.recordBytes > longRecordBytes {
		read = r.readLongRecords
	}
	if err := read(&format.Decoder{Coding: r.coding, Sink: sink}); err != nil {
		return err
	}
	r.finishClock()
	return nil
}

func (r *reader) readShortRecords(decoder *format.Decoder) error {
	size, index := r.coding.Size(), int64(0)
	return format.ReadFrames(r.in.File, r.size, r.wholeRecords, r.recordBytes, func(block []byte) error {
		for ; len(block) > 0; block, index = block[r.recordBytes:], index+1 {
			for channel, s := range r.sources {
				if err := decoder.Send(channel, block[s.offset:], s.perRecord, size); err != nil {
					return err
				}
			}
			for i, s := range r.notes {
				if err := r.readNotes(block[s.offset:][:s.perRecord*size], index, i == 0); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (r *reader) readLongRecords(decoder *format.Decoder) error {
	for index := range r.wholeRecords {
		start := r.size + index*int64(r.recordBytes)
		for channel, s := range r.sources {
			if err := decoder.Interleaved(r.in.File, start+int64(s.offset), int64(s.perRecord), channel, 1); err != nil {
				return err
			}
		}
		for i, s := range r.notes {
			if s.perRecord*r.coding.Size() > format.MaxHeaderBytes {
				return fmt.Errorf("a record's annotations are larger than the limit of %d MiB; %s", format.MaxHeaderBytes>>20, format.Damaged)
			}
			notes := make([]byte, s.perRecord*r.coding.Size())
			if err := format.ReadFull(r.in.File, notes, start+int64(s.offset)); err != nil {
				return err
			}
			if err := r.readNotes(notes, index, i == 0); err != nil {
				return err
			}
		}
	}
	return nil
}
