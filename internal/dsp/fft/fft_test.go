package fft

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/eegdb/eegdb/internal/dsp/vec"
)

func noise(n int, seed uint64) []float32 {
	random := rand.New(rand.NewPCG(seed, 1))
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(random.NormFloat64())
	}
	return x
}

func joined(re, im []float32) []complex128 {
	z := make([]complex128, len(re))
	for i := range z {
		z[i] = complex(float64(re[i]), float64(im[i]))
	}
	return z
}

// check compares a transform of n points of unit noise with gonum's, in double precision.
func check(t *testing.T, name string, n int, got, want []complex128) {
	t.Helper()
	for k := range got {
		if d := cmplx.Abs(got[k] - want[k]); !(d < 1.5e-6*math.Sqrt(float64(n))) {
			t.Fatalf("%s of %d points: bin %d is %v, want %v", name, n, k, got[k], want[k])
		}
	}
}

func TestMatchesGonum(t *testing.T) {
	var f FFT
	for n := 2; n <= 1<<16; n *= 2 {
		oracle := fourier.NewCmplxFFT(n)
		re, im := noise(n, 1), noise(n, 2)
		want := oracle.Coefficients(nil, joined(re, im))
		f.Forward(re, im)
		check(t, "Forward", n, joined(re, im), want)

		re, im = noise(n, 3), noise(n, 4)
		want = oracle.Sequence(nil, joined(re, im))
		f.Inverse(re, im)
		check(t, "Inverse", n, joined(re, im), want)

		x := noise(n, 5)
		want = oracle.Coefficients(nil, joined(x, make([]float32, n)))
		for _, bins := range []int{1, n / 7, n / 4, n/4 + 1, n / 2} {
			f.Real(re[:bins], im[:bins], x)
			check(t, "Real", n, joined(re[:bins], im[:bins]), want)
		}
	}
}

// onEachPath calls test with the portable loops, and then with each kind of kernel that this processor has.
func onEachPath(test func(path string)) {
	hasKernels, hasAVX512 := vec.Kernels, avx512
	defer func() { vec.Kernels, avx512 = hasKernels, hasAVX512 }()
	vec.Kernels, avx512 = false, false
	test("portable")
	if vec.Kernels = hasKernels; hasKernels {
		test("AVX2 or NEON")
	}
	if avx512 = hasAVX512; hasKernels && hasAVX512 {
		test("AVX-512")
	}
}

func TestKernelsGiveThePortableBits(t *testing.T) {
	if !vec.Kernels {
		t.Skip("the kernels are not in use")
	}
	for n := 2; n <= 1<<16; n *= 2 {
		var portable []float32
		onEachPath(func(path string) {
			var f FFT
			re, im, realRe, realIm := noise(n, 1), noise(n, 2), make([]float32, n/2), make([]float32, n/2)
			f.Real(realRe, realIm, re)
			f.Forward(re, im)
			if got := slices.Concat(re, im, realRe, realIm); portable == nil {
				portable = got
			} else if !slices.Equal(got, portable) {
				t.Errorf("%s differs at %d points", path, n)
			}
		})
	}
}

func BenchmarkForward(b *testing.B) {
	for n := 1024; n <= 1<<16; n *= 2 {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			var f FFT
			re, im := make([]float32, n), make([]float32, n)
			for b.Loop() {
				f.Forward(re, im)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/point")
		})
	}
}
