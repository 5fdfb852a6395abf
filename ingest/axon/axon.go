// Package axon reads the Axon Binary Format of pCLAMP and AxoScope, versions 1 and 2.
package axon

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// Format is the package's entry in the list of formats.
var Format format.Format = axon{}

type axon struct{}

const (
	gapFree, episodic    = 3, 5
	tagBytes, sweepBytes = 64, 8
)

func (axon) Name() string { return "ABF" }

func (axon) Detect(in *format.Input) bool {
	return bytes.HasPrefix(in.Head, []byte("ABF2\x00")) || bytes.HasPrefix(in.Head, []byte("ABF ")) && bytes.IndexByte(in.Head, 0) > 0
}

func (axon) Open(in *format.Input) (*format.Recording, error) {
	readHeader := readVersion1
	if in.Head[3] == '2' {
		readHeader = readVersion2
	}
	h, err := readHeader(in.File)
	if err != nil {
		return nil, err
	}
	coding, channels := format.Int16, int64(len(h.inputs))
	if h.floats {
		coding = format.Float32
	}
	rate, frames := format.RoundRate(1e6/h.frameMicros, 2e-7), h.data.count/channels
	if err := format.CheckRate(rate); err != nil {
		return nil, err
	}
	if frames < 1 || h.data.offset < blockBytes || h.data.itemBytes != int64(coding.Size()) {
		return nil, fmt.Errorf("its header gives no samples; %s", format.Damaged)
	}
	if h.data.count > (in.File.Size()-h.data.offset)/h.data.itemBytes {
		return nil, fmt.Errorf("it ends early, before the %d samples that its header counts; %s", h.data.count, format.Damaged)
	}
	rec := &format.Recording{Variant: h.variant, Start: h.start}
	for i, input := range h.inputs {
		c := format.Channel{Label: input.label, Index: i, Unit: input.unit, RateHz: rate, Kind: coding.Kind(), Scale: 1}
		if !h.floats {
			if c.Scale, c.Offset = h.voltsPerCount/input.gain, input.offset; !(math.Abs(c.Scale) > 0 && math.Abs(c.Scale) < math.MaxFloat32) {
				return nil, fmt.Errorf("channel %q has an impossible gain; %s", c.Label, format.Damaged)
			}
		}
		rec.Channels = append(rec.Channels, c)
	}
	stamps := format.Stamps{RateHz: rate}
	origin, err := h.placeSweeps(in.File, &stamps, frames)
	if err != nil {
		return nil, err
	}
	for i := range rec.Channels {
		stamps.Finish(rec, i)
	}
	if rec.WarnOfOrigin(origin); !rec.Start.IsZero() {
		rec.Start = rec.Start.Add(time.Duration(origin*1e6) * time.Microsecond)
	}
	rec.Read = func(sink format.Sink) error {
		decoder := format.Decoder{Coding: coding, Sink: sink}
		return decoder.Interleaved(in.File, h.data.offset, frames, 0, int(channels))
	}
	return rec, h.readTags(in.File, rec, origin)
}

// clock returns a function that turns rising counts into seconds. The 32-bit counter starts again within hours.
func (h *header) clock() func(count int64) float64 {
	step := cmp.Or(h.stepMicros, h.frameMicros/float64(len(h.inputs))) / 1e6
	var last, turns int64
	return func(count int64) float64 {
		if last-count > 1<<31 {
			turns++
		}
		last = count
		return float64(count+turns<<32) * step
	}
}

// placeSweeps puts each sweep at its time, and returns the file's time at the first sample.
func (h *header) placeSweeps(file *io.SectionReader, stamps *format.Stamps, frames int64) (origin float64, err error) {
	list, err := h.sweeps.read(file, format.MaxSegments)
	if err != nil {
		return 0, err
	}
	channels, seconds := int64(len(h.inputs)), h.clock()
	for at := 0; at+sweepBytes <= len(list.Bytes) && stamps.Samples < frames && err == nil; at += sweepBytes {
		onset := seconds(list.Uint32(at))
		if at == 0 {
			origin = onset
		}
		err = stamps.Add(onset-origin, min(list.Uint32(at+4)/channels, frames-stamps.Samples))
	}
	if len(list.Bytes) > 0 {
		if err == nil && stamps.Samples != frames {
			err = fmt.Errorf("its sweeps hold %d samples, and its header counts %d; %s", stamps.Samples, frames, format.Damaged)
		}
		return origin, err
	}
	length := h.sweepSamples / channels
	if h.mode == gapFree || length < 1 {
		length = frames
	}
	interval := max(h.sweepInterval, float64(length)/stamps.RateHz)
	for n := 0.0; stamps.Samples < frames && err == nil; n++ {
		err = stamps.Add(n*interval, min(length, frames-stamps.Samples))
	}
	return 0, err
}

func (h *header) readTags(file *io.SectionReader, rec *format.Recording, origin float64) error {
	list, err := h.tags.read(file, format.MaxAnnotations)
	seconds := h.clock()
	for at := 0; at+tagBytes <= len(list.Bytes) && err == nil; at += tagBytes {
		err = rec.Annotate(seconds(list.Uint32(at))-origin, 0, cmp.Or(list.Text(at+4, 56), "tag"))
	}
	return err
}
