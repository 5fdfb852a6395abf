package edf

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// ErrNotYet says that the recorder has not written the next part of a growing file.
var ErrNotYet = errors.New("the next part of the file has not been written yet")

// Growing reads a file record by record while a recorder writes it.
type Growing struct {
	// Signals are the file's channels, without its annotations.
	Signals []Signal
	// RecordS is the length of a record in seconds.
	RecordS float64

	file   *os.File
	reader *reader
	next   int64
	bytes  []byte
	values counts
}

// Signal describes a channel of a growing file.
type Signal struct {
	Label, Unit string
	RateHz      float64
}

// Record holds a record's raw counts by signal. They are valid until the next one is read.
type Record struct {
	Counts [][]float32
	// AfterPause says that the recording paused, and went on at OnsetS.
	AfterPause bool
	OnsetS     float64
}

// Follow reads the header. It returns ErrNotYet if a part of that is still to come.
func Follow(file *os.File) (*Growing, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	in := &format.Input{File: io.NewSectionReader(file, 0, info.Size()), Head: make([]byte, blockSize)}
	if info.Size() < blockSize {
		return nil, ErrNotYet
	}
	if err := format.ReadFull(file, in.Head, 0); err != nil {
		return nil, err
	}
	if !Format.Detect(in) {
		return nil, errors.New("it is not an EDF or BDF file; if it holds bare samples, give their rate with --rate")
	}
	if count, ok := integer(field(in.Head[252:256])); ok && format.CheckChannels(int(count)) == nil && info.Size() < blockSize*(count+1) {
		return nil, ErrNotYet
	}
	h, err := parseHeader(in)
	if err != nil {
		return nil, err
	}
	if h.recordBytes > longRecordBytes {
		return nil, fmt.Errorf("its records are larger than %d MiB, too long to follow; set the recorder to records of 1 s or less", longRecordBytes>>20)
	}
	r := &reader{header: h, in: in, rec: &format.Recording{}}
	if err := r.addSignals(); err != nil {
		return nil, err
	}
	g := &Growing{RecordS: h.recordSeconds, file: file, reader: r, bytes: make([]byte, h.recordBytes), values: make(counts, len(r.sources))}
	for _, c := range r.rec.Channels {
		g.Signals = append(g.Signals, Signal{c.Label, c.Unit, c.RateHz})
	}
	return g, nil
}

// Next returns the next record, or ErrNotYet.
func (g *Growing) Next() (record Record, err error) {
	r, size := g.reader, g.reader.coding.Size()
	if _, err := g.file.ReadAt(g.bytes, r.size+g.next*int64(r.recordBytes)); errors.Is(err, io.EOF) {
		return record, ErrNotYet
	} else if err != nil {
		return record, err
	}
	if len(r.notes) > 0 {
		// Only the time stamp matters, and nothing may pile up over weeks.
		r.rec.Annotations, r.clock.runs = r.rec.Annotations[:0], format.Runs{}
		gaps, notes := r.clock.gaps, r.notes[0]
		if err := r.readNotes(g.bytes[notes.offset:][:notes.perRecord*size], g.next, true); err != nil {
			return record, err
		}
		record.AfterPause, record.OnsetS = r.clock.gaps > gaps, r.clock.last
	}
	decoder := format.Decoder{Coding: r.coding, Sink: g.values}
	for channel, s := range r.sources {
		if err := decoder.Send(channel, g.bytes[s.offset:], s.perRecord, size); err != nil {
			return record, err
		}
	}
	g.next++
	record.Counts = g.values
	return record, nil
}

// Progress returns how many records have been read, and how many the header now counts.
// A header counts −1, or 0, until the file is closed, unless its recorder keeps it up to date.
func (g *Growing) Progress() (read, declared int64) {
	var text [8]byte
	if _, err := g.file.ReadAt(text[:], 236); err != nil {
		return g.next, -1
	}
	declared, _ = integer(field(text[:]))
	return g.next, declared
}

// counts is a sink that keeps the last samples of each channel.
type counts [][]float32

func (counts) Wants(int) bool { return true }

func (c counts) Ints(channel int, raw []int32) error {
	c[channel] = c[channel][:0]
	for _, v := range raw {
		c[channel] = append(c[channel], float32(v))
	}
	return nil
}

func (counts) Floats(int, []float64) error { return errors.ErrUnsupported }
