package published

import (
	"math"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
	"github.com/eegdb/eegdb/internal/timeline"
)

const (
	// energyRateHz is the least rate at which energies are followed.
	energyRateHz    = 40
	scalesPerOctave = 8
)

// energies computes a pattern's own energy, and that of the rival band, for any stretch.
type energies struct {
	signal  features.Signal
	bank    *wavelet.Bank
	weights []float32 // of each filter
	own     int       // the first filters belong to the pattern, the rest to the rival
	// averageS is the width of the moving average; zero for none.
	averageS float64
}

// bandEnergies integrates Morlet energy over two bands. With the unit-energy scaling of the
// papers, ∫|W|²df is the engine's power summed over equal steps of ln f.
func bandEnergies(signal features.Signal, own, rival [2]float64, averageS float64) (*energies, error) {
	e := &energies{signal: signal, averageS: averageS}
	var filters []wavelet.Filter
	for _, band := range [][2]float64{own, rival} {
		e.own = len(filters)
		n := math.Ceil(math.Log2(band[1]/band[0]) * scalesPerOctave)
		step := math.Log(band[1]/band[0]) / n
		for i := 0.5; i < n; i++ {
			filters = append(filters, wavelet.Morlet(2*math.Pi)(band[0]*math.Exp(i*step)))
			e.weights = append(e.weights, float32(step))
		}
	}
	return e, e.prepare(filters)
}

// squaredAmplitude follows the envelope of what passes the filter; it has no rival.
func squaredAmplitude(signal features.Signal, filter wavelet.Filter) (*energies, error) {
	e := &energies{signal: signal, weights: []float32{1}, own: 1}
	return e, e.prepare([]wavelet.Filter{filter})
}

func (e *energies) prepare(filters []wavelet.Filter) (err error) {
	// Long blocks, because the mode of each is sifted with margins of its own.
	options := wavelet.Options{Rate: energyRateHz, BlockSize: int(min(80*e.signal.Rate(), 1<<14))}
	e.bank, err = wavelet.NewBank(e.signal.Rate(), filters, options)
	return err
}

// trace is energy at regular times.
type trace struct {
	onset, rate float64
	own, rival  []float32
}

func (t trace) time(i int) float64 { return t.onset + float64(i)/t.rate }

// over returns the energies at the times within v, which lies in the given segment.
func (e *energies) over(segment int, v features.Interval) (trace, error) {
	pad := e.averageS/2 + 2/e.bank.Rate(0)
	series, err := e.bank.Window(e.signal, e.signal.Segments()[segment], features.Interval{Onset: v.Onset - pad, End: v.End + pad})
	if err != nil {
		return trace{}, err
	}
	n, rate := len(series[0].Re), series[0].Rate
	own, rival := make([]float32, n), make([]float32, n)
	for i, s := range series {
		if i < e.own {
			s.AddPower(own, e.weights[i])
		} else {
			s.AddPower(rival, e.weights[i])
		}
	}
	if e.averageS > 0 {
		own, rival = movingAverage(own, e.averageS*rate), movingAverage(rival, e.averageS*rate)
	}
	all := timeline.Segment{Onset: series[0].Onset, Len: int64(n)}
	lo, hi := int(all.Index(v.Onset, rate)), int(all.Index(v.End, rate))
	return trace{onset: series[0].Time(lo), rate: rate, own: own[lo:hi], rival: rival[lo:hi]}, nil
}

// movingAverage returns the mean over a centred window whose width, in samples, need not be
// whole. At the ends the window is cut short.
func movingAverage(x []float32, width float64) []float32 {
	sums := make([]float64, len(x)+1)
	for i, v := range x {
		sums[i+1] = sums[i] + float64(v)
	}
	integral := func(to float64) float64 {
		i := min(int(to), len(x)-1)
		return sums[i] + (to-float64(i))*float64(x[i])
	}
	out := make([]float32, len(x))
	for i := range out {
		from, to := max(float64(i)+0.5-width/2, 0), min(float64(i)+0.5+width/2, float64(len(x)))
		out[i] = float32((integral(to) - integral(from)) / (to - from))
	}
	return out
}
