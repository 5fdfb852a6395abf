package fft

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/eegdb/eegdb/internal/dsp/vec"
)

func TestFilteredPowerGivesTheBitsOfItsSteps(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	onEachPath(func(path string) {
		for _, size := range [][2]int{{64, 64}, {64, 32}, {256, 128}, {1024, 1024}, {1024, 512}} {
			n, passed := size[0], size[1]
			re, im, gains := make([]float32, n), make([]float32, n), make([]float32, n)
			for i := range re {
				re[i], im[i], gains[i%passed] = random.Float32()-0.5, random.Float32()-0.5, random.Float32()
			}
			var f FFT
			got, want := make([]float32, n), make([]float32, n)
			f.FilteredPower(got, make([]float32, n), re, im, gains[:passed])
			vec.Product(re, re, gains)
			vec.Product(im, im, gains)
			f.Inverse(re, im)
			if vec.Power(want, re, im, 1); !slices.Equal(got, want) {
				t.Errorf("%s: %d gains for %d points give other values", path, passed, n)
			}
		}
	})
}
