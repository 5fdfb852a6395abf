// Package matlab reads MAT-files of level 5, which MATLAB's -v6 and -v7 write: plain variables and Spike2's export.
package matlab

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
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
	scaleNames = []string{"gain", "scale", "scalefactor", "bitvolts", "adbitvolts"}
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
	if (r.in.InFolder || len(signals) > 1) && !slices.ContainsFunc(signals, signal.IsSignal) {
		signals = nil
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
	if times := s.beside(timeNames...); times.isNumeric() && times.Rows*times.Columns == s.length() {
		if err := times.CheckTimes(r.rec, times.name, rate); err != nil {
			return err
		}
	}
	r.warnOfUnused(s, rate)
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
	return s.MarkTimes(r.rec, first, read)
}

// warnOfUnused names the numbers beside a signal that say something else of it than was taken.
func (r *reader) warnOfUnused(s signal, rateHz float64) {
	if _, own := s.statedRate(); !own {
		for _, name := range rateNames {
			if v := s.beside(name); len(v.numbers(2)) == 1 && v.number() != rateHz {
				r.rec.Warn("%s is read at %g Hz, though the variable %s says %g; save the file without the wrong one", s.name, rateHz, v.name, v.number())
			}
		}
	}
	if v := s.beside(scaleNames...); v.isNumeric() && v.number() != 1 && s.Coding.Kind() <= format.Ints {
		r.rec.Warn("the variable %s is not applied to %s, since programs differ in what they mean by it; scale the signal before you save it if you need microvolts", v.name, s.name)
	}
}
