package workbench

import (
	"math"
	"math/rand/v2"
	"net/http"
	"net/url"
	"slices"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/sim/simulate"
)

// gapped has three segments that start off the sampling grid, and a run of missing samples.
func gapped(value func(time float64) float64) (signal features.Samples, times []float64) {
	signal = features.Samples{RateHz: 173.61, Runs: []features.Segment{
		{Len: 50_000}, {First: 50_000, Len: 7, Onset: 900.0123}, {First: 50_007, Len: 60_000, Onset: 4000.5},
	}}
	for _, run := range signal.Runs {
		for i := range run.Len {
			times = append(times, run.Onset+float64(i)/signal.RateHz)
			signal.Values = append(signal.Values, float32(value(times[len(times)-1])))
		}
	}
	copy(signal.Values[20_000:], slices.Repeat([]float32{float32(math.NaN())}, 3000))
	return signal, times
}

func TestEnvelopeEqualsAPlainScanAtEveryLevel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	signal, times := gapped(func(float64) float64 { return random.NormFloat64() })
	const room = 20_000
	p := pyramid{"id", signal, newTileCache(room)}
	for _, level := range []int{0, 3, baseLevel, baseLevel + 1, 12, topLevel} {
		want := map[int64][2]float32{}
		for i, x := range signal.Values {
			column := int64(times[i]*signal.RateHz+1e-3) >> level
			if old, seen := want[column]; seen && !isNaN(x) {
				want[column] = [2]float32{min(old[0], x), max(old[1], x)}
			} else if !isNaN(x) {
				want[column] = [2]float32{x, x}
			}
		}
		for index := range int64(times[len(times)-1]*signal.RateHz)>>level/envelopeColumns + 2 {
			tile, err := p.tile(t.Context(), envelope(signal), level, index)
			must(t, err)
			for i := range int64(envelopeColumns) {
				bounds, filled := want[index*envelopeColumns+i]
				if got := [2]float32(tile[2*i:]); filled && got != bounds || !filled && !isNaN(got[0]) {
					t.Fatalf("level %d, tile %d, column %d is %v, want %v (filled: %v)", level, index, i, got, bounds, filled)
				}
			}
		}
		if held := len(p.cache.byKey) * 2 * envelopeColumns * bytesPerValue; held > room {
			t.Fatalf("the cache holds %d bytes", held)
		}
	}
}

func TestScalogramShowsAToneAndNothingInGaps(t *testing.T) {
	hz := scalogramHz(173.61)
	const row, amplitude = 24, 50
	signal, _ := gapped(func(time float64) float64 { return amplitude * math.Sin(2*math.Pi*hz[row]*time) })
	p := pyramid{"id", signal, newTileCache(tileCacheBytes)}
	for _, level := range []int{0, 2, 5, baseLevel + 2} {
		for time, filled := range map[float64]bool{50: true, 124: false, 500: false, 4100: true} {
			column := int64(time*signal.RateHz) >> level
			tile, err := p.tile(t.Context(), scalogram(signal), level, column/scalogramColumns)
			must(t, err)
			power := tile[int(column%scalogramColumns)*len(hz):][:len(hz)]
			if !filled && !isNaN(power[row]) {
				t.Errorf("level %d has power %g at %g s, where there is no sample", level, power[row], time)
			}
			if filled && (slices.Max(power) != power[row] || math.Abs(math.Sqrt(float64(power[row]))-amplitude) > 0.1) {
				t.Errorf("level %d at %g s: the tone's power is %g and the greatest %g", level, time, power[row], slices.Max(power))
			}
		}
	}
}

func TestDisplayRangeOfOddSignals(t *testing.T) {
	nan := float32(math.NaN())
	for _, values := range [][]float32{nil, {nan, nan}, {3, 3, 3}, {0, 0, 0, 0, 9, float32(math.Inf(1))}} {
		centre, reach, err := displayRange(features.Samples{Values: values, RateHz: 1}, int64(len(values)))
		if err != nil || math.IsNaN(centre) || !(reach > 0 && reach < 100) {
			t.Errorf("%v is shown about %g within %g (%v)", values, centre, reach, err)
		}
	}
}

func TestTileRequests(t *testing.T) {
	c := serve(t, study(t))
	c.refuses("signal/checksum", nil, http.StatusNotFound, "no such signal")
	c.refuses("recording?recording=nobody", nil, http.StatusNotFound, "no recording")
	c.refuses("recording?"+url.Values{"recording": {oddRecording}, "channel": {"x"}}.Encode(), nil, http.StatusNotFound, "no channel")
	c.answers("recording?"+url.Values{"recording": {oddRecording}}.Encode(), nil, &recording{})
	for path, values := range map[string]int{"samples/0/5": 44000 - 5*samplesPerTile, "envelope/32/0": 2 * envelopeColumns} {
		if response := c.call(t.Context(), "signal/checksum/"+path, nil); response.Body.Len() != values*bytesPerValue {
			t.Errorf("%s has %d bytes, want %d values", path, response.Body.Len(), values)
		}
	}
	for _, path := range []string{"samples/0/6", "envelope/-1/0", "envelope/33/0", "envelope/30/9000000000000000", "envelope/0/x", "other/0/0"} {
		c.refuses("signal/checksum/"+path, nil, http.StatusBadRequest, "tile")
	}
}

// BenchmarkFirstSightOfADay draws 24 h at 400 Hz, held in memory, with nothing cached.
func BenchmarkFirstSightOfADay(b *testing.B) {
	signal := simulate.New(simulate.Rat(1, 86400, 400)).Samples()
	for _, pic := range []picture{envelope(signal), scalogram(signal)} {
		b.Run(pic.kind, func(b *testing.B) {
			for b.Loop() {
				if _, err := (pyramid{"id", signal, newTileCache(tileCacheBytes)}).tile(b.Context(), pic, 18, 0); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
