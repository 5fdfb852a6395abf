package fft

import (
	"os"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/eegdb/eegdb/internal/dsp/vec"
)

// Each pass has vector kernels, and a portable loop that gives the same bits.

// vectorised reports whether a kernel can work through n values.
func vectorised(n int) bool { return vec.Kernels && n >= 8 }

// avx512 says whether AVX-512 stands in for AVX2; EEGDB_AVX512=0 turns it off. The processors from
// before VBMI2 lower their clock for it, so they go without.
var avx512 = cpu.X86.HasAVX512F && cpu.X86.HasAVX512VBMI2 && os.Getenv("EEGDB_AVX512") != "0"

// doubled reports whether a kernel of 16 floats can work through n values.
func doubled(n int) bool { return vec.Kernels && avx512 && n >= 16 }

// rotate multiplies two complex numbers. The conversions forbid fused multiply-adds, so
// that every processor rounds alike.
func rotate(xr, xi, wr, wi float32) (re, im float32) {
	return float32(xr*wr) - float32(xi*wi), float32(xr*wi) + float32(xi*wr)
}

// at returns the float that lies i places after p. A pass touches sixteen strided places
// at once, and checking the bounds of each would double its time; Forward checks the lengths.
func at(p *float32, i int) *float32 { return (*float32)(unsafe.Add(unsafe.Pointer(p), 4*i)) }

// radix4 does the butterflies of the four quarters of x, multiplies them by the twiddles
// w and interleaves them in y, stride values at a time.
func radix4(yr, yi, xr, xi, w []float32, stride int) {
	quarter, m := len(xr)/4, len(w)/6
	switch {
	case !vectorised(quarter):
		radix4Portable(&yr[0], &yi[0], &xr[0], &xi[0], quarter, &w[0], m, stride)
	case doubled(quarter) && stride == 1:
		radix4Stride1Kernel512(&yr[0], &yi[0], &xr[0], &xi[0], quarter, &w[0], m)
	case doubled(quarter) && stride == 4:
		radix4Stride4Kernel512(&yr[0], &yi[0], &xr[0], &xi[0], quarter, &w[0], m)
	case doubled(quarter):
		radix4WideKernel512(&yr[0], &yi[0], &xr[0], &xi[0], quarter, &w[0], m, stride)
	case stride == 1:
		radix4Stride1Kernel(&yr[0], &yi[0], &xr[0], &xi[0], quarter, &w[0], m)
	case stride == 4:
		radix4Stride4Kernel(&yr[0], &yi[0], &xr[0], &xi[0], quarter, &w[0], m)
	default:
		radix4WideKernel(&yr[0], &yi[0], &xr[0], &xi[0], quarter, &w[0], m, stride)
	}
}

func radix4Portable(yr, yi, xr, xi *float32, quarter int, w *float32, m, stride int) {
	for i, o, p := 0, 0, 0; p < m; o, p = o+3*stride, p+1 {
		w := at(w, p)
		w1r, w1i, w2r, w2i, w3r, w3i := *w, *at(w, m), *at(w, 2*m), *at(w, 3*m), *at(w, 4*m), *at(w, 5*m)
		for end := i + stride; i < end; i, o = i+1, o+1 {
			xr, xi, yr, yi := at(xr, i), at(xi, i), at(yr, o), at(yi, o)
			ar, br, cr, dr := *xr, *at(xr, quarter), *at(xr, 2*quarter), *at(xr, 3*quarter)
			ar, cr, br, dr = ar+cr, ar-cr, br+dr, br-dr
			*yr, ar = ar+br, ar-br
			ai, bi, ci, di := *xi, *at(xi, quarter), *at(xi, 2*quarter), *at(xi, 3*quarter)
			ai, ci, bi, di = ai+ci, ai-ci, bi+di, bi-di
			*yi, ai = ai+bi, ai-bi
			*at(yr, 2*stride), *at(yi, 2*stride) = rotate(ar, ai, w2r, w2i)
			*at(yr, stride), *at(yi, stride) = rotate(cr+di, ci-dr, w1r, w1i)
			*at(yr, 3*stride), *at(yi, 3*stride) = rotate(cr-di, ci+dr, w3r, w3i)
		}
	}
}

// last4 is the radix-4 pass whose twiddles are all 1. y may be x.
func last4(yr, yi, xr, xi []float32) {
	quarter := len(xr) / 4
	if doubled(quarter) {
		last4Kernel512(&yr[0], &yi[0], &xr[0], &xi[0], quarter)
		return
	}
	if vectorised(quarter) {
		last4Kernel(&yr[0], &yi[0], &xr[0], &xi[0], quarter)
		return
	}
	for i := range quarter {
		xr, xi, yr, yi := &xr[i], &xi[i], &yr[i], &yi[i]
		ar, br, cr, dr := *xr, *at(xr, quarter), *at(xr, 2*quarter), *at(xr, 3*quarter)
		ai, bi, ci, di := *xi, *at(xi, quarter), *at(xi, 2*quarter), *at(xi, 3*quarter)
		ar, cr, br, dr = ar+cr, ar-cr, br+dr, br-dr
		ai, ci, bi, di = ai+ci, ai-ci, bi+di, bi-di
		*yr, *yi = ar+br, ai+bi
		*at(yr, quarter), *at(yi, quarter) = cr+di, ci-dr
		*at(yr, 2*quarter), *at(yi, 2*quarter) = ar-br, ai-bi
		*at(yr, 3*quarter), *at(yi, 3*quarter) = cr-di, ci+dr
	}
}

// last2 puts the sum and the difference of x's halves in y, which may be x.
func last2(y, x []float32) {
	half := len(x) / 2
	if vectorised(half) {
		last2Kernel(&y[0], &x[0], half)
		return
	}
	b, sum, diff := x[half:][:half], y[:half], y[half:][:half]
	for i, a := range x[:half] {
		sum[i], diff[i] = a+b[i], a-b[i]
	}
}

func deinterleave(even, odd, x []float32) {
	if vec.AVX2() && vectorised(len(even)) {
		deinterleaveKernel(&even[0], &odd[0], &x[0], len(even))
		return
	}
	for i := range even {
		even[i], odd[i] = x[2*i], x[2*i+1]
	}
}

// untangle turns the transform of even + i·odd samples into that of the real signal, for
// the bins from 1 up to end and their mirror images.
func untangle(re, im, w []float32, end int) {
	n, m, k := len(re), len(w)/6, 1
	if count := (end - 1) &^ 7; vec.AVX2() && vectorised(count) {
		untangleKernel(&re[1], &im[1], &re[n-8], &im[n-8], &w[1], &w[m+1], count, 0.5)
		k += count
	}
	for ; k < end; k++ {
		er, ei := re[k]+re[n-k], im[k]-im[n-k]
		or, oi := rotate(im[k]+im[n-k], re[n-k]-re[k], w[k], w[m+k])
		re[k], im[k] = (er+or)*0.5, (ei+oi)*0.5
		re[n-k], im[n-k] = (er-or)*0.5, (oi-ei)*0.5
	}
}
