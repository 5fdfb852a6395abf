package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// agrees checks that both paths give the same bits, and nearly what double precision gives.
func agrees(t *testing.T, name string, run func() []float32, want func(i int) float64) {
	t.Helper()
	defer func(was bool) { Kernels = was }(Kernels)
	got := run()
	if Kernels = false; !slices.Equal(got, run()) {
		t.Errorf("%s: the paths differ", name)
	}
	for i, v := range got {
		if !(math.Abs(float64(v)-want(i)) < 2e-5) {
			t.Errorf("%s: value %d is %g, not %g", name, i, v, want(i))
		}
	}
}

func dot(a, b []float32, stride int) (sum float64) {
	for i, v := range a {
		sum += float64(v) * float64(b[i*stride])
	}
	return sum
}

func TestWeightedSums(t *testing.T) {
	x, y := noise(500, 1), noise(500, 2)
	agrees(t, "Decimate", func() []float32 { dst := make([]float32, 9); Decimate(dst, x, y[:64], 4); return dst },
		func(i int) float64 { return dot(y[:64], x[4*i:], 1) })
	agrees(t, "Mix", func() []float32 { var dst [MixLen]float32; Mix(&dst, x, 37, (*[5]float32)(y)); return dst[:] },
		func(i int) float64 { return dot(y[:5], x[i:], 37) })
	agrees(t, "ComplexDot", func() []float32 {
		re, im := ComplexDot((*[DotLen]float32)(x), (*[DotLen]float32)(x[100:]), (*[DotLen]float32)(y), (*[DotLen]float32)(y[100:]))
		return []float32{re, im}
	}, func(i int) float64 {
		re, im := x[:DotLen], x[100:][:DotLen]
		return []float64{dot(re, y, 1) - dot(im, y[100:], 1), dot(re, y[100:], 1) + dot(im, y, 1)}[i]
	})
	ones := slices.Repeat([]float32{1}, len(x))
	for _, n := range []int{1, 7, 8, 50, 64, 333} {
		agrees(t, "Sum and Extent", func() []float32 { lo, mean, hi := Extent(x[:n]); return []float32{lo, mean, hi, float32(Sum(x[:n]))} },
			func(i int) float64 {
				sum := dot(x[:n], ones, 1)
				return []float64{float64(slices.Min(x[:n])), sum / float64(n), float64(slices.Max(x[:n])), sum}[i]
			})
	}
}

func TestDoubleIsExactForAQuintic(t *testing.T) {
	quintic := func(i float64) float64 { u := i/12 - 1; return u*u*u*u*u - u*u + 0.3*u }
	var x []float32
	for i := range 26 {
		x = append(x, float32(quintic(float64(i))))
	}
	agrees(t, "Double", func() []float32 { dst := make([]float32, 42); Double(dst, x); return dst }, func(i int) float64 { return quintic(2 + float64(i)/2) })
}

func TestUnpackSums(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	bothPaths(t, func(t *testing.T) {
		for width := range 33 {
			for _, n := range []int{3, 21, 32} {
				packed, want, got, sum := make([]byte, 4*n+16), make([]int32, n), make([]int32, n), int32(-9)
				for i := range want {
					value := random.Uint64N(1 << width)
					for bit := range width {
						packed[(i*width+bit)/8] |= byte(value>>bit&1) << ((i*width + bit) % 8)
					}
					sum += int32(value) - 5
					want[i] = sum
				}
				if last := UnpackSums(got, packed, uint(width), -9, -5); last != sum || !slices.Equal(got, want) {
					t.Errorf("%d numbers of %d bits gave %v, not %v", n, width, got, want)
				}
			}
		}
	})
}
