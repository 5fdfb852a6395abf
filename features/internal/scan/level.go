package scan

import (
	"math"
	"slices"
	"strconv"
)

// A background level is taken every StepS seconds, from ReachS seconds on each side.
const (
	StepS  = 30
	ReachS = 300
)

// Missing stands for a value that must not count towards a level.
var Missing = float32(math.NaN())

// Key returns an integer that sorts as x does. Comparing integers needs no branch.
func Key(x float32) int32 { return flip(int32(math.Float32bits(x))) }

// Value undoes Key.
func Value(key int32) float32 { return math.Float32frombits(uint32(flip(key))) }

func flip(bits int32) int32 { return bits ^ (bits >> 31 & math.MaxInt32) }

// Quantiles holds the scratch space for taking quantiles. The zero value is ready.
type Quantiles struct {
	keys   []int32
	ranked Ranked
}

// Of returns the q-quantile of the values that are not Missing, interpolated between ranks,
// or Missing if there are none.
func (s *Quantiles) Of(values []float32, q float64) float32 {
	keys := s.keys[:0]
	for _, v := range values {
		if !math.IsNaN(float64(v)) {
			keys = append(keys, Key(v))
		}
	}
	if s.keys = keys; len(keys) == 0 {
		return Missing
	}
	rank := q * float64(len(keys)-1)
	k := int(rank)
	selectRank(keys, k)
	value := Value(keys[k])
	if rank == float64(k) {
		return value
	}
	return value + float32(rank-float64(k))*(Value(slices.Min(keys[k+1:]))-value)
}

// selectRank puts the k-th smallest at x[k], with nothing smaller after it.
func selectRank(x []int32, k int) {
	for len(x) > 1 {
		a, b, c := x[0], x[len(x)/2], x[len(x)-1]
		pivot := int64(max(min(a, b), min(max(a, b), c)))
		n := partition(x, pivot)
		if n == 0 {
			// The pivot is the least: set all its equals aside.
			if n = partition(x, pivot+1); k < n {
				return
			}
		}
		if k < n {
			x = x[:n]
		} else {
			x, k = x[n:], k-n
		}
	}
}

// partition moves the values under limit to the front, without a branch, and counts them.
func partition(x []int32, limit int64) (n int) {
	for i, v := range x {
		x[i], x[n] = x[n], v
		n += int(uint64(int64(v)-limit) >> 63)
	}
	return n
}

// Level is a background level at every StepS seconds from the start of a series.
type Level []float32

// Follow returns the running q-quantile of a series that has perStep values to
// StepS seconds. Where nothing usable is in reach the level is infinite, so that nothing passes it.
func (s *Quantiles) Follow(values []float32, perStep int, q float64) Level {
	reach := perStep * ReachS / StepS
	level := make(Level, len(values)/perStep+2)
	s.ranked.Load(values)
	var lo, hi int
	for k := range level {
		// Near an end the window keeps its length, and so its resistance to long events.
		centre := max(min(k*perStep, len(values)-1-reach), reach)
		for ; hi < min(centre+reach+1, len(values)); hi++ {
			s.ranked.Toggle(hi)
		}
		for ; lo < centre-reach; lo++ {
			s.ranked.Toggle(lo)
		}
		if level[k] = s.ranked.Quantile(q); !(level[k] > 0) {
			level[k] = float32(math.Inf(1))
		}
	}
	return level
}

// At returns the level at a time in seconds from the start of the series.
func (l Level) At(seconds float64) float32 {
	k := min(int(seconds/StepS), len(l)-2)
	u := float32(seconds/StepS - float64(k))
	if u == 0 {
		return l[k]
	}
	return (1-u)*l[k] + u*l[k+1]
}

// Around returns the values from reach before i to reach after it, as far as they exist.
func Around(values []float32, i, reach int) []float32 {
	return values[min(max(i-reach, 0), len(values)):min(i+reach+1, len(values))]
}

// historyPoints bounds the points of a History, however long the recording.
const historyPoints = 96

// ReadingEveryS returns the time between the stored readings of a recording.
func ReadingEveryS(durationS float64) float64 {
	return ReachS * math.Ceil(durationS/ReachS/historyPoints)
}

// Reading is a set of levels at one time.
type Reading struct {
	TimeS  float64
	Values []float32
}

// Readings samples levels across the stretch's core, as often as a History has room for.
func (s *Stretch) Readings(levels ...Level) []Reading {
	every := int(ReadingEveryS(s.tape.Duration())) * Rate
	var out []Reading
	for i := s.Core.Lo + (every-(s.first+s.Core.Lo)%every)%every; i < s.Core.Hi; i += every {
		r := Reading{TimeS: s.Time(float64(i))}
		for _, l := range levels {
			r.Values = append(r.Values, l.At(float64(i)/Rate))
		}
		out = append(out, r)
	}
	return out
}

// History lays readings out for storage: "time_s", and a list under each name. A level that
// could not be taken is null.
func History(readings []Reading, names ...string) map[string]any {
	times, columns := []float64{}, make([][]any, len(names))
	for _, r := range readings {
		times = append(times, r.TimeS)
		for i, v := range r.Values {
			var cell any
			if x := float64(v); !math.IsInf(x, 0) && !math.IsNaN(x) {
				cell, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64)
			}
			columns[i] = append(columns[i], cell)
		}
	}
	history := map[string]any{"time_s": times}
	for i, name := range names {
		history[name] = columns[i]
	}
	return history
}
