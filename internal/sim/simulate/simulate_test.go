package simulate

import (
	"math"
	"slices"
	"testing"

	"github.com/eegdb/eegdb/internal/timeline"
)

// density returns the mean power density at hz over Hann-windowed 4 s pieces.
func density(values []float32, rate, hz float64) float64 {
	n := int(4 * rate)
	var total float64
	pieces := len(values) / n
	for p := range pieces {
		var re, im float64
		for i, v := range values[p*n:][:n] {
			sin, cos := math.Sincos(2 * math.Pi * hz * float64(i) / rate)
			w := float64(v) * (1 - math.Cos(2*math.Pi*float64(i)/float64(n))) / 2
			re, im = re+w*cos, im+w*sin
		}
		total += 2 * (re*re + im*im) / (rate * 0.375 * float64(n))
	}
	return total / float64(pieces)
}

func TestPlainNoiseFallsAsOneOverF(t *testing.T) {
	r := New(Noise(1, 1800, 400))
	if len(r.Truth) != 0 {
		t.Errorf("%d events in plain noise", len(r.Truth))
	}
	values := r.Samples().Values
	for _, hz := range []float64{1, 3, 10, 30, 100} {
		if got := density(values, 400, hz) * hz / wakingDensity; got < 0.7 || got > 1.3 {
			t.Errorf("density at %g Hz is %.2f of 1/f", hz, got)
		}
	}
}

func TestSignalDoesNotDependOnHowItIsRead(t *testing.T) {
	for _, rate := range []float64{250, 400, 512.62} {
		config := Rat(3, 400, rate)
		config.ArtifactsPerHour, config.Drift = 60, 2
		whole, r := New(config).Samples().Values, New(config)
		for end := len(whole); end > 0; end -= 7001 {
			part := make([]float32, min(7001, end))
			if err := r.ReadAt(part, int64(end-len(part))); err != nil {
				t.Fatal(err)
			}
			if !slices.Equal(part, whole[end-len(part):end]) {
				t.Fatalf("%g Hz: samples before %d differ", rate, end)
			}
		}
	}
}

func TestEveryRateSamplesOneSignal(t *testing.T) {
	at := func(rate float64) []float32 {
		config := Rat(2, 200, rate)
		config.ArtifactsPerHour = 0
		return New(config).Samples().Values
	}
	base := at(400)
	for _, rate := range []int{250, 2000} {
		other := at(float64(rate))
		var difference, power float64
		for i := range len(base) / 8 {
			a, b := float64(base[8*i]), float64(other[i*rate/50])
			difference, power = difference+(a-b)*(a-b), power+a*a
		}
		if difference > 0.003*power {
			t.Errorf("%d Hz differs from 400 Hz by %.4f of the power", rate, difference/power)
		}
	}
}

func TestTruthDescribesTheSignal(t *testing.T) {
	config := Rat(2, 1800, 400)
	r := New(config)
	values := r.Samples().Values
	stretch := func(e Event) []float32 { return values[int(e.Onset*400)+1 : int(e.End*400)] }
	if n := len(r.Events(SWD)); n != 9 {
		t.Errorf("%d discharges, want 9", n)
	}
	for _, e := range r.Events(SWD) {
		spikes, armed := 0, true
		for _, v := range stretch(e) {
			if armed && float64(v) > 0.25*config.SWDs.SpikeUV {
				spikes, armed = spikes+1, false
			}
			armed = armed || v < -50
		}
		if math.Abs(float64(spikes-e.Cycles)) > 2 || e.StartHz <= e.EndHz || e.Duration() < 1 {
			t.Errorf("%d spikes in %+v", spikes, e)
		}
	}
	for _, e := range r.Events(Flat) {
		if slices.Min(stretch(e)) != slices.Max(stretch(e)) {
			t.Errorf("not flat at %g s", e.Onset)
		}
	}
	for _, e := range r.Events(Clipped) {
		if float64(slices.Max(stretch(e))) != r.Channel().Max {
			t.Errorf("not clipped at %g s", e.Onset)
		}
	}
	all := r.Intervals(append([]Kind{SWD, Spindle, ThetaBurst, WakingTheta}, config.Artifacts...)...)
	if len(timeline.Union(all)) != len(all) {
		t.Error("events overlap")
	}
}

func TestDischargesCanFillMuchOfARecording(t *testing.T) {
	config := Rat(1, 1800, 400)
	config.SWDs.PerHour, config.SWDs.MeanDurationS = 180, 8
	if share := timeline.Total(New(config).Intervals(SWD)) / 1800; math.Abs(share-0.4) > 0.02 {
		t.Errorf("discharges fill %.2f of the recording, want 0.4", share)
	}
}

func TestStudyStatusesLieInThePublishedRanges(t *testing.T) {
	ranges := [3][2]float64{{0, 0}, {19, 146}, {290, 783}}
	for seed := range uint64(5) {
		for _, s := range Study(seed, 3600, 400) {
			if per6h := 6 * timeline.Total(New(s.Config).Intervals(SWD)); per6h < ranges[s.Status][0] || per6h > ranges[s.Status][1] {
				t.Errorf("%s has status %d and %.0f s of SWD in 6 h", s.Recording, s.Status, per6h)
			}
		}
	}
}

func BenchmarkHour(b *testing.B) {
	for b.Loop() {
		New(Rat(1, 3600, 400)).Samples()
	}
}
