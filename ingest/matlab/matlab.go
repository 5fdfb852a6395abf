// Package matlab reads MAT-files of level 5, which MATLAB's -v6 and -v7 write: plain variables and Spike2's export.
package matlab

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// Format is the package's entry in the list of formats.
var Format format.Format = matlab{}

type matlab struct{}

func (matlab) Name() string { return "MATLAB" }

func (matlab) Detect(in *format.Input) bool {
	return bytes.HasPrefix(in.Head, []byte("MATLAB 5.0 MAT"))
}

type reader struct {
	in    *format.Input
	rec   *format.Recording
	reads []func(format.Sink) error
}

func (matlab) Open(in *format.Input) (*format.Recording, error) {
	header, err := format.ReadFields(in.File, 0, headerBytes, false)
	if err != nil {
		return nil, err
	}
	top, err := readVariables(in.File, header.Text(126, 2) == "MI")
	if err != nil {
		return nil, err
	}
	r := &reader{in: in, rec: &format.Recording{}}
	switch {
	case top.field("datastart") != nil && top.field("dataend") != nil:
		err = errors.New("it is LabChart's export for MATLAB, which eegdb does not read; export it from LabChart again as a LabChart text file")
	case slices.ContainsFunc(top.members, isSpike2Channel):
		err = r.addSpike2(top)
	default:
		err = r.addPlain(top)
	}
	r.rec.Read = func(sink format.Sink) error {
		for _, read := range r.reads {
			if err := read(sink); err != nil {
				return err
			}
		}
		return nil
	}
	return r.rec, err
}

var (
	rateNames  = []string{"fs", "sf", "sr", "srate", "sfreq", "fsample", "samplerate", "samplingrate", "samplefrequency", "samplingfrequency", "samplefreq", "samplingfreq"}
	timeNames  = []string{"t", "time", "times", "timestamps", "ts", "tvec", "timevector"}
	labelNames = []string{"labels", "label", "channels", "channelnames", "chnames", "titles"}
)

// signal is an array of samples. Its scopes are the structs around it, innermost first, which may say more about it.
type signal struct {
	*variable
	scopes []*variable
}

func (s signal) beside(names ...string) *variable {
	for _, scope := range s.scopes {
		if v := scope.field(names...); v != nil {
			return v
		}
	}
	return nil
}

func (s signal) length() int64 { return max(s.Rows, s.Columns) }

func findSignals(scope *variable, outer []*variable) (found []signal) {
	const shortest = 100
	scopes := append([]*variable{scope}, outer...)
	for _, v := range scope.members {
		if v.class == classCell && len(v.members) == 1 {
			v.members[0].name, v = v.name, v.members[0]
		}
		if v.class == classStruct {
			found = append(found, findSignals(v, scopes)...)
		} else if v.isNumeric() && v.Rows*v.Columns >= shortest && !slices.Contains(timeNames, plainName(v.name)) {
			found = append(found, signal{v, scopes})
		}
	}
	return found
}

// addPlain takes the longest arrays for the signal, and with them any that has a rate of its own.
func (r *reader) addPlain(top *variable) error {
	signals := findSignals(top, nil)
	if len(signals) > format.MaxChannels {
		return format.CheckChannels(len(signals))
	}
	if r.in.InFolder || len(signals) > 1 {
		if likely := slices.DeleteFunc(slices.Clone(signals), func(s signal) bool { return !s.IsSignal() }); len(likely) == 0 {
			signals = nil
		}
	}
	if len(signals) == 0 {
		return fmt.Errorf("%w: no variable in it is a vector or matrix of samples; save one with save('rat.mat', 'eeg', 'fs')", format.ErrNotRecording)
	}
	longest := slices.MaxFunc(signals, func(a, b signal) int { return cmp.Compare(a.length(), b.length()) })
	var leftOut []string
	for _, s := range signals {
		if _, own := s.statedRate(); s.length() != longest.length() && !own {
			leftOut = append(leftOut, s.name)
		} else if err := r.addSignal(s); err != nil {
			return err
		}
	}
	if len(leftOut) > 0 {
		r.rec.Warn("these variables are shorter than %s, and are left out: %s", longest.name, strings.Join(leftOut[:min(len(leftOut), 10)], ", "))
	}
	r.rec.Start, _ = time.Parse("20060102-15:04:05", longest.beside("time").text()) // as MiSleep writes it
	return nil
}

// statedRate returns the rate that a variable beside the signal gives, or zero, and whether it is for this signal alone.
func (s signal) statedRate() (hz float64, own bool) {
	for _, name := range rateNames {
		if v := s.beside(s.name+name, name+s.name); v.isNumeric() {
			return v.number(), true
		}
	}
	rates, labels := s.beside(rateNames...).numbers(format.MaxChannels), s.beside(labelNames...).lines()
	if i := slices.Index(labels, s.name); i >= 0 && len(rates) == len(labels) {
		return rates[i], true
	}
	if len(slices.Compact(rates)) == 1 {
		inner := s.scopes[0]
		return rates[0], len(s.scopes) > 1 && inner.field(rateNames...) != nil && len(findSignals(inner, nil)) == 1
	}
	if s.beside("isi_units").text() == "ms" { // AcqKnowledge's export
		return format.RoundRate(1000/s.beside("isi").number(), 1e-12), false
	}
	return 0, false
}

func (r *reader) addSignal(s signal) error {
	rate, _ := s.statedRate()
	if rate = cmp.Or(rate, r.in.RateHz); rate == 0 {
		return fmt.Errorf("no variable in it, such as fs, states the sampling rate of %s; %w", s.name, format.ErrNeedsRate)
	}
	if err := s.checkEvenTimes(); err != nil {
		return err
	}
	labels, units := s.beside(labelNames...).lines(), s.beside("units", "unit").lines()
	layout, err := s.Layout(r.in.Layout, rate, len(labels))
	if err != nil {
		return fmt.Errorf("the variable %s: %w", s.name, err)
	}
	first := len(r.rec.Channels)
	read, err := s.AddChannels(r.rec, layout, rate)
	if err != nil {
		return err
	}
	r.reads = append(r.reads, read)
	added := r.rec.Channels[first:]
	for i := range added {
		if len(labels) == len(added) && !slices.Contains(labels, s.name) && (len(added) > 1 || len(findSignals(s.scopes[0], nil)) == 1) {
			added[i].Label = labels[i]
		} else if len(added) == 1 {
			added[i].Label = s.name
		}
		if len(units) == 1 || len(units) == len(added) {
			added[i].Unit = units[i%len(units)]
		}
	}
	return nil
}

// checkEvenTimes refuses a signal whose times show a gap, which would otherwise be closed in silence.
func (s signal) checkEvenTimes() error {
	times := s.beside(timeNames...)
	if !times.isNumeric() || times.Rows*times.Columns != s.length() || times.Coding == format.Float32 {
		return nil
	}
	stream, err := times.Open()
	if err != nil {
		return err
	}
	steps := &stepCheck{}
	decoder := format.Decoder{Coding: times.Coding, Swapped: times.BigEndian, Sink: steps}
	if err := decoder.Stream(stream, s.length(), 0, 1); err != nil {
		return err
	}
	if usual := (steps.last - steps.first) / float64(s.length()-1); steps.longest > 2.5*usual {
		return fmt.Errorf("the times in %s have a gap; save them and the signal as CSV with writematrix, where gaps are kept", times.name)
	}
	return nil
}

// stepCheck is a sink that finds the longest step between numbers.
type stepCheck struct {
	first, last, longest float64
	begun                bool
}

func (*stepCheck) Wants(int) bool { return true }

func (c *stepCheck) see(v float64) {
	if !c.begun {
		c.first, c.last, c.begun = v, v, true
	}
	c.longest, c.last = max(c.longest, math.Abs(v-c.last)), v
}

func (c *stepCheck) Ints(_ int, raw []int32) error {
	for _, v := range raw {
		c.see(float64(v))
	}
	return nil
}

func (c *stepCheck) Floats(_ int, raw []float64) error {
	for _, v := range raw {
		c.see(v)
	}
	return nil
}
