package biopac

import (
	"cmp"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

type marker struct {
	tick int64
	text string
	// appends says that acquisition began here, at the Unix time in milliseconds that made gives, if it is not 0.
	appends bool
	made    int64
}

// readMarkers makes annotations of the markers, and segments of those at which acquisition went on after a pause.
func (r *reader) readMarkers(offset int64) error {
	markers, err := r.listMarkers(offset)
	if err != nil {
		r.rec.Warn("its markers cannot be read, so they and any pauses are left out (%v)", err)
		markers = nil
	}
	var runs format.Runs
	for _, m := range markers {
		last, _ := runs.Last()
		switch {
		case !m.appends:
		case m.tick == 0 && m.made > 0 && m.made < 1e13:
			r.rec.Start, r.rec.StartInUTC = time.UnixMilli(m.made).UTC(), true
		case m.tick > last:
			onset := runs.Time(m.tick, r.rate)
			if m.made > 0 && !r.rec.Start.IsZero() {
				onset = max(onset, float64(m.made-r.rec.Start.UnixMilli())/1000)
			}
			if err := runs.Break(m.tick, onset); err != nil {
				return err
			}
		}
	}
	for i, c := range r.channels {
		r.rec.Channels[i].Segments = runs.Every(c.divider).Segments(c.samples, 1, r.rec.Channels[i].RateHz)
	}
	for _, m := range markers {
		if err := r.rec.Annotate(runs.Time(m.tick, r.rate), 0, cmp.Or(m.text, "marker")); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) listMarkers(offset int64) (markers []marker, err error) {
	header, err := r.fields(offset, 8)
	if err != nil {
		return nil, err
	}
	count, headerBytes, itemBytes, ending := header.Int32(4), int64(8), int64(10), int64(1)
	switch {
	case r.revision >= withDates:
		headerBytes, itemBytes = 41, 32
	case r.revision >= withLongMarkers:
		headerBytes, itemBytes = 33, 24
	case r.revision >= version4:
		headerBytes, itemBytes = 25, 16
	case r.revision >= withSelection:
		itemBytes = 12
	}
	if r.revision >= version4 { // the count is one too high, and a text's length takes in its closing zero
		count, ending = count-1, 0
	}
	offset += headerBytes
	for range min(count, format.MaxAnnotations+1) {
		item, err := r.fields(offset, itemBytes)
		if err != nil {
			return nil, err
		}
		length := int64(item.Uint16(int(itemBytes - 2)))
		text, err := r.fields(offset+itemBytes, length)
		if err != nil {
			return nil, err
		}
		m := marker{tick: item.Uint32(0), text: text.Text(0, int(length)), appends: r.revision >= version4 && item.Text(10, 4) == "apnd"}
		if r.revision >= withDates {
			m.made = item.Int64(14)
		}
		markers, offset = append(markers, m), offset+itemBytes+length+ending
	}
	return markers, nil
}
