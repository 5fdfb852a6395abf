package inference

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"testing"
)

// TestAgreesWithReferences checks against the values that testdata/reference.py recorded.
func TestAgreesWithReferences(t *testing.T) {
	text, err := os.ReadFile("testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	var file struct {
		Cases []struct {
			Test, Origin string
			Samples      [][]*float64
			Want         map[string]float64
		}
	}
	if err := json.Unmarshal(text, &file); err != nil || len(file.Cases) == 0 {
		t.Fatalf("%d cases, %v", len(file.Cases), err)
	}
	worst := 0.0
	for i, c := range file.Cases {
		samples := make([][]float64, len(c.Samples))
		for s, sample := range c.Samples {
			for _, v := range sample {
				if v == nil {
					v = &nan
				}
				samples[s] = append(samples[s], *v)
			}
		}
		got := outcome(t, c.Test, samples)
		for name, want := range c.Want {
			value, ok := got[name]
			if !ok || !(math.Abs(value-want) <= 1e-6*math.Abs(want)+1e-12) {
				t.Errorf("case %d, %s: %s is %v; by %s it is %v", i, c.Test, name, value, c.Origin, want)
			}
			if want != 0 {
				worst = max(worst, math.Abs(value/want-1))
			}
		}
	}
	t.Logf("%d cases; largest relative difference %.1e", len(file.Cases), worst)
}

func outcome(t *testing.T, test string, samples [][]float64) map[string]float64 {
	ofTest := func(r Test, err error) map[string]float64 {
		if err != nil {
			t.Fatal(err)
		}
		return map[string]float64{"statistic": r.Statistic, "p": r.PValue, "asymptotic": r.PAsymptotic}
	}
	ofComparison := func(c Comparison) map[string]float64 {
		return map[string]float64{"statistic": c.Statistic, "p": c.PValue, "effect": c.Effect, "low": c.EffectLow, "high": c.EffectHigh}
	}
	switch test {
	case "mann_whitney":
		return ofTest(MannWhitney(samples[0], samples[1]), nil)
	case "wilcoxon":
		return ofTest(Wilcoxon(samples[0], samples[1]))
	case "kruskal_wallis":
		return ofTest(KruskalWallis(samples), nil)
	case "friedman":
		return ofTest(Friedman(samples))
	case "shapiro_wilk":
		r := ShapiroWilk(samples[0])
		return map[string]float64{"statistic": r.Statistic, "p": r.PValue}
	case "compare":
		return ofComparison(compare(t, "auto", samples...)[0])
	case "linear_model":
		return ofComparison(compare(t, "linear_model", samples...)[0])
	case "linear_contrast":
		return ofComparison(compare(t, "linear_model", samples...)[1])
	case "holm":
		adjusted := map[string]float64{}
		for i, p := range Holm(samples[0]) {
			adjusted[fmt.Sprint(i)] = p
		}
		return adjusted
	}
	t.Fatalf("no test %q", test)
	return nil
}
