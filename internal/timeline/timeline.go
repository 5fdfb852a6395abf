// Package timeline holds stretches of a recording and their set operations.
// Times are seconds from the recording's first sample, gaps included.
package timeline

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// Segment is a run of samples without a gap.
type Segment struct {
	First int64   `json:"first"`   // index of its first sample in the channel
	Len   int64   `json:"len"`     // number of samples
	Onset float64 `json:"onset_s"` // time of its first sample
}

// Interval returns the time that the segment covers at the given sampling rate.
func (s Segment) Interval(rate float64) Interval {
	return Interval{Onset: s.Onset, End: s.Onset + float64(s.Len)/rate}
}

// Index returns the offset in the segment of the first sample at or after time t, from 0 to Len.
func (s Segment) Index(t, rate float64) int64 {
	const rounding = 1e-4 // of a sample; a time that lies on one must not be rounded past it
	return int64(math.Ceil(min(max((t-s.Onset)*rate-rounding, 0), float64(s.Len))))
}

// Within returns the part of the segment whose samples lie in v. Its Len is 0 if there is none.
func (s Segment) Within(v Interval, rate float64) Segment {
	from, to := s.Index(v.Onset, rate), s.Index(v.End, rate)
	return Segment{First: s.First + from, Len: max(to-from, 0), Onset: s.Onset + float64(from)/rate}
}

// SegmentsIn returns the parts of sorted segments whose samples lie in v.
func SegmentsIn(segments []Segment, v Interval, rate float64) (parts []Segment) {
	first := sort.Search(len(segments), func(i int) bool { return segments[i].Interval(rate).End > v.Onset })
	for _, s := range segments[first:] {
		if s.Onset >= v.End {
			break
		}
		if part := s.Within(v, rate); part.Len > 0 {
			parts = append(parts, part)
		}
	}
	return parts
}

// Interval is the stretch [Onset, End).
type Interval struct {
	Onset float64 `json:"onset_s"`
	End   float64 `json:"end_s"`
}

// Duration returns the interval's length in seconds.
func (v Interval) Duration() float64 { return v.End - v.Onset }

// Intervals returns the time that each segment covers.
func Intervals(segments []Segment, rate float64) []Interval {
	out := make([]Interval, len(segments))
	for i, s := range segments {
		out[i] = s.Interval(rate)
	}
	return out
}

// Total returns the summed duration of set.
func Total(set []Interval) float64 {
	var total float64
	for _, v := range set {
		total += v.Duration()
	}
	return total
}

// Union returns the time covered by any of the sets, sorted and disjoint.
func Union(sets ...[]Interval) []Interval {
	all := slices.Concat(sets...)
	slices.SortFunc(all, func(a, b Interval) int { return cmp.Compare(a.Onset, b.Onset) })
	out := all[:0]
	for _, v := range all {
		switch last := len(out) - 1; {
		case v.End <= v.Onset:
		case last >= 0 && v.Onset <= out[last].End:
			out[last].End = max(out[last].End, v.End)
		default:
			out = append(out, v)
		}
	}
	return out
}

// Subtract returns the parts of set outside holes. Both must be sorted and disjoint.
func Subtract(set, holes []Interval) []Interval {
	var out []Interval
	for _, v := range set {
		for _, hole := range Overlapping(holes, v) {
			if hole.Onset > v.Onset {
				out = append(out, Interval{v.Onset, hole.Onset})
			}
			v.Onset = hole.End
		}
		if v.Onset < v.End {
			out = append(out, v)
		}
	}
	return out
}

// Intersect returns the time in both a and b, which must be sorted and disjoint.
func Intersect(a, b []Interval) []Interval {
	var out []Interval
	for _, v := range a {
		for _, w := range Overlapping(b, v) {
			out = append(out, Interval{max(v.Onset, w.Onset), min(v.End, w.End)})
		}
	}
	return out
}

// Overlapping returns the members of set, which must be sorted and disjoint, that overlap v.
func Overlapping(set []Interval, v Interval) []Interval {
	set = set[sort.Search(len(set), func(i int) bool { return set[i].End > v.Onset }):]
	return set[:sort.Search(len(set), func(i int) bool { return set[i].Onset >= v.End })]
}
