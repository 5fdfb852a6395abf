package matlab

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// isSpike2Channel recognises the struct that Spike2 exports for each channel.
func isSpike2Channel(v *variable) bool {
	return v.field("title") != nil && v.field("length") != nil && v.field("values", "times") != nil
}

func isWaveform(v *variable) bool {
	return isSpike2Channel(v) && v.field("values").isNumeric() && v.field("units") != nil && v.field("start") != nil && v.field("codes") == nil
}

func (r *reader) addSpike2(top *variable) error {
	origin := math.Inf(1)
	for _, v := range top.members {
		if isWaveform(v) {
			origin = min(origin, v.field("start").number())
		}
	}
	if math.IsInf(origin, 1) {
		origin = 0
	}
	r.rec.WarnOfOrigin(origin)
	var leftOut []string
	for i, v := range top.members {
		var err error
		switch {
		case isWaveform(v):
			err = r.addWaveform(v, i, origin)
		case !isSpike2Channel(v):
		case v.field("times") != nil && v.field("values") == nil && v.field("length").number() <= format.MostEventsInAChannel:
			err = r.addMarks(v, origin)
		default:
			leftOut = append(leftOut, v.field("title").text())
		}
		if err != nil {
			return err
		}
	}
	if len(r.rec.Channels)+len(r.rec.Annotations) == 0 {
		return fmt.Errorf("%w: it is a Spike2 export without waveforms or marks", format.ErrNotRecording)
	}
	if len(leftOut) > 0 {
		r.rec.Warn("these channels hold spikes or counts of events, and are left out: %s", strings.Join(leftOut, ", "))
	}
	return nil
}

func (r *reader) addWaveform(v *variable, place int, origin float64) error {
	values := v.field("values")
	if min(values.Rows, values.Columns) != 1 {
		return fmt.Errorf("the values of %s are not a vector; export the channel from Spike2 again as a waveform", v.name)
	}
	read, err := values.AddChannels(r.rec, format.EpochColumns, format.RoundRate(1/v.field("interval").number(), 1e-12))
	if err != nil {
		return err
	}
	r.reads = append(r.reads, read)
	last := len(r.rec.Channels) - 1
	c := &r.rec.Channels[last]
	c.Label, c.Index, c.Unit = v.field("title").text(), place, v.field("units").text()
	if values.class == classInt16 { // values of any other class are in the unit already
		c.Scale, c.Offset = cmp.Or(v.field("scale").number(), 1), v.field("offset").number()
	}
	stamps := format.Stamps{RateHz: c.RateHz}
	err = stamps.Add(v.field("start").number()-origin, c.Samples)
	stamps.Finish(r.rec, last)
	return err
}

func (r *reader) addMarks(v *variable, origin float64) error {
	const most = format.MostEventsInAChannel
	title, texts := v.field("title").text(), v.field("text").lines()
	times, codes, levels := v.field("times").numbers(most), v.field("codes").numbers(most), v.field("level").numbers(most)
	for i, at := range times {
		text, duration := title, 0.0
		switch {
		case len(levels) == len(times) && levels[i] == 0:
			continue
		case len(levels) == len(times):
			duration = times[min(i+1, len(times)-1)] - at
		case len(texts) == len(times):
			text = cmp.Or(texts[i], title)
		case len(codes) >= len(times):
			text = format.MarkerText(title, int(codes[i]))
		}
		if err := r.rec.Annotate(at-origin, duration, text); err != nil {
			return err
		}
	}
	return nil
}
