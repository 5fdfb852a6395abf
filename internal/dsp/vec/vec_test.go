package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// bothPaths runs test with the portable loops and, where there are any, with the kernels.
func bothPaths(t *testing.T, test func(*testing.T)) {
	defer func(was bool) { Kernels = was }(Kernels)
	if Kernels {
		t.Run("kernels", test)
	}
	Kernels = false
	t.Run("portable", test)
}

func noise(n int, seed uint64) []float32 {
	random := rand.New(rand.NewPCG(seed, 1))
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(random.NormFloat64())
	}
	return x
}

func TestElementwise(t *testing.T) {
	a, b, c, old := noise(80, 1), noise(80, 2), noise(80, 3), noise(80, 4)
	counts := make([]int32, len(a))
	for i, v := range a {
		counts[i] = int32(v * 1e8)
	}
	squares := make([]float32, len(b))
	Product(squares, b, b)
	power := func(i int) float32 { return float32((float32(a[i]*a[i]) + float32(b[i]*b[i])) * 0.3) }
	cases := map[string]struct {
		run  func(dst []float32)
		want func(i int) float32
	}{
		"Power":      {func(dst []float32) { Power(dst, a, b, 0.3) }, power},
		"AddPower":   {func(dst []float32) { AddPower(dst, a, b, 0.3) }, func(i int) float32 { return old[i] + power(i) }},
		"AddProduct": {func(dst []float32) { AddProduct(dst, a, b) }, func(i int) float32 { return old[i] + float32(a[i]*b[i]) }},
		"Product":    {func(dst []float32) { Product(dst, a, b) }, func(i int) float32 { return a[i] * b[i] }},
		"Halve":      {func(dst []float32) { Halve(dst, slices.Concat(a, b)) }, func(i int) float32 { return slices.Concat(a, b)[2*i] }},
		"Rotate": {
			func(dst []float32) { Rotate(dst, slices.Clone(a), b, c) },
			func(i int) float32 { return float32(old[i]*b[i]) - float32(a[i]*c[i]) },
		},
		"Raise": {
			func(dst []float32) { Power(dst, a, a, 1); Raise(dst, squares, 3) },
			func(i int) float32 { return max(2*float32(a[i]*a[i]), 3*squares[i]) },
		},
		"Shift": {func(dst []float32) { Shift(dst, a, -7) }, func(i int) float32 { return a[i] - 7 }},
		"Calibrate": {
			func(dst []float32) { Calibrate(dst, counts, 0.0137, -1e4) },
			func(i int) float32 { return float32(float64(float64(counts[i])*0.0137) - 1e4) },
		},
		"Blend": {
			func(dst []float32) { Blend(dst, a, b, c, 0.1, 0.8) },
			func(i int) float32 { return float32(0.1*(a[i]+c[i])) + float32(0.8*b[i]) },
		},
	}
	bothPaths(t, func(t *testing.T) {
		for name, c := range cases {
			for n := range 70 {
				got, want := slices.Clone(old), slices.Clone(old)
				c.run(got[:n])
				for i := range n {
					want[i] = c.want(i)
				}
				if !slices.Equal(got, want) {
					t.Errorf("%s of %d values: got %v, want %v", name, n, got, want)
				}
			}
		}
	})
}

func TestSumSquares(t *testing.T) {
	first := map[int]float64{}
	bothPaths(t, func(t *testing.T) {
		for _, n := range []int{1, 31, 32, 45, 5000} {
			x, want := noise(n, 5), 0.0
			for _, v := range x {
				want += float64(v) * float64(v)
			}
			got := SumSquares(x)
			if earlier, ok := first[n]; math.Abs(got/want-1) > 1e-6 || ok && got != earlier {
				t.Errorf("%d values: got %v, want %v; the other path gave %v", n, got, want, earlier)
			}
			first[n], x[n/2] = got, float32(math.NaN())
			if !math.IsNaN(SumSquares(x)) {
				t.Errorf("%d values: a NaN was lost", n)
			}
		}
	})
}

func TestCrests(t *testing.T) {
	bothPaths(t, func(t *testing.T) {
		for _, n := range []int{0, 2, 65, 66, 67, 3000} {
			x, below, above := noise(n, 1), noise(n, 2), noise(n, 3)
			for i := range x { // ties matter
				x[i], below[i] = float32(math.Round(float64(x[i]))), float32(math.Round(float64(below[i])))
			}
			var want []int
			for i := 1; i < n-1; i++ {
				if x[i] > x[i-1] && x[i] >= max(x[i+1], slices.Max(below[i-1:i+2]), slices.Max(above[i-1:i+2])) {
					want = append(want, i)
				}
			}
			if got := Crests(nil, x, below, above); !slices.Equal(got, want) {
				t.Errorf("%d values: got %v, want %v", n, got, want)
			}
		}
	})
}
