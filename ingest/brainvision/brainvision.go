// Package brainvision reads BrainVision recordings: a header (.vhdr), markers (.vmrk)
// and samples (.eeg or .dat), which are binary or text.
package brainvision

import (
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// Format is the package's entry in the list of formats.
var Format format.Format = brainVision{}

type brainVision struct{}

var firstLine = regexp.MustCompile(`(?i)^\W*Brain ?Vision .*Header File`)

func (brainVision) Name() string { return "BrainVision" }

func (brainVision) Detect(in *format.Input) bool {
	return slices.ContainsFunc(in.HeadLines(5), firstLine.MatchString)
}

type reader struct {
	header
	rec        *format.Recording
	data       *io.SectionReader
	dataName   string
	vectorized bool
	declared   int64 // samples a channel by the header; zero if it does not say
	runs       format.Runs
}

func (brainVision) Open(in *format.Input) (*format.Recording, error) {
	h, err := readHeader(in.File)
	if err != nil {
		return nil, err
	}
	r := &reader{header: h, rec: &format.Recording{}}
	// The companions are opened first, so that a faulty header does not orphan them.
	markers, markerName, err := r.openCompanions(in)
	if err != nil {
		return nil, err
	}
	if r.rec.Channels, err = h.channels(); err != nil {
		return nil, err
	}
	if h.keyword("DataType", "TIMEDOMAIN") != "TIMEDOMAIN" {
		return nil, h.bad("DataType", "TIMEDOMAIN")
	}
	orientation := h.keyword("DataOrientation", "MULTIPLEXED")
	if r.vectorized = orientation == "VECTORIZED"; !r.vectorized && orientation != "MULTIPLEXED" {
		return nil, h.bad("DataOrientation", "MULTIPLEXED or VECTORIZED")
	}
	if r.declared, err = h.count("DataPoints"); err != nil {
		return nil, err
	}
	if markers != nil {
		if err := r.readMarkers(markers); err != nil {
			return nil, fmt.Errorf("its marker file %s: %w", markerName, err)
		}
	}
	switch h.keyword("DataFormat", "") {
	case "BINARY":
		err = r.openBinary()
	case "ASCII":
		err = r.openText()
	default:
		err = h.bad("DataFormat", "BINARY or ASCII")
	}
	return r.rec, err
}

func (r *reader) openCompanions(in *format.Input) (markers *io.SectionReader, markerName string, err error) {
	path, err := r.locate(in, r.rec, "DataFile", ".eeg", ".dat")
	if err != nil {
		return nil, "", err
	}
	if path == "" {
		return nil, "", fmt.Errorf("its data file %q is missing; put it in the same folder", r.text("DataFile"))
	}
	r.dataName = filepath.Base(path)
	if r.data, err = in.Companion(path); err != nil {
		return nil, "", err
	}
	if path, err = r.locate(in, r.rec, "MarkerFile", ".vmrk"); err != nil {
		return nil, "", err
	}
	if path == "" {
		if r.text("MarkerFile") != "" {
			r.rec.Warn("its marker file %q is missing, so its start time, markers and any pauses are unknown", r.text("MarkerFile"))
		}
		return nil, "", nil
	}
	markers, err = in.Companion(path)
	return markers, filepath.Base(path), err
}

func (r *reader) coding() (format.Coding, error) {
	name := r.keyword("BinaryFormat", "")
	// The byte order applies to integers only.
	if r.keyword("UseBigEndianOrder", "NO") == "YES" && name != "IEEE_FLOAT_32" {
		name += " BIG"
	}
	coding, ok := map[string]format.Coding{
		"INT_16": format.Int16, "UINT_16": format.Uint16, "INT_32": format.Int32, "IEEE_FLOAT_32": format.Float32,
		"INT_16 BIG": format.Int16BigEndian, "UINT_16 BIG": format.Uint16BigEndian,
	}[name]
	if !ok {
		return 0, r.bad("BinaryFormat", "INT_16, UINT_16, little-endian INT_32 or IEEE_FLOAT_32")
	}
	return coding, nil
}

func (r *reader) openBinary() error {
	coding, err := r.coding()
	if err != nil {
		return err
	}
	for _, key := range []string{"DataOffset", "TrailerSize", "SegmentHeaderSize", "ChannelOffset"} {
		if n, err := r.count(key); err != nil || n != 0 {
			return r.bad(key, "a data file that holds nothing but samples")
		}
	}
	channels := r.rec.Channels
	frameBytes := int64(len(channels) * coding.Size())
	frames, spare := r.data.Size()/frameBytes, r.data.Size()%frameBytes
	if r.vectorized && (spare != 0 || r.declared != 0 && r.declared != frames) {
		return fmt.Errorf("its data file %s holds one channel after another, but its %d bytes do not fit the header's %d channels and DataPoints=%d; %s",
			r.dataName, r.data.Size(), len(channels), r.declared, format.Damaged)
	}
	if spare != 0 {
		r.rec.Warn("its data file %s ends inside a sample; the last %d bytes are left out", r.dataName, spare)
	}
	for i := range channels {
		c := &channels[i]
		if c.Kind = coding.Kind(); coding == format.Int16 || coding == format.Int16BigEndian {
			c.Min, c.Max = min(-32768*c.Scale, 32767*c.Scale), max(-32768*c.Scale, 32767*c.Scale)
		}
	}
	r.rec.Read = func(sink format.Sink) error {
		decoder := &format.Decoder{Coding: coding, Sink: sink}
		if !r.vectorized {
			return decoder.Interleaved(r.data, 0, frames, 0, len(channels))
		}
		for i := range channels {
			if err := decoder.Interleaved(r.data, int64(i*coding.Size())*frames, frames, i, 1); err != nil {
				return err
			}
		}
		return nil
	}
	return r.setLength(frames)
}

func (r *reader) setLength(frames int64) error {
	if frames == 0 {
		return fmt.Errorf("its data file %s holds no samples; %s", r.dataName, format.Damaged)
	}
	if r.declared != 0 && frames != r.declared {
		r.rec.Warn("the header promises %d samples a channel, but its data file %s holds %d, which are kept", r.declared, r.dataName, frames)
	}
	segments := r.runs.Segments(frames, 1, r.rec.Channels[0].RateHz)
	for i := range r.rec.Channels {
		r.rec.Channels[i].Samples, r.rec.Channels[i].Segments = frames, segments
	}
	return nil
}
