package burst

import (
	"math"
	"math/cmplx"

	"github.com/eegdb/eegdb/features/internal/scan"
)

const (
	// hop is the number of tape samples from one value of the probe to the next.
	hop = 2
	// An event is measured where its envelope is above edgeHeight of its peak, and a Gaussian is
	// that high over edgeWidth standard deviations.
	edgeHeight, edgeWidth = 0.25, 3.33
	// A flank, continued from half height through edgeHeight, meets the baseline this many times
	// as far again. A straight one would have 1, but an envelope flattens out.
	footShare = 1.2
	// gaussianFlank is the distance from half height to edgeHeight, as a share of that from the peak to half height.
	gaussianFlank = math.Sqrt2 - 1
)

// shape is what the probe finds. Places are in tape samples.
type shape struct {
	from, to          float64
	meanHz, amplitude float64
	// slope is the change in frequency, in hertz a sample.
	slope float64
	// The envelope is above edgeHeight from rise to fall.
	rise, fall float64
	// cut says that the envelope had not fallen to half where the room ended.
	cut bool
}

// probe follows one oscillation with a Morlet wavelet at its skeleton's frequency. It holds
// scratch space.
type probe struct {
	kernel, values []complex128
	envelope, wave []float64
}

// measure returns the shape of the oscillation near hz that peaks in body and stays in room.
func (p *probe) measure(x []float32, hz, omega0 float64, body, room scan.Span) shape {
	sigma := omega0 / (2 * math.Pi * hz) * scan.Rate
	pad := int(5 * sigma)
	first, end := max(body.Lo-pad, room.Lo), min(body.Hi+pad, room.Hi)
	p.transform(x, hz, sigma, first, max(end, first+1))

	inner := scan.Span{Lo: min((body.Lo-first)/hop, len(p.envelope)-1), Hi: min((body.Hi-first+hop-1)/hop, len(p.envelope))}
	peak := inner.Lo
	for i := inner.Lo; i < inner.Hi; i++ {
		if p.envelope[i] > p.envelope[peak] {
			peak = i
		}
	}
	from, footBefore, cutBefore := p.edge(peak, inner.Lo, -1, sigma)
	to, footAfter, cutAfter := p.edge(peak, max(inner.Hi-1, peak), 1, sigma)
	offsetHz, sweep := p.ridge(from, to, hz)

	// The wavelet widens the envelope and lowers its peak: a Gaussian one by as much, a
	// flat-topped one not at all. The amplitude is corrected half-way.
	seen := (to - from) * hop
	own := edgeWidth * sigma / seen
	kept := math.Sqrt(max(1-own*own, 0.3))
	// The wavelet also draws the frequency towards its own, the more the shorter the event.
	offsetHz /= max(kept*kept, 0.45)
	middle, half := float64(first)+(from+to)/2*hop, seen*kept/2
	start := max(middle-half-footBefore*hop*kept*kept, float64(room.Lo))
	stop := min(middle+half+footAfter*hop*kept*kept, float64(room.Hi))
	slope := math.NaN()
	if half > 0 {
		slope = p.fitChirp(x, middle, half, hz+offsetHz, sweep/hop)
	}
	return shape{
		from: start, to: stop, rise: middle - half, fall: middle + half, cut: cutBefore || cutAfter,
		meanHz: hz + offsetHz, slope: slope,
		amplitude: 2 * p.envelope[peak] / math.Sqrt(kept),
	}
}

// transform fills values and envelope for the samples [first, end).
func (p *probe) transform(x []float32, hz, sigma float64, first, end int) {
	reach := int(3.5 * sigma)
	p.kernel = p.kernel[:0]
	var total float64
	for j, turn, carrier := 0, cmplx.Rect(1, -2*math.Pi*hz/scan.Rate), complex(1, 0); j <= reach; j, carrier = j+1, carrier*turn {
		weight := math.Exp(-float64(j*j) / (2 * sigma * sigma))
		p.kernel, total = append(p.kernel, complex(weight, 0)*carrier), total+weight
	}
	scale := 2 / (2*total - 1)
	p.values, p.envelope = p.values[:0], p.envelope[:0]
	for i := first; i < end; i += hop {
		re, im := float64(x[i]), 0.0
		for j := 1; j <= min(reach, i, len(x)-1-i); j++ {
			after, before := float64(x[i+j]), float64(x[i-j])
			re, im = re+real(p.kernel[j])*(after+before), im+imag(p.kernel[j])*(after-before)
		}
		p.values, p.envelope = append(p.values, complex(re, im)), append(p.envelope, scale*math.Sqrt(re*re+im*im))
	}
}

// edge walks from the peak in one direction to where the event ends. Up to limit it passes
// dips that recover to half the peak. On the last flank it stops at edgeHeight, at a valley,
// or where a Gaussian flank would have ended: beyond that it would follow the background.
// foot is how much further the flank would take to reach the baseline.
func (p *probe) edge(peak, limit, step int, sigma float64) (place, foot float64, cut bool) {
	e, top := p.envelope, p.envelope[peak]
	inside := func(i int) bool { return i >= 0 && i < len(e) }
	last := peak
	for i := peak + step; inside(i) && e[i] >= edgeHeight*top && ((limit-i)*step >= 0 || i == last+step); i += step {
		if e[i] >= top/2 {
			last = i
		}
	}
	if !inside(last + step) {
		return float64(last), 0, true
	}
	crossing := func(i int, height float64) float64 {
		return float64(i) + float64(step)*(e[i]-height)/(e[i]-e[i+step])
	}
	half := crossing(last, top/2)
	width := math.Abs(half - float64(peak))
	reach := min(0.5*width, 3*sigma/hop)
	i := last
	for ; inside(i+step) && e[i+step] < e[i] && e[i+step] >= edgeHeight*top; i += step {
	}
	place = float64(i)
	if inside(i+step) && e[i+step] < edgeHeight*top {
		place = crossing(i, edgeHeight*top)
	}
	flank := min(max((place-half)*float64(step), 0), reach)
	// Noise lengthens a flank, so the foot ends where a Gaussian's would at the latest.
	return half + float64(step)*flank, (1+footShare)*min(flank, gaussianFlank*width) - flank, false
}

// ridge fits a line to the instantaneous frequency, weighted by energy. It returns the line's
// height above hz in the middle of [from, to], and its slope in hertz a value.
func (p *probe) ridge(from, to, hz float64) (offsetHz, sweep float64) {
	unwind := cmplx.Rect(1, -2*math.Pi*hz*hop/scan.Rate)
	var w, wt, wf, wtt, wtf float64
	for i := int(from); i < min(int(math.Ceil(to)), len(p.values)-1); i++ {
		turn := p.values[i+1] * cmplx.Conj(p.values[i]) * unwind
		weight, t, f := p.envelope[i]*p.envelope[i+1], float64(i)+0.5-(from+to)/2, cmplx.Phase(turn)*scan.Rate/(2*math.Pi*hop)
		w, wt, wf, wtt, wtf = w+weight, wt+weight*t, wf+weight*f, wtt+weight*t*t, wtf+weight*t*f
	}
	spread := w*wtt - wt*wt
	if !(spread > 1e-6*w*w) {
		return 0, 0
	}
	sweep = (w*wtf - wt*wf) / spread
	return (wf - sweep*wt) / w, sweep
}
