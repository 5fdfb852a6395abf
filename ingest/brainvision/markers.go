package brainvision

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

type marker struct {
	text          string
	frame, length int64
	newSegment    bool
	date          time.Time // zero if absent or impossible
}

// parseMarker reads "type,description,position,length,channel,date". Positions count from 1.
func parseMarker(entry string) (marker, bool) {
	f := fields(entry, 6)
	position, positionErr := strconv.ParseUint(f[2], 10, 48)
	length, lengthErr := strconv.ParseUint(cmp.Or(f[3], "0"), 10, 48)
	m := marker{text: f[0] + "/" + f[1], frame: max(int64(position)-1, 0), length: int64(length), newSegment: strings.EqualFold(f[0], "New Segment")}
	if len(f[5]) == len("yyyymmddhhmmssuuuuuu") {
		m.date, _ = time.Parse("20060102150405.000000", f[5][:14]+"."+f[5][14:])
	}
	return m, positionErr == nil && lengthErr == nil
}

// readMarkers adds the annotations and finds the start and the pauses. A segment
// without a usable date follows the one before at once, but is still a run of its own.
func (r *reader) readMarkers(file *io.SectionReader) error {
	var markers []marker
	err := scanINI(file, func(section, key, value string, line int) error {
		if section != "marker infos" || !strings.HasPrefix(key, "mk") {
			return nil
		}
		if len(markers) == format.MaxAnnotations {
			return fmt.Errorf("it has more than the limit of %d markers", format.MaxAnnotations)
		}
		if m, ok := parseMarker(value); ok {
			markers = append(markers, m)
		} else {
			r.rec.Warn("the marker on line %d of its marker file has no readable position and length and is left out", line)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if file.Size() == 0 {
		r.rec.Warn("its marker file is empty, so its start, pauses and markers are unknown")
	}
	slices.SortStableFunc(markers, func(a, b marker) int { return cmp.Compare(a.frame, b.frame) })
	rate := r.rec.Channels[0].RateHz
	for _, m := range markers {
		if m.newSegment && m.frame == 0 {
			r.rec.Start = m.date
		} else if m.newSegment {
			onset := r.runs.Time(m.frame, rate)
			if !m.date.IsZero() && !r.rec.Start.IsZero() {
				onset = max(onset, m.date.Sub(r.rec.Start).Seconds())
			}
			if err := r.runs.Break(m.frame, onset); err != nil {
				return err
			}
		}
	}
	for _, m := range markers {
		if err := r.rec.Annotate(r.runs.Time(m.frame, rate), float64(m.length)/rate, m.text); err != nil {
			return err
		}
	}
	return nil
}
