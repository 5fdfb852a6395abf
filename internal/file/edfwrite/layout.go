package edfwrite

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"
	"unicode"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/timeline"
)

// annotationsPerBareRecord keeps the records of an annotations-only file small.
const annotationsPerBareRecord = 200

// layout is how a File divides into data records.
type layout struct {
	File
	signals         []*signal
	records         int
	runs            []features.Segment // the gapless runs, counted in records
	annotationBytes int                // room in each record; zero for plain EDF
}

func newLayout(f File) (*layout, error) {
	l := &layout{File: f}
	l.Annotations = slices.Clone(f.Annotations)
	slices.SortStableFunc(l.Annotations, func(a, b Annotation) int { return cmp.Compare(a.Onset, b.Onset) })
	for _, a := range l.Annotations {
		if sum := a.Onset + a.Duration; math.IsNaN(sum) || math.IsInf(sum, 0) || a.Duration < 0 {
			return nil, fmt.Errorf("annotation %q has onset %g s and duration %g s", a.Text, a.Onset, a.Duration)
		}
	}
	if len(f.Signals) == 0 {
		l.RecordS, l.records = 0, 1+len(l.Annotations)/annotationsPerBareRecord
		l.runs = []features.Segment{{Len: int64(l.records)}}
	} else if err := l.divideSignals(); err != nil {
		return nil, err
	}
	if len(l.signals) == 0 || len(l.Annotations) > 0 || len(l.runs) > 1 || f.Start.Nanosecond() != 0 {
		var text []byte
		for index := range l.records {
			text = l.appendAnnotations(text[:0], index)
			l.annotationBytes = max(l.annotationBytes, len(text)+len(text)%2)
		}
	}
	return l, nil
}

func (l *layout) divideSignals() error {
	if l.RecordS = recordLength(l.Signals, l.RecordS); l.RecordS == 0 {
		return errors.New("the signals do not divide into whole EDF records: cut each gapless stretch to a whole number of seconds")
	}
	stretches := timeline.Intervals(l.Signals[0].Segments(), l.Signals[0].Rate())
	for _, v := range stretches {
		n := int(math.Round(v.Duration() / l.RecordS))
		l.runs = append(l.runs, features.Segment{First: int64(l.records), Len: int64(n), Onset: v.Onset})
		l.records += n
	}
	if l.records == 0 {
		return errors.New("the signals are empty")
	}
	for _, c := range l.Signals {
		if !slices.EqualFunc(stretches, timeline.Intervals(c.Segments(), c.Rate()), func(a, b features.Interval) bool {
			return math.Abs(a.Onset-b.Onset) < 1e-6 && math.Abs(a.End-b.End) < 1e-6
		}) {
			return fmt.Errorf("channels %q and %q do not cover the same time", l.Signals[0].Name, c.Name)
		}
		s := &signal{Channel: c, perRecord: int(math.Round(c.Rate() * l.RecordS))}
		s.length = int64(s.perRecord) * int64(l.records)
		if err := s.settleRange(); err != nil {
			return fmt.Errorf("channel %q: %w", c.Name, err)
		}
		l.signals = append(l.signals, s)
	}
	return nil
}

// recordLength returns a length that holds whole samples and divides every segment, or zero.
func recordLength(signals []features.Channel, wanted float64) float64 {
	candidates := []float64{wanted}
	if wanted == 0 {
		candidates = []float64{1, 0.5, 0.25, 0.2, 0.1, 2, 4, 5, 10, 20, 25, 50, 100, 0.05, 0.02, 0.01}
	}
	for _, seconds := range candidates {
		if !slices.ContainsFunc(signals, func(c features.Channel) bool {
			exact := c.Rate() * seconds
			n := int64(math.Round(exact))
			return n < 1 || math.Abs(exact-float64(n)) > 1e-7 ||
				slices.ContainsFunc(c.Segments(), func(s features.Segment) bool { return s.Len%n != 0 })
		}) {
			return seconds
		}
	}
	return 0
}

// appendAnnotations appends a record's time and its share of the annotations. EDF+ lets any
// record carry any annotation, and even shares take the least room.
func (l *layout) appendAnnotations(text []byte, index int) []byte {
	run := l.runs[sort.Search(len(l.runs), func(i int) bool { return l.runs[i].First > int64(index) })-1]
	text = l.appendTime(text, run.Onset+float64(int64(index)-run.First)*l.RecordS)
	text = append(text, 20, 20, 0)
	n := len(l.Annotations)
	for _, a := range l.Annotations[index*n/l.records : (index+1)*n/l.records] {
		text = l.appendTime(text, a.Onset)
		if a.Duration > 0 {
			text = append(append(text, 21), seconds(a.Duration)...)
		}
		text = append(text, 20)
		// Control characters are the format's separators.
		text = append(text, strings.Map(func(r rune) rune {
			if unicode.IsControl(r) {
				return ' '
			}
			return r
		}, a.Text)...)
		text = append(text, 20, 0)
	}
	return text
}

// appendTime appends t counted from the header's whole second.
func (l *layout) appendTime(text []byte, t float64) []byte {
	if t += float64(l.Start.Nanosecond()) / 1e9; t >= 0 {
		text = append(text, '+')
	} else {
		text = append(text, '-')
	}
	return append(text, seconds(math.Abs(t))...)
}

func seconds(v float64) string { return decimal(math.Round(v*1e7) / 1e7) }

func decimal(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
