package accuracy

import (
	"errors"
	"slices"
	"testing"

	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

func TestLiveAnnouncesRealDischargesWithinASecond(t *testing.T) {
	data := realdata.Path(t)
	rats, err := WAGRij(t.Context(), data)
	planted, err2 := IrregularSWD(t.Context(), data)
	quiet, err3 := NoSWD(t.Context(), data)
	if err := errors.Join(err, err2, err3); err != nil {
		t.Fatal(err)
	}
	for _, cases := range [][]Case{rats, planted} {
		a, err := Announce(cases)
		if err != nil || !(a.MedianDelayS() <= 1) || float64(len(a.DelaysS)) < 0.95*float64(a.True) || a.False > 0 {
			t.Errorf("%s: %+v, %v", cases[0].Name, a, err)
		}
	}
	if a, err := Announce(quiet); err != nil || a.False > 0 {
		t.Errorf("in waking and theta: %+v, %v", a, err)
	}
	for _, c := range append(rats, planted...) {
		want, _ := Replay(c.Channel, 1<<30)
		for _, piece := range []int{1, 7, 1000} {
			if got, _ := Replay(c.Channel, piece); !slices.Equal(got, want) {
				t.Errorf("%s in pieces of %d gave %v, not %v", c.Name, piece, got, want)
			}
		}
	}
}

func TestLiveOnSimulatedRatsAtAnyRate(t *testing.T) {
	for _, rate := range []float64{100, 128, 400, 1017.25, 5000} {
		rat := simulate.New(simulate.Rat(3, 3600, rate))
		a, err := Announce([]Case{{Channel: rat.Channel(), Truth: rat.Intervals(simulate.SWD)}})
		t.Logf("%g Hz: %d of %d after %.2f s, %d again, %d false", rate, len(a.DelaysS), a.True, a.MedianDelayS(), a.Repeated, a.False)
		if err != nil || !(a.MedianDelayS() <= 1) || float64(len(a.DelaysS)) < 0.95*float64(a.True) || a.False > 1 {
			t.Errorf("%g Hz: %+v, %v", rate, a, err)
		}
	}
}
