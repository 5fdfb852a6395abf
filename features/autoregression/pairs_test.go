package autoregression

import (
	"fmt"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/features"
)

func TestManyChannelsArePairedWithThePrimaryOne(t *testing.T) {
	driver, driven := coupled(30, 200)
	for count, want := range map[int]int{8: 56, 9: 16} {
		channels := []features.Channel{driver}
		for len(channels) < count {
			driven.Name = fmt.Sprint("ch", len(channels))
			channels = append(channels, driven)
		}
		// Copies of one channel cannot be told apart, so each gets noise of its own.
		for i := 1; i < count; i++ {
			samples := driven.Signal.(features.Samples)
			samples.Values = append([]float32(nil), samples.Values...)
			for k := range samples.Values {
				samples.Values[k] += float32(k * k % (97 + 2*i) % 7)
			}
			channels[i].Signal = samples
		}
		out, err := run(t, 2, nil, channels...)
		pairs := map[[2]string]bool{}
		for _, c := range out.couplings {
			pairs[[2]string{c.Driver, c.Channel}] = true
			if count > fewChannels && c.Driver != driver.Name && c.Channel != driver.Name {
				t.Fatalf("%s was paired with %s", c.Driver, c.Channel)
			}
		}
		if err != nil || len(pairs) != want {
			t.Errorf("%d channels gave %d pairs, %v", count, len(pairs), err)
		}
	}
}

func TestTheCostIsStated(t *testing.T) {
	p := defaults()
	if text := p.Forecast(3, 400); text != "" {
		t.Errorf("three channels gave %q", text)
	}
	if text := p.Forecast(64, 400); !strings.Contains(text, "each of the other 63") || !strings.Contains(text, "pairs=all tests all 4032 pairs") {
		t.Errorf("the default gave %q", text)
	}
	// 400 background windows, and three for each of 100 discharges.
	if p.Pairs = allPairs; !strings.Contains(p.Forecast(64, 400), fmt.Sprint(4032*700, " rows")) {
		t.Errorf("all pairs gave %q", p.Forecast(64, 400))
	}
}
