package swds

import (
	"math"
	"math/cmplx"

	"github.com/eegdb/eegdb/features/internal/scan"
)

const (
	// reachCycles is how far the live filters look ahead, and back, in cycles of the slowest discharge.
	reachCycles = 1.4
	// placesHz is how finely a tape sample is placed between the recorder's samples.
	placesHz = 6400
	// stuckS is how long a value may be held, or be missing, before that counts as a gap.
	stuckS = 0.15
)

// tap weighs one of the recorder's samples for each of a trace's series.
type tap struct{ wave, re, im float32 }

// kernel makes a trace straight from the recorder's samples. It has the tape's filters and the
// detector's in one, cut short so that it waits little for samples to come.
type kernel struct {
	rate  float64
	reach int
	// taps holds 2·reach+1 taps for each of some places between two samples.
	taps [][]tap
}

func newKernel(rate float64, p *Params) *kernel {
	k := &kernel{rate: rate, reach: int(math.Ceil(reachCycles / p.MinHz * rate)), taps: make([][]tap, int(math.Ceil(placesHz/rate)))}
	const stepHz = 0.25
	waves, spikes := p.filters()
	var waveGains, spikeGains []float64
	for hz := 0.0; hz < min(rate, scan.Rate)/2; hz += stepHz {
		scale := 2 * stepHz / rate * scan.Band().Gain(hz)
		waveGains, spikeGains = append(waveGains, scale*waves.Gain(hz)), append(spikeGains, scale*spikes.Gain(hz))
	}
	for place := range k.taps {
		n := 2*k.reach + 1
		window, wave, spike := make([]float64, n), make([]complex128, n), make([]complex128, n)
		for i := range n {
			lag := float64(k.reach-i) + float64(place)/float64(len(k.taps))
			window[i] = (1 + math.Cos(math.Pi*lag/float64(k.reach+1))) / 2
			turn, step := complex(window[i], 0), cmplx.Rect(1, 2*math.Pi*stepHz*lag/rate)
			for j := range waveGains {
				wave[i], spike[i], turn = wave[i]+complex(waveGains[j], 0)*turn, spike[i]+complex(spikeGains[j], 0)*turn, turn*step
			}
		}
		blockOffset(wave, window)
		blockOffset(spike, window)
		for i := range n {
			k.taps[place] = append(k.taps[place], tap{float32(real(wave[i])), float32(real(spike[i])), float32(imag(spike[i]))})
		}
	}
	return k
}

// blockOffset makes the taps add up to zero, which cutting them short has undone.
func blockOffset(taps []complex128, window []float64) {
	var sum complex128
	var weight float64
	for i, t := range taps {
		sum, weight = sum+t, weight+window[i]
	}
	for i := range taps {
		taps[i] -= sum * complex(window[i]/weight, 0)
	}
}

// feed passes one gapless run of samples through a kernel.
type feed struct {
	*kernel
	// recent ends with the last of count samples.
	recent []float32
	count  int64
	// held counts the samples that equal the last one. Those from soundFrom on are in no stuck run.
	held      int
	soundFrom int64
	// next is the tape sample to come. It needs due samples, and lies at place.
	next, due int64
	place     int
}

func newFeed(k *kernel) feed {
	f := feed{kernel: k, recent: make([]float32, 0, 8*k.reach), next: -1}
	f.advance()
	return f
}

func (f *feed) advance() {
	f.next++
	places := int64(len(f.taps))
	at := int64(math.Round(float64(f.next) * f.rate / scan.Rate * float64(places)))
	f.due, f.place = at/places+int64(f.reach)+1, int(at%places)
}

// push takes a sample. In place of a missing one it repeats the one before.
func (f *feed) push(v float32) {
	const largest = 1e15
	var last float32
	if f.count > 0 {
		last = f.recent[len(f.recent)-1]
	}
	if !(v > -largest && v < largest) {
		v = last
	}
	if f.count, f.held = f.count+1, f.held+1; v != last {
		f.held = 1
	} else if float64(f.held) >= stuckS*f.rate {
		f.soundFrom = f.count
	}
	if len(f.recent) == cap(f.recent) {
		f.recent = append(f.recent[:0], f.recent[len(f.recent)-2*f.reach:]...)
	}
	f.recent = append(f.recent, v)
}

func (f *feed) isReady() bool { return f.count >= f.due }

// pull returns the next tape sample, unless a gap is within its reach.
func (f *feed) pull() (sum tap, ok bool) {
	taps := f.taps[f.place]
	if f.advance(); f.count-int64(len(taps)) < f.soundFrom {
		return sum, false
	}
	x := f.recent[len(f.recent)-len(taps):]
	middle := x[f.reach]
	for i, t := range taps {
		v := x[i] - middle
		sum = tap{sum.wave + float32(t.wave*v), sum.re + float32(t.re*v), sum.im + float32(t.im*v)}
	}
	return sum, true
}
