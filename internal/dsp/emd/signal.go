package emd

import (
	"fmt"
	"math"
	"sort"
	"sync"

	"github.com/eegdb/eegdb/internal/dsp/wavelet"
	"github.com/eegdb/eegdb/internal/timeline"
)

const (
	// marginCycles, in cycles of the cutoff, is sifted on each side of what is read. An end's
	// effect falls by 2−√3 at each knot of the envelopes, and spreads a little with each sifting.
	marginCycles = 100
	// samplesPerCycle is the least sampling of the cutoff frequency that still places extrema well.
	samplesPerCycle = 4
)

// ModeSignal is the first mode of a low-passed signal, computed as it is read.
// It implements timeline.Signal, at a rate of its own.
type ModeSignal struct {
	source   timeline.Signal
	lowPass  *wavelet.Bank
	segments []timeline.Segment
	margin   int64
	sifts    int
	sifters  sync.Pool
}

// NewModeSignal returns the first mode of what source holds below cutoffHz.
func NewModeSignal(source timeline.Signal, cutoffHz float64, sifts int) (*ModeSignal, error) {
	lowPass, err := wavelet.NewBank(source.Rate(), []wavelet.Filter{wavelet.LowPass(cutoffHz, cutoffHz/3)},
		wavelet.Options{Rate: samplesPerCycle * cutoffHz})
	if err != nil {
		return nil, err
	}
	m := &ModeSignal{source: source, lowPass: lowPass, sifts: sifts}
	m.margin = int64(marginCycles / cutoffHz * m.Rate())
	m.sifters.New = func() any { return new(Sifter) }
	var first int64
	for _, s := range source.Segments() {
		n := int64(math.Ceil(float64(s.Len) * (m.Rate() / source.Rate())))
		m.segments = append(m.segments, timeline.Segment{First: first, Len: n, Onset: s.Onset})
		first += n
	}
	return m, nil
}

// Rate implements timeline.Signal.
func (m *ModeSignal) Rate() float64 { return m.lowPass.Rate(0) }

// Segments implements timeline.Signal.
func (m *ModeSignal) Segments() []timeline.Segment { return m.segments }

// ReadAt implements timeline.Signal. Missing samples are bridged, and no envelope crosses a gap.
func (m *ModeSignal) ReadAt(dst []float32, first int64) error {
	sifter := m.sifters.Get().(*Sifter)
	defer m.sifters.Put(sifter)
	for len(dst) > 0 {
		index := sort.Search(len(m.segments), func(i int) bool { return m.segments[i].First+m.segments[i].Len > first })
		if first < 0 || index == len(m.segments) {
			return fmt.Errorf("the mode has no sample %d", first)
		}
		segment := m.segments[index]
		from := first - segment.First
		to := min(from+int64(len(dst)), segment.Len)
		time := func(i int64) float64 { return segment.Onset + (float64(i)-0.5)/m.Rate() }
		series, err := m.lowPass.Window(m.source, m.source.Segments()[index],
			timeline.Interval{Onset: time(from - m.margin), End: time(to + m.margin)})
		if err != nil {
			return err
		}
		mode := series[0]
		sifter.FirstMode(mode.Re, m.sifts)
		n := copy(dst, mode.Re[from-mode.Index:to-mode.Index])
		dst, first = dst[n:], first+int64(n)
	}
	return nil
}
