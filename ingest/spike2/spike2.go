// Package spike2 reads the 32-bit files (.smr) of Cambridge Electronic Design's SON filing system, versions 1 to 9.
package spike2

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// Format is the package's entry in the list of formats.
var Format format.Format = spike2{}

type spike2 struct{}

func (spike2) Name() string { return "Spike2" }

func (spike2) Detect(in *format.Input) bool {
	return format.Fields{Bytes: in.Head}.Text(2, 10) == "(C) CED 87"
}

const headerBytes, channelBytes, blockHeaderBytes = 512, 140, 20

// The kinds of channels.
const (
	kindOff = iota
	kindWave
	kindFall
	kindRise
	kindLevel
	kindMarker
	kindWaveMark
	kindRealMark
	kindTextMark
	kindRealWave
)

type channel struct {
	title      string
	kind       int
	firstBlock int64
	// extraBytes follow each marker.
	extraBytes int
	startsLow  bool
}

type reader struct {
	file      *io.SectionReader
	bigEndian bool
	rec       *format.Recording
	// tick is the clock's step in seconds, and blockUnit the bytes in which places are counted.
	tick      float64
	blockUnit int64
	// origin is the file's time at the first sample.
	origin        float64
	waves, events []channel
	// unread is how many bytes further blocks can have; it ends chains that run in circles.
	unread int64
}

func (spike2) Open(in *format.Input) (*format.Recording, error) {
	r := &reader{file: in.File, bigEndian: in.Head[0] == 0, rec: &format.Recording{}, blockUnit: 1, unread: in.File.Size()}
	header, err := r.fields(0, headerBytes)
	if err != nil {
		return nil, err
	}
	version, count := header.Int16(0), header.Int16(30)
	if version < 1 || version > 9 {
		return nil, fmt.Errorf("it has the unknown version %d of Spike2's format; export it from Spike2 as EDF", version)
	}
	if r.tick = float64(header.Uint16(20)) * 1e-6; version >= 6 {
		r.tick = float64(header.Uint16(20)) * header.Float64(44)
	}
	if version == 9 {
		r.blockUnit = 512
	}
	if !(r.tick > 0 && r.tick < 1) {
		return nil, fmt.Errorf("its clock ticks every %g s; %s", r.tick, format.Damaged)
	}
	if err := format.CheckChannels(count); err != nil {
		return nil, err
	}
	table, err := r.fields(headerBytes, int64(count)*channelBytes)
	if err != nil {
		return nil, err
	}
	var spikes []string
	for i := range count {
		f := table.From(i * channelBytes)
		c := channel{title: shortText(f, 108, 9), kind: f.Uint8(122), firstBlock: f.Int32(6), extraBytes: f.Uint16(16), startsLow: f.Uint8(124) != 0}
		switch {
		case c.kind == kindOff || c.firstBlock == -1:
		case c.kind == kindWave || c.kind == kindRealWave:
			ticks := float64(f.Int32(102))
			if version < 6 {
				ticks = float64(f.Uint16(138)) * float64(header.Uint16(22))
			}
			if err := r.addWave(c, f, ticks); err != nil {
				return nil, err
			}
		case c.kind == kindWaveMark || c.kind > kindRealWave:
			spikes = append(spikes, c.title)
		default:
			c.title = cmp.Or(c.title, fmt.Sprint("channel ", i+1))
			r.events = append(r.events, c)
		}
	}
	if len(r.waves)+len(r.events) == 0 {
		return nil, fmt.Errorf("it holds no waveform and no marks; if Spike2 did not close it, repair it with CED's SonFix")
	}
	if len(spikes) > 0 {
		r.rec.Warn("these channels hold spike shapes, and are left out: %s", strings.Join(spikes, ", "))
	}
	r.rec.WarnOfOrigin(r.origin)
	r.readStart(header.From(52))
	r.rec.Read = r.read
	if len(r.waves) == 0 { // a file of marks is only inspected
		r.rec.Read = func(format.Sink) error { return nil }
		return r.rec, r.read(nil)
	}
	return r.rec, nil
}

func (r *reader) fields(offset, size int64) (format.Fields, error) {
	return format.ReadFields(r.file, offset, size, r.bigEndian)
}

// shortText reads a text that begins with its length.
func shortText(f format.Fields, at, most int) string { return f.Text(at+1, min(f.Uint8(at), most)) }

func (r *reader) addWave(c channel, f format.Fields, ticks float64) error {
	out := format.Channel{Label: c.title, Index: len(r.waves), Unit: shortText(f, 132, 5), Kind: format.Singles, Scale: 1}
	out.RateHz = format.RoundRate(1/(ticks*r.tick), 1e-12)
	if c.kind == kindWave { // the scale is in units for each volt of a 16-bit range of ±5 V
		out.Kind, out.Scale, out.Offset = format.ShortInts, f.Float32(124)/6553.6, f.Float32(128)
		out.Min, out.Max = out.Offset-32768*math.Abs(out.Scale), out.Offset+32767*math.Abs(out.Scale)
	}
	if err := format.CheckRate(out.RateHz); err != nil {
		return fmt.Errorf("channel %q: %w", c.title, err)
	}
	block, err := r.fields(c.firstBlock*r.blockUnit, blockHeaderBytes)
	if err == nil && block.Uint16(18) == 0 {
		err = fmt.Errorf("the first block of channel %q is empty; %s", c.title, format.Damaged)
	}
	if start := float64(block.Int32(8)) * r.tick; len(r.waves) == 0 || start < r.origin {
		r.origin = start
	}
	r.waves, r.rec.Channels = append(r.waves, c), append(r.rec.Channels, out)
	return err
}

func (r *reader) readStart(f format.Fields) {
	year, month, day := f.Uint16(6), f.Uint8(5), f.Uint8(4)
	if year >= 1980 && year < 2200 && month >= 1 && month <= 12 && day >= 1 {
		start := time.Date(year, time.Month(month), day, f.Uint8(3), f.Uint8(2), f.Uint8(1), f.Uint8(0)*1e7, time.UTC)
		r.rec.Start = start.Add(time.Duration(r.origin*1e6) * time.Microsecond)
	}
}

// eachBlock follows a channel's chain of blocks, until use returns false.
func (r *reader) eachBlock(c channel, itemBytes int, use func(onset float64, items format.Fields) (bool, error)) error {
	for place, last := c.firstBlock, int64(math.MinInt64); place != -1; {
		header, err := r.fields(place*r.blockUnit, blockHeaderBytes)
		if err != nil {
			return err
		}
		size, start := int64(header.Uint16(18)*itemBytes), header.Int32(8)
		if r.unread -= blockHeaderBytes + size; r.unread < 0 || start < last {
			return fmt.Errorf("the blocks of channel %q are out of order; %s", c.title, format.Damaged)
		}
		items, err := r.fields(place*r.blockUnit+blockHeaderBytes, size)
		if err != nil {
			return err
		}
		if more, err := use(float64(start)*r.tick-r.origin, items); err != nil || !more {
			return err
		}
		place, last = header.Int32(4), start
	}
	return nil
}

func (r *reader) read(sink format.Sink) error {
	for i, c := range r.waves {
		if !sink.Wants(i) {
			continue
		}
		decoder := format.Decoder{Coding: format.Int16, Swapped: r.bigEndian, Sink: sink}
		if c.kind == kindRealWave {
			decoder.Coding = format.Float32
		}
		size, stamps := decoder.Coding.Size(), format.Stamps{RateHz: r.rec.Channels[i].RateHz}
		err := r.eachBlock(c, size, func(onset float64, items format.Fields) (bool, error) {
			count := len(items.Bytes) / size
			return true, cmp.Or(stamps.Add(onset, int64(count)), decoder.Send(i, items.Bytes, count, size))
		})
		if err != nil {
			return err
		}
		stamps.Finish(r.rec, i)
	}
	for _, c := range r.events {
		if err := r.readEvents(c); err != nil {
			return err
		}
	}
	return nil
}

// readEvents makes an annotation of each event or marker, and of each stretch for which a level is high.
func (r *reader) readEvents(c channel) error {
	size := 4
	if c.kind >= kindMarker {
		size = 8 + c.extraBytes
	}
	before, high := len(r.rec.Annotations), !c.startsLow
	return r.eachBlock(c, size, func(_ float64, items format.Fields) (bool, error) {
		for at := 0; at < len(items.Bytes); at += size {
			onset, text := float64(items.Int32(at))*r.tick-r.origin, c.title
			switch c.kind {
			case kindLevel:
				if high = !high; !high {
					if n := len(r.rec.Annotations); n > before {
						r.rec.Annotations[n-1].Duration = max(onset-r.rec.Annotations[n-1].Onset, 0)
					}
					continue
				}
			case kindMarker:
				text = format.MarkerText(c.title, items.Uint8(at+4))
			case kindTextMark:
				text = cmp.Or(items.Text(at+8, c.extraBytes), c.title)
			}
			if len(r.rec.Annotations)-before == format.MostEventsInAChannel {
				r.rec.Annotations = r.rec.Annotations[:before]
				r.rec.Warn("channel %q has over %d events, and is left out", c.title, format.MostEventsInAChannel)
				return false, nil
			}
			if err := r.rec.Annotate(onset, 0, text); err != nil {
				return false, err
			}
		}
		return true, nil
	})
}
