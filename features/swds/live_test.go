package swds

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/sim/simulate"
)

func TestLiveFiltersMatchTheDetectorsOwn(t *testing.T) {
	p := Extractor{}.Defaults(features.Rat).(*Params)
	_, spikes := p.filters()
	for _, rate := range []float64{128, 400, 1017.25} {
		for _, hz := range []float64{8, 16, 24, 36, 50, 60} {
			f, gain := newFeed(newKernel(rate, p)), scan.Band().Gain(hz)*spikes.Gain(hz)
			for i := range int(2 * rate) {
				for f.push(float32(500 + math.Cos(2*math.Pi*hz*float64(i)/rate))); f.isReady(); {
					want := cmplx.Rect(gain, 2*math.Pi*hz*float64(f.next)/scan.Rate)
					if got, ok := f.pull(); ok && cmplx.Abs(complex(float64(got.re), float64(got.im))-want) > 0.02 {
						t.Fatalf("%g Hz sampled at %g Hz gave %v, not %v", hz, rate, got, want)
					}
				}
			}
		}
	}
}

func TestLiveKeepsOnlyTheLastMinutes(t *testing.T) {
	l, err := NewLive(200, Extractor{}.Defaults(features.Rat).(*Params))
	if err != nil {
		t.Fatal(err)
	}
	l.Add(simulate.New(simulate.Rat(1, 3*3600, 200)).Samples().Values)
	kept := cap(l.trace.waves) + cap(l.trace.spikeLevel.near) + cap(l.peaks) + cap(l.nodes) + cap(l.spikePast.cells) + cap(l.feed.recent)
	if kept > 10_000 {
		t.Errorf("it keeps %d values", kept)
	}
}
