// Package biopac reads AcqKnowledge files (.acq). BIOPAC's Application Note 156 describes those up to version 3.9;
// what is known of later and of compressed ones was worked out by the authors of bioread.
package biopac

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// Format is the package's entry in the list of formats.
var Format format.Format = biopac{}

type biopac struct{}

// The revisions of the format at which its headers changed.
const (
	firstRevision, withSelection, withDividers, withCompression = 30, 36, 38, 41
	version4, withLongMarkers, withPadding, withDates           = 61, 121, 124, 128
)

func (biopac) Name() string { return "Biopac" }

// Detect goes by the first fields being plausible, since the format has no signature.
func (biopac) Detect(in *format.Input) bool {
	_, ok := firstFields(in.Head)
	return ok
}

func firstFields(head []byte) (format.Fields, bool) {
	for _, bigEndian := range []bool{false, true} {
		f := format.Fields{Bytes: head, BigEndian: bigEndian}
		revision, size, millis := f.Int32(2), f.Int32(6), f.Float64(16)
		if revision >= firstRevision && revision < 300 && size >= 100 && size < 1<<20 && millis > 1e-6 && millis < 1e7 {
			return f, true
		}
	}
	return format.Fields{}, false
}

type channel struct {
	coding format.Coding
	// The channel has a sample at every divider-th tick of the file's clock.
	divider, samples int64
}

type reader struct {
	file      *io.SectionReader
	bigEndian bool
	revision  int64
	rate      float64
	rec       *format.Recording
	channels  []channel
	// at is the next byte of the headers, and after them the first of the samples.
	at int64
}

func (r *reader) fields(offset, size int64) (format.Fields, error) {
	return format.ReadFields(r.file, offset, size, r.bigEndian)
}

// sized reads the next header, which begins with its own size.
func (r *reader) sized() (format.Fields, error) {
	size, err := r.fields(r.at, 4)
	if err != nil {
		return size, err
	}
	r.at += size.Int32(0)
	return r.fields(r.at-size.Int32(0), size.Int32(0))
}

func (biopac) Open(in *format.Input) (*format.Recording, error) {
	first, _ := firstFields(in.Head)
	r := &reader{file: in.File, bigEndian: first.BigEndian, revision: first.Int32(2), at: first.Int32(6), rec: &format.Recording{}}
	graph, err := r.fields(0, r.at)
	if err != nil {
		return nil, err
	}
	r.rate = format.RoundRate(1000/graph.Float64(16), 1e-12)
	if err := cmp.Or(format.CheckChannels(graph.Int16(10)), format.CheckRate(r.rate)); err != nil {
		return nil, err
	}
	if axis := graph.Int16(12); axis == 2 || axis == 3 {
		return nil, fmt.Errorf("%w: its horizontal axis is not time", format.ErrNotRecording)
	}
	compressed := r.revision >= withCompression && graph.Int32(1936) != 0
	if r.revision >= version4 {
		compressed = graph.Int32(972) != 0
	}
	for i := 0; r.revision >= withPadding && i < graph.Int16(2398) && err == nil; i++ {
		_, err = r.sized()
	}
	for i := 0; i < graph.Int16(10) && err == nil; i++ {
		err = r.addChannel()
	}
	if err == nil {
		err = r.readTypes()
	}
	if err != nil {
		return nil, err
	}
	markers := r.at
	if r.rec.Read = r.readCompressed; !compressed {
		r.rec.Read = r.readInterleaved
		for _, c := range r.channels {
			markers += c.samples * int64(c.coding.Size())
		}
	}
	if markers > r.file.Size() {
		return nil, fmt.Errorf("it ends early, before the samples that its header counts; %s", format.Damaged)
	}
	return r.rec, r.readMarkers(markers)
}

func (r *reader) addChannel() error {
	f, err := r.sized()
	if err != nil {
		return err
	}
	c := channel{samples: f.Int32(88)}
	if r.revision >= version4 {
		c.divider = int64(f.Uint16(152))
	} else if r.revision >= withDividers {
		c.divider = int64(f.Uint16(250))
	}
	c.divider = max(c.divider, 1)
	out := format.Channel{
		Label: f.Text(6, 40), Index: len(r.channels), Unit: f.Text(68, 20), RateHz: r.rate / float64(c.divider),
		Samples: c.samples, Scale: f.Float64(92), Offset: f.Float64(100),
	}
	if c.samples < 1 {
		return fmt.Errorf("channel %q has no samples; remove it in AcqKnowledge, or restore the file from a copy", out.Label)
	}
	r.channels, r.rec.Channels = append(r.channels, c), append(r.rec.Channels, out)
	return format.CheckRate(out.RateHz)
}

// readTypes finds the list of the channels' types. It follows the foreign data, whose stated size is sometimes short.
func (r *reader) readTypes() error {
	foreign, err := r.fields(r.at, 4)
	if err != nil {
		return err
	}
	if r.revision >= version4 {
		r.at += foreign.Int32(0)
	} else {
		r.at += int64(foreign.Uint16(0))
	}
	const slack = 4096
	size := 4 * len(r.channels)
	window, err := r.fields(r.at, max(min(int64(slack+size), r.file.Size()-r.at), int64(size)))
	if err != nil {
		return err
	}
	codings := map[[2]int]format.Coding{{2, 2}: format.Int16, {8, 1}: format.Float64}
	for skip := 0; skip+size <= len(window.Bytes); skip++ {
		known := true
		for i := 0; i < len(r.channels) && known; i++ {
			r.channels[i].coding, known = codings[[2]int{window.Int16(skip + 4*i), window.Int16(skip + 4*i + 2)}]
		}
		if !known {
			continue
		}
		for i, c := range r.channels {
			if r.rec.Channels[i].Kind = c.coding.Kind(); c.coding == format.Float64 {
				r.rec.Channels[i].Scale, r.rec.Channels[i].Offset = 1, 0
			}
		}
		r.at += int64(skip + size)
		return nil
	}
	return errors.New("its header does not give the types of its samples; " + format.Damaged)
}
