package accuracy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

func TestStagesOfAResynthesisedDay(t *testing.T) {
	day := must(MouseDay(realdata.Path(t)))
	eeg, emg := Resynthesise(day, 128, 1)
	with := must(Stage(t.Context(), features.Mouse, eeg, emg))
	atLeast(t, "kappa with EMG", Kappa(with, day), 0.82)
	atLeast(t, "kappa without", Kappa(must(Stage(t.Context(), features.Mouse, eeg, nil)), day), 0.70)

	for i := range eeg.Values {
		eeg.Values[i], emg.Values[i] = eeg.Values[i]/1024, emg.Values[i]*64
	}
	if !slices.Equal(with, must(Stage(t.Context(), features.Mouse, eeg, emg))) {
		t.Error("other gains give other stages")
	}
	dead := pink(1, 8192, 128).Samples
	dead.Values = slices.Repeat(dead.Values, 11)
	atLeast(t, "kappa with a dead EMG", Kappa(must(Stage(t.Context(), features.Mouse, eeg, dead)), day), 0.70)
}

func TestNoStageIsInvented(t *testing.T) {
	check := func(what string, profile features.Profile, eeg, emg features.Signal, absent ...string) {
		near(t, what+" with EMG", Share(must(Stage(t.Context(), profile, eeg, emg)), absent...), 0, 0.05)
		near(t, what+" without", Share(must(Stage(t.Context(), profile, eeg, nil)), absent...), 0, 0.05)
	}
	day := must(MouseDay(realdata.Path(t)))
	for _, epochs := range []int{900, 7000} {
		eeg, emg := Resynthesise(Only(day, "nrem")[:epochs], 128, 2)
		check("NREM alone", features.Mouse, eeg, emg, "wake", "rem")
		eeg, emg = Resynthesise(Only(day, "wake")[:epochs], 128, 3)
		check("waking alone", features.Mouse, eeg, emg, "nrem", "rem")
	}
	for name, profile := range map[string]features.Profile{"rat-awake": features.Rat, "mouse-awake-emg": features.Mouse} {
		channels := must(readRecording(t.Context(), realdata.Path(t, "sleep", name+".edf")))
		for _, eeg := range channels[:len(channels)-1] {
			check(name+" "+eeg.Name, profile, eeg, channels[len(channels)-1], "nrem", "rem")
		}
	}
	for seed := range uint64(4) {
		rat := simulate.New(simulate.Rat(seed, 3*3600, 400))
		check("a simulated rat that explores but has no REM sleep", features.Rat, rat.Samples(), rat.EMG(), "rem")
	}
	check("noise", features.Rat, pink(2, 4096, 128).Samples, pink(3, 4096, 128).Samples, "wake", "nrem", "rem")
}

// These stretches are model-labelled, from the EMG and the spectrogram.
func TestStagesOfSleepingMice(t *testing.T) {
	for name, want := range map[string]map[int]string{
		"mouse-1": {100: "nrem", 660: "wake", 850: "nrem", 1110: "rem", 1172: "wake", 1450: "nrem"},
		"mouse-2": {296: "wake", 600: "nrem", 990: "rem", 1600: "nrem", 2104: "wake"},
		"mouse-3": {12: "wake", 150: "nrem"},
	} {
		channels := must(readRecording(t.Context(), realdata.Path(t, "sleep", name+".edf")))
		stages := must(Stage(t.Context(), features.Mouse, channels[0], channels[1]))
		atLeast(t, name+" NREM", Share(stages, "nrem"), 0.7)
		for seconds, stage := range want {
			if got := stages[seconds/epochS]; got != stage {
				t.Errorf("%s at %d s: %q, want %s", name, seconds, got, stage)
			}
		}
	}
}

func TestAFaultyEMGDoesNotMisleadTheStager(t *testing.T) {
	agreement := func(a, b []string) (share float64) {
		for i := range a {
			if a[i] == b[i] {
				share += 1 / float64(len(a))
			}
		}
		return share
	}
	for _, name := range []string{"mouse-2", "mouse-3"} {
		channels := must(readRecording(t.Context(), realdata.Path(t, "sleep", name+".edf")))
		eeg, emg := channels[0], channels[1].Signal.(features.Samples)
		quiet := slices.Sorted(slices.Values(emg.Values))
		size := float64(quiet[len(quiet)*84/100] - quiet[len(quiet)/2])
		stagesWith := func(change func(i int, v float64) float64) []string {
			changed := emg
			changed.Values = make([]float32, len(emg.Values))
			for i, v := range emg.Values {
				changed.Values[i] = float32(change(i, float64(v)))
			}
			return must(Stage(t.Context(), features.Mouse, eeg, changed))
		}
		sound := must(Stage(t.Context(), features.Mouse, eeg, emg))
		for _, hz := range []float64{50.03, 59.97} {
			hum := stagesWith(func(i int, v float64) float64 { return v + 10*size*math.Sin(2*math.Pi*hz*float64(i)/emg.Rate()) })
			atLeast(t, fmt.Sprint(name, " with mains at ", hz), agreement(hum, sound), 0.97)
		}
		heart := stagesWith(func(i int, v float64) float64 { return v + 8*size*map[int]float64{0: 1, 1: -2, 2: 1}[i%21] })
		atLeast(t, name+" with a heartbeat", agreement(heart, sound), 0.95)
		random := rand.New(rand.NewPCG(1, 2))
		if !slices.Equal(stagesWith(func(int, float64) float64 { return random.NormFloat64() }), must(Stage(t.Context(), features.Mouse, eeg, nil))) {
			t.Errorf("%s: an EMG of noise gives other stages than none", name)
		}
	}
}

func TestDischargesSpindlesAndArtefactsDoNotConfuseTheStager(t *testing.T) {
	day := must(MouseDay(realdata.Path(t)))[:5400]
	rats := must(WAGRij(t.Context(), realdata.Path(t)))
	rat := rats[0].Channel.Signal.(features.Samples).Values
	eeg, emg := Resynthesise(day, 400, 4)
	// The rat's deep sleep sets the scale of its discharge and of its large spindles.
	var own, theirs float64
	asleep := Only(day, "nrem")
	for _, e := range asleep {
		own += (e.Powers[0] + e.Powers[1] + e.Powers[2] + e.Powers[3]) / float64(len(asleep))
	}
	for _, v := range rat[40*400 : 60*400] {
		theirs += float64(v*v) / (20 * 400)
	}
	clean := [2]float64{Kappa(must(Stage(t.Context(), features.Rat, eeg, emg)), day), Kappa(must(Stage(t.Context(), features.Rat, eeg, nil)), day)}
	s := &synthetic{Samples: eeg}
	paste := func(epoch int, fromS float64) {
		s.set(float64(epoch*epochS), 12, func(t, _ float64) float64 { return float64(rat[int((fromS+t)*400+0.5)]) * math.Sqrt(own/theirs) })
	}
	var spindly []int
	for i := 10; i < len(day)-10; i += 15 {
		switch steady := !slices.ContainsFunc(day[i-1:i+4], func(e ScoredEpoch) bool { return e.Stage != day[i].Stage }); {
		case steady && i%2 == 0 && day[i].Stage != "rem":
			paste(i, 25)
		case steady && day[i].Stage == "nrem":
			paste(i, 12.5+50*float64(i%4/2))
			spindly = append(spindly, i+1)
		case day[i].Stage == "wake":
			s.set(float64(i*epochS), 2, func(_, _ float64) float64 { return 5000 })
		}
	}
	for k, muscle := range []features.Signal{emg, nil} {
		stages := must(Stage(t.Context(), features.Rat, s.Samples, muscle))
		atLeast(t, fmt.Sprint("kappa ", k), Kappa(stages, day), clean[k]-0.04)
		var during []string
		for _, i := range spindly {
			during = append(during, stages[i])
		}
		atLeast(t, "large spindles staged as NREM", Share(during, "nrem"), 0.9)
	}
}
