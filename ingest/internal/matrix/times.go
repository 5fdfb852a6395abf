package matrix

import (
	"errors"
	"fmt"
	"math"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// ramp is a sink that follows one channel for as long as it does not fall.
type ramp struct {
	channel              int
	count                int64
	first, last, longest float64
}

var errFalls = errors.New("the numbers fall")

func (r *ramp) Wants(channel int) bool { return channel == r.channel }

func (r *ramp) Ints(channel int, raw []int32) error { return follow(r, channel, raw) }

func (r *ramp) Floats(channel int, raw []float64) error { return follow(r, channel, raw) }

func follow[T int32 | float64](r *ramp, channel int, raw []T) error {
	const longestFlatStart = 100
	for i := 0; i < len(raw) && channel == r.channel; i++ {
		v := float64(raw[i])
		if r.count == 0 {
			r.first, r.last = v, v
		}
		if !(v >= r.last) || r.count > longestFlatStart && v == r.first {
			return errFalls
		}
		r.count, r.longest, r.last = r.count+1, max(r.longest, v-r.last), v
	}
	return nil
}

// rampOf returns nil unless a channel only rises. Damage is left for the reading of the samples to name.
func rampOf(read func(format.Sink) error, channel int) *ramp {
	const shortest = 100
	r := &ramp{channel: channel}
	if read(r) != nil || r.count < shortest {
		return nil
	}
	return r
}

// timeUnits have their length in seconds.
var timeUnits = map[string]float64{"s": 1, "ms": 1e-3, "us": 1e-6, "min": 60, "h": 3600, "days": 86400}

// check refuses times that show a gap, which would otherwise be closed in silence, and returns their unit.
func (r *ramp) check(rec *format.Recording, name string, coding format.Coding, rateHz float64) (string, error) {
	step, rounding := (r.last-r.first)/float64(r.count-1), 0.0
	if coding == format.Float32 {
		rounding = r.last / (1 << 22)
	}
	if r.longest > 2.5*step+rounding {
		return "", fmt.Errorf("the times in %s have a gap; save them and the signal as CSV, where gaps are kept", name)
	}
	for unit, seconds := range timeUnits {
		if math.Abs(step*seconds*rateHz-1) < 0.02 {
			return unit, nil
		}
	}
	if step != 1 {
		rec.Warn("the times in %s are %.6g apart, which does not fit %g Hz; check the sampling rate", name, step, rateHz)
	}
	return "ticks", nil
}

// CheckTimes holds an array of times against the rate of the signal that they belong to.
func (a Array) CheckTimes(rec *format.Recording, name string, rateHz float64) error {
	read, err := a.AddChannels(&format.Recording{}, format.EpochColumns, rateHz)
	if err != nil {
		return err
	}
	r := &ramp{}
	switch err := read(r); {
	case r.last == r.first:
		return nil
	case errors.Is(err, errFalls):
		return fmt.Errorf("the times in %s go back; save each stretch in a file of its own, or leave the times out if the samples follow each other", name)
	case err != nil:
		return err
	}
	_, err = r.check(rec, name, a.Coding, rateHz)
	return err
}

// MarkTimes gives the unit of time to a first channel that only rises, so that it is not taken for EEG.
// read is what AddChannels returned for the channels from first on.
func (a Array) MarkTimes(rec *format.Recording, first int, read func(format.Sink) error) error {
	if len(rec.Channels) < first+2 {
		return nil
	}
	r := rampOf(read, first)
	if r == nil || rampOf(read, first+1) != nil {
		return nil
	}
	c := &rec.Channels[first]
	unit, err := r.check(rec, fmt.Sprint("channel ", first+1), a.Coding, c.RateHz)
	c.Unit = unit
	rec.Warn("channel %d only rises, so it is taken for the time and is not analysed", first+1)
	return err
}
