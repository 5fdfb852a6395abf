package biopac

import (
	"bufio"
	"compress/zlib"
	"fmt"
	"io"
	"math"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// readInterleaved reads samples that follow each other tick by tick, and within a tick channel by channel.
func (r *reader) readInterleaved(sink format.Sink) error {
	const heldBytes = 16 << 10
	stream := bufio.NewReaderSize(io.NewSectionReader(r.file, r.at, r.file.Size()-r.at), 256<<10)
	decoder := format.Decoder{Swapped: r.bigEndian, Sink: sink}
	held, taken := make([][]byte, len(r.channels)), make([]int64, len(r.channels))
	for tick := int64(0); tick != math.MaxInt64; {
		next := int64(math.MaxInt64)
		for i, c := range r.channels {
			if size := c.coding.Size(); taken[i] < c.samples && taken[i]*c.divider == tick {
				sample, err := stream.Peek(size)
				if err != nil {
					return format.Unreadable(err)
				}
				held[i] = append(held[i], sample...)
				_, _ = stream.Discard(size)
				if taken[i]++; len(held[i]) == heldBytes || taken[i] == c.samples {
					decoder.Coding = c.coding
					if err := decoder.Send(i, held[i], len(held[i])/size, size); err != nil {
						return err
					}
					held[i] = held[i][:0]
				}
			}
			if taken[i] < c.samples {
				next = min(next, taken[i]*c.divider)
			}
		}
		tick = next
	}
	return nil
}

// readCompressed reads a zlib stream for each channel. These are little-endian in every file.
func (r *reader) readCompressed(sink format.Sink) error {
	from := r.at
	for i, c := range r.channels {
		offset, size, err := r.findStream(from, c.samples*int64(c.coding.Size()))
		if err != nil {
			return fmt.Errorf("channel %q: %w", r.rec.Channels[i].Label, err)
		}
		if from = offset + size; !sink.Wants(i) {
			continue
		}
		stream, err := zlib.NewReader(bufio.NewReader(io.NewSectionReader(r.file, offset, size)))
		if err != nil {
			return format.Unreadable(err)
		}
		decoder := format.Decoder{Coding: c.coding, Sink: sink}
		if err := decoder.Stream(stream, c.samples, i, 1); err != nil {
			return err
		}
		if _, err := io.CopyN(io.Discard, stream, 1); err != io.EOF { //nolint:errorlint // only a clean end has passed the checksum
			return fmt.Errorf("channel %q fails its checksum; %s", r.rec.Channels[i].Label, format.Damaged)
		}
	}
	return nil
}

// findStream looks for the next channel's four sizes (label, unit, unpacked, packed), which its label, unit and stream follow.
// The journal before them has a different layout in almost every revision.
func (r *reader) findStream(from, unpackedBytes int64) (offset, size int64, err error) {
	const step, overlap, longestText = 64 << 10, 1024, 256
	for start := from; start < min(from+format.MaxHeaderBytes, r.file.Size()); start += step {
		window, err := r.fields(start, min(step+overlap, r.file.Size()-start))
		if err != nil {
			return 0, 0, err
		}
		for at := range min(step, len(window.Bytes)) {
			if window.Uint32(at+8) != unpackedBytes || window.Uint32(at) > longestText || window.Uint32(at+4) > longestText {
				continue
			}
			begins := at + 16 + int(window.Uint32(at)+window.Uint32(at+4))
			if method := window.Uint8(begins); method&0x0f == 8 && (method<<8|window.Uint8(begins+1))%31 == 0 {
				return start + int64(begins), window.Uint32(at + 12), nil
			}
		}
	}
	return 0, 0, fmt.Errorf("it ends early, or its compressed samples are missing; %s", format.Damaged)
}
