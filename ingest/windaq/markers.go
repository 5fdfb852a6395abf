package windaq

import (
	"bytes"
	"fmt"
	"strings"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// maxComment bounds a marker's comment, in bytes.
const maxComment = 256

// readTrailers returns the marker trailer and what follows it: the labels, then the markers' comments.
func (h *header) readTrailers(in *format.Input, rec *format.Recording) (markers, texts []byte, err error) {
	start := h.size + h.dataBytes
	size := in.File.Size() - start
	if size < h.markerBytes+h.labelBytes {
		rec.Warn("its trailer is cut short or has a wrong size, so its markers and channel labels are left out; the samples are whole")
		return nil, nil, nil
	}
	if size > format.MaxHeaderBytes || size > h.markerBytes*(1+maxComment/4)+h.labelBytes+4096 {
		return nil, nil, fmt.Errorf("%d bytes follow the %d that its data size (byte 8) accounts for, too many for its trailer; %s", size, h.dataBytes, repair)
	}
	trailers := make([]byte, size)
	if err := format.ReadFull(in.File, trailers, start); err != nil {
		return nil, nil, err
	}
	return trailers[:h.markerBytes], trailers[h.markerBytes:], nil
}

// readMarkers adds the event markers to rec and returns the runs between pauses in storage.
//
// A marker is a pointer to its sample. A pointer that is not negative is followed by the
// seconds since the file was opened. A number too negative for a pointer locates a comment.
func (h *header) readMarkers(markers, texts []byte, rate float64, rec *format.Recording) (*format.Runs, error) {
	perScan := int64(1)
	if h.hiRes { // such files count samples of all channels
		perScan = int64(len(h.entries))
	}
	peek := func() int64 { return int64(int32(le.Uint32(markers))) }
	runs := &format.Runs{}
	var firstStamp, lastFrame int64
	for len(markers) >= 4 {
		pointer := peek()
		markers = markers[4:]
		frame := max(pointer, -pointer) / perScan / h.divisor
		resumes := pointer == 0
		if pointer >= 0 && len(markers) >= 4 {
			stamp := peek()
			markers = markers[4:]
			// Stamps are whole seconds of another clock than the converter's.
			expected := runs.Time(frame, rate)
			_, runOnset := runs.Last()
			if pointer == 0 && lastFrame == 0 {
				firstStamp = stamp
			} else if onset := float64(stamp - firstStamp); frame > lastFrame && frame < h.frames() && onset-expected > 1.5+2e-4*(expected-runOnset) {
				if err := runs.Break(frame, onset); err != nil {
					return nil, err
				}
				resumes, lastFrame = true, frame
			}
		}
		var comment []byte
		if len(markers) >= 4 && peek() < -h.scans*perScan {
			comment = texts[min(peek()&0x7fffffff, int64(len(texts))):]
			comment, _, _ = bytes.Cut(comment[:min(len(comment), maxComment)], []byte{0})
			markers = markers[4:]
		}
		if resumes && len(comment) == 0 {
			continue
		}
		if err := rec.Annotate(runs.Time(frame, rate), 0, strings.TrimSpace(textfile.Decode(comment))); err != nil {
			return nil, err
		}
	}
	if !rec.Start.IsZero() && firstStamp > 0 {
		rec.Start = rec.Start.Add(time.Duration(firstStamp) * time.Second)
	}
	return runs, nil
}
