// Package vec holds the loops over float32 slices that the wavelet engine spends its time in.
//
// Each has an AVX2 kernel, the hottest have a NEON one too, and a portable loop gives the same bits: the float32
// conversions in the loops forbid fused multiply-adds. Sources must be at least as long as
// the destination.
package vec

import (
	"encoding/binary"
	"math"
	"math/bits"
	"os"
	"runtime"
	"slices"

	"golang.org/x/sys/cpu"
)

// Kernels says whether the vector kernels are in use, here and in package fft. Setting the
// environment variable EEGDB_PORTABLE=1 turns them off. Only tests and benchmarks may change it.
var Kernels = (cpu.X86.HasAVX2 || runtime.GOARCH == "arm64") && os.Getenv("EEGDB_PORTABLE") != "1"

// AVX2 reports whether those kernels are in use too that have no NEON twin.
func AVX2() bool { return Kernels && runtime.GOARCH == "amd64" }

// vectorised returns how many of n elements a kernel takes, if it is in use.
func vectorised(n int, inUse bool) int {
	if inUse {
		return n &^ 7
	}
	return 0
}

// Resized returns room for n values, in x if it is large enough.
func Resized[T any](x []T, n int) []T { return slices.Grow(x[:0], n)[:n] }

// Power sets dst to weight·(re² + im²).
func Power(dst, re, im []float32, weight float32) {
	re, im = re[:len(dst)], im[:len(dst)]
	n := vectorised(len(dst), Kernels)
	if n > 0 {
		powerKernel(&dst[0], &re[0], &im[0], n, weight)
	}
	for i := uint(n); i < uint(len(dst)); i++ {
		dst[i] = (float32(re[i]*re[i]) + float32(im[i]*im[i])) * weight
	}
}

// AddPower adds weight·(re² + im²) to sum.
func AddPower(sum, re, im []float32, weight float32) {
	re, im = re[:len(sum)], im[:len(sum)]
	n := vectorised(len(sum), Kernels)
	if n > 0 {
		addPowerKernel(&sum[0], &re[0], &im[0], n, weight)
	}
	for i := uint(n); i < uint(len(sum)); i++ {
		sum[i] += float32((float32(re[i]*re[i]) + float32(im[i]*im[i])) * weight)
	}
}

// AddProduct adds a·b to sum.
func AddProduct(sum, a, b []float32) {
	a, b = a[:len(sum)], b[:len(sum)]
	n := vectorised(len(sum), Kernels)
	if n > 0 {
		addProductKernel(&sum[0], &a[0], &b[0], n)
	}
	for i := uint(n); i < uint(len(sum)); i++ {
		sum[i] += float32(a[i] * b[i])
	}
}

// Product sets dst to a·b.
func Product(dst, a, b []float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	n := vectorised(len(dst), Kernels)
	if n > 0 {
		productKernel(&dst[0], &a[0], &b[0], n)
	}
	for i := uint(n); i < uint(len(dst)); i++ {
		dst[i] = a[i] * b[i]
	}
}

// Shift sets dst to x + by.
func Shift(dst, x []float32, by float32) {
	x = x[:len(dst)]
	n := vectorised(len(dst), Kernels)
	if n > 0 {
		shiftKernel(&dst[0], &x[0], n, by)
	}
	for i := uint(n); i < uint(len(dst)); i++ {
		dst[i] = x[i] + by
	}
}

// Blend sets dst to side·(before + after) + middle·x.
func Blend(dst, before, x, after []float32, side, middle float32) {
	before, x, after = before[:len(dst)], x[:len(dst)], after[:len(dst)]
	n := vectorised(len(dst), Kernels)
	if n > 0 {
		blendKernel(&dst[0], &before[0], &x[0], &after[0], n, side, middle)
	}
	for i := uint(n); i < uint(len(dst)); i++ {
		dst[i] = float32((before[i]+after[i])*side) + float32(x[i]*middle)
	}
}

// Raise sets dst to weight·x wherever that has the greater bits: where it is greater, if neither is negative, or NaN.
func Raise(dst, x []float32, weight float32) {
	x = x[:len(dst)]
	n := vectorised(len(dst), AVX2())
	if n > 0 {
		raiseKernel(&dst[0], &x[0], n, weight)
	}
	for i := uint(n); i < uint(len(dst)); i++ {
		dst[i] = math.Float32frombits(max(math.Float32bits(dst[i]), math.Float32bits(x[i]*weight)))
	}
}

// Rotate multiplies the complex numbers in re and im by those in byRe and byIm.
func Rotate(re, im, byRe, byIm []float32) {
	im, byRe, byIm = im[:len(re)], byRe[:len(re)], byIm[:len(re)]
	n := vectorised(len(re), Kernels)
	if n > 0 {
		rotateKernel(&re[0], &im[0], &byRe[0], &byIm[0], n)
	}
	for i := uint(n); i < uint(len(re)); i++ {
		re[i], im[i] = float32(re[i]*byRe[i])-float32(im[i]*byIm[i]), float32(im[i]*byRe[i])+float32(re[i]*byIm[i])
	}
}

// Calibrate sets dst to counts·scale + offset, computed in double precision.
func Calibrate(dst []float32, counts []int32, scale, offset float64) {
	counts = counts[:len(dst)]
	n := vectorised(len(dst), AVX2())
	if n > 0 {
		calibrateKernel(&dst[0], &counts[0], n, scale, offset)
	}
	for i := uint(n); i < uint(len(dst)); i++ {
		dst[i] = float32(float64(float64(counts[i])*scale) + offset)
	}
}

// SumSquares returns Σx², to single precision. It is NaN or infinite if any x is.
func SumSquares(x []float32) float64 {
	var sums [32]float32
	if n := vectorised(len(x), AVX2()) &^ 31; n > 0 {
		sumSquaresKernel(&sums[0], &x[0], n)
		x = x[n:]
	}
	for i, v := range x {
		sums[i&31] += float32(v * v)
	}
	return total(&sums)
}

// Sum returns Σx, to single precision. It is NaN or infinite if any x is.
func Sum(x []float32) float64 {
	var sums [32]float32
	if n := vectorised(len(x), AVX2()) &^ 31; n > 0 {
		sumKernel(&sums[0], &x[0], n)
		x = x[n:]
	}
	for i, v := range x {
		sums[i&31] += v
	}
	return total(&sums)
}

func total(sums *[32]float32) float64 {
	var a, b, c, d float64
	for i := 0; i < len(sums); i += 4 {
		a, b, c, d = a+float64(sums[i]), b+float64(sums[i+1]), c+float64(sums[i+2]), d+float64(sums[i+3])
	}
	return a + b + (c + d)
}

// Extent returns the least, the mean and the greatest of x, which is not empty and holds no NaN.
func Extent(x []float32) (lo, mean, hi float32) {
	whole := len(x) &^ 7
	var sum float32
	if AVX2() && whole > 0 {
		var out [3]float32
		extentKernel(&out[0], &x[0], whole, &x[len(x)-8])
		lo, hi, sum = out[0], out[1], out[2]
	} else {
		var s [8]float32
		for i, v := range x[:whole] {
			s[i&7] += v - x[0]
		}
		lo, hi, sum = slices.Min(x), slices.Max(x), s[0]+s[4]+(s[2]+s[6])+(s[1]+s[5]+(s[3]+s[7]))
	}
	for _, v := range x[whole:] {
		sum += v - x[0]
	}
	return lo, x[0] + sum/float32(len(x)), hi
}

// Crests appends to found each i at which x[i] exceeds x[i−1] and is no less than x[i+1],
// nor than the three values around i in below and in above. The ends of x are never crests. No value may be NaN.
func Crests(found []int, x, below, above []float32) []int {
	below, above = below[:len(x)], above[:len(x)]
	i := 1
	var mask [128]byte
	for Kernels && len(x)-1-i >= 64 {
		n := min(8*len(mask), (len(x)-1-i)&^63)
		crestsKernel(&mask[0], &x[i], &below[i], &above[i], n)
		for j := 0; j < n; j += 64 {
			for word := binary.LittleEndian.Uint64(mask[j/8:]); word != 0; word &= word - 1 {
				found = append(found, i+j+bits.TrailingZeros64(word))
			}
		}
		i += n
	}
	for ; i < len(x)-1; i++ {
		// Counting, unlike &&, leaves one branch, which is rarely taken.
		if v := x[i]; one(v > x[i-1])&one(v >= x[i+1])&one(v >= below[i])&one(v >= above[i]) != 0 &&
			v >= below[i-1] && v >= below[i+1] && v >= above[i-1] && v >= above[i+1] {
			found = append(found, i)
		}
	}
	return found
}

func one(b bool) uint8 {
	if b {
		return 1
	}
	return 0
}
