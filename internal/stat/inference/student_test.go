package inference

import (
	"fmt"
	"math"
	"testing"
)

// The values are those of R 4.2's oneway.test.
func TestWelchsANOVA(t *testing.T) {
	var rows []Observation
	for g, values := range [][]float64{{1, 2, 4, 3.5}, {5, 9, 6, 14, 8}, {3, 3.5, 4.1}} {
		for i, v := range values {
			rows = append(rows, Observation{fmt.Sprint(g), fmt.Sprint(g, i), v})
		}
	}
	got, err := Compare(rows, "welch", 3, 0.95)
	if err != nil || math.Abs(got[0].Statistic-5.070554989) > 1e-6 || math.Abs(got[0].PValue-0.05636171781) > 1e-8 {
		t.Errorf("got %+v, %v", got[0], err)
	}
}
