// Package windaq reads the CODAS files of DATAQ's WinDaq (.wdq, .wdh).
package windaq

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"golang.org/x/text/encoding/charmap"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// Format is the package's entry in the list of formats.
var Format format.Format = windaq{}

type windaq struct{}

const (
	fixedSize   = 110 // of the header before the channel table
	entrySize   = 36  // of a channel's entry, at least
	endMark     = 0x8001
	hiResFlag   = 1 << 1
	packedFlag  = 1 << 14
	wrappedRing = 2 // in the top two bits of byte 65
)

const repair = "the header is damaged: restore the file from a copy, or try DATAQ's header repair utility"

var le = binary.LittleEndian

func (windaq) Name() string { return "WinDaq" }

func (windaq) Detect(in *format.Input) bool {
	h := in.Head
	if len(h) < fixedSize || h[4] < fixedSize || h[5] < entrySize {
		return false
	}
	size := int(le.Uint16(h[6:]))
	if size <= len(h) && size > fixedSize && le.Uint16(h[size-2:]) == endMark && size >= int(h[4])+int(h[5])+2 && !textfile.IsText(h) {
		return true
	}
	// The usual header, cut short or without its end mark.
	return h[4] == fixedSize && h[5] == entrySize && (size == 1156 || size == 5296)
}

type header struct {
	size                               int64
	dataBytes, markerBytes, labelBytes int64
	interval                           float64
	hiRes                              bool
	entries                            [][]byte
	// scans counts passes over the channels; a packed file keeps every divisor-th.
	scans, divisor int64
}

func (h *header) frames() int64 { return (h.scans + h.divisor - 1) / h.divisor }

func parseHeader(b []byte, fileSize int64) (*header, error) {
	h := &header{
		size: int64(le.Uint16(b[6:])), dataBytes: int64(le.Uint32(b[8:])), markerBytes: int64(le.Uint32(b[12:])), labelBytes: int64(le.Uint16(b[16:])),
		interval: math.Float64frombits(le.Uint64(b[28:])), hiRes: le.Uint16(b[100:])&hiResFlag != 0, divisor: 1,
	}
	if h.size > int64(len(b)) {
		return nil, fmt.Errorf("it ends inside its header of %d bytes; %s", h.size, format.Damaged)
	}
	if le.Uint16(b[h.size-2:]) != endMark {
		return nil, fmt.Errorf("its header does not end in the mark 0x8001; %s", repair)
	}
	room, count := (int(h.size)-2-int(b[4]))/int(b[5]), int(b[0])
	if room < 144 {
		count &= 0x1f
	}
	if count < 1 || count > room {
		return nil, fmt.Errorf("its channel count (byte 0) is %d, in a header with room for %d; %s", count, room, repair)
	}
	for i := range count {
		h.entries = append(h.entries, b[int(b[4])+i*int(b[5]):][:entrySize])
	}
	if !(h.interval > 0) {
		return nil, fmt.Errorf("its sample interval (byte 28) is %g s, which is not positive; %s", h.interval, repair)
	}
	if factor := int32(le.Uint32(b[44:])); factor < 0 {
		return nil, fmt.Errorf("its compression factor (byte 44) is negative, %d; %s", factor, repair)
	}
	if b[65]>>6 == wrappedRing {
		return nil, errors.New("it is a circular recording that was not closed, so its samples are out of order; open it in WinDaq and save it again")
	}
	frameBytes := int64(2 * count)
	if h.dataBytes == 0 {
		return nil, fmt.Errorf("its data size (byte 8) is 0, so it is empty or was not closed; %s", repair)
	}
	declared := h.dataBytes
	h.scans = declared / frameBytes
	if le.Uint16(b[100:])&packedFlag != 0 {
		if err := h.unpack(); err != nil {
			return nil, err
		}
		h.dataBytes = h.frames() * frameBytes // the header gives the size before packing
	}
	if h.size+h.dataBytes > fileSize {
		return nil, fmt.Errorf("its data size (byte 8) of %d bytes and trailer sizes of %d and %d exceed the file's %d bytes; it is cut short or %s",
			h.dataBytes, h.markerBytes, h.labelBytes, fileSize, repair)
	}
	if declared%frameBytes != 0 {
		return nil, fmt.Errorf("its data size (byte 8) of %d bytes is not a whole number of samples for %d channels; %s", declared, count, repair)
	}
	return h, nil
}

// unpack accepts a packed file whose channels share one divisor, which leaves them plainly interleaved.
func (h *header) unpack() error {
	h.divisor = int64(h.entries[0][31])
	for _, entry := range h.entries {
		if entry[31] == 0 || int64(entry[31]) != h.divisor {
			return errors.New("it is a packed WinDaq file with a rate divisor for each channel, which eegdb does not read; " +
				"in WinDaq Waveform Browser, choose File > Save As and export it unpacked, as a WinDaq (CODAS) file or as CSV")
		}
	}
	return nil
}

func (windaq) Open(in *format.Input) (*format.Recording, error) {
	h, err := parseHeader(in.Head, in.File.Size())
	if err != nil {
		return nil, err
	}
	rate := format.SimplestRate(1/(h.interval*float64(h.divisor)), 1e-12)
	if err := format.CheckRate(rate); err != nil {
		return nil, fmt.Errorf("its sample interval (byte 28) is %g s: %w; %s", h.interval, err, repair)
	}
	rec := &format.Recording{}
	if opened := le.Uint32(in.Head[36:]); opened != 0 {
		rec.Start, rec.StartInUTC = time.Unix(int64(opened), 0).UTC(), true
	}
	markers, texts, err := h.readTrailers(in, rec)
	if err != nil {
		return nil, err
	}
	runs, err := h.readMarkers(markers, texts, rate, rec)
	if err != nil {
		return nil, err
	}
	// The calibration is for 14 bits; 16-bit data have two more below them.
	coding, perCount := format.Int14, 1.0
	if h.hiRes {
		coding, perCount = format.Int16, 0.25
	}
	labels := texts[:min(int64(len(texts)), h.labelBytes)]
	for i, entry := range h.entries {
		var label []byte
		label, labels, _ = bytes.Cut(labels, []byte{0})
		unit, _, _ := bytes.Cut(entry[24:30], []byte{0})
		slope, intercept := math.Float64frombits(le.Uint64(entry[8:])), math.Float64frombits(le.Uint64(entry[16:]))
		low, high := intercept-8192*slope, intercept+(8192-perCount)*slope
		c := format.Channel{
			Label: textfile.Decode(label), Index: i, Unit: decodeUnit(unit), RateHz: rate, Samples: h.frames(), Kind: coding.Kind(),
			Scale: slope * perCount, Offset: intercept, Min: min(low, high), Max: max(low, high), Segments: runs.Segments(h.frames(), 1, rate),
		}
		if slope == 0 {
			c.Unit, c.Uncalibrated, c.Scale, c.Offset, c.Min, c.Max = "", true, 1, 0, 0, 0
			rec.Warn("channel %d has a calibration slope of zero, so its counts are kept without a unit", i+1)
		}
		rec.Channels = append(rec.Channels, c)
	}
	rec.Read = func(sink format.Sink) error {
		return (&format.Decoder{Coding: coding, Sink: sink}).Interleaved(in.File, h.size, h.frames(), 0, len(h.entries))
	}
	return rec, nil
}

// decodeUnit reads code page 437, but also the Windows bytes for µ and °, which there are only box drawing.
func decodeUnit(unit []byte) string {
	var text strings.Builder
	for _, b := range unit {
		if b == 0xb5 || b == 0xb0 {
			text.WriteRune(rune(b))
		} else {
			text.WriteRune(charmap.CodePage437.DecodeByte(b))
		}
	}
	return strings.TrimSpace(text.String())
}
