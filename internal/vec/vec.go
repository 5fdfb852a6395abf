// Package vec holds the loops over float32 slices that the wavelet engine spends its time in.
//
// Each has an AVX2 kernel and a portable loop that gives the same bits: the float32
// conversions in the loops forbid fused multiply-adds. Sources must be at least as long as
// the destination.
package vec

import (
	"encoding/binary"
	"math/bits"
	"os"

	"golang.org/x/sys/cpu"
)

// AVX2 says whether the vector kernels are in use, here and in package fft. Setting the
// environment variable EEGDB_PORTABLE=1 turns them off. Only tests and benchmarks may change it.
var AVX2 = cpu.X86.HasAVX2 && os.Getenv("EEGDB_PORTABLE") != "1"

// vectorised returns how many of n elements the kernel takes.
func vectorised(n int) int {
	if AVX2 {
		return n &^ 7
	}
	return 0
}

// Power sets dst to weight·(re² + im²).
func Power(dst, re, im []float32, weight float32) {
	re, im = re[:len(dst)], im[:len(dst)]
	n := vectorised(len(dst))
	if n > 0 {
		powerAVX2(&dst[0], &re[0], &im[0], n, weight)
	}
	for i := uint(n); i < uint(len(dst)); i++ {
		dst[i] = (float32(re[i]*re[i]) + float32(im[i]*im[i])) * weight
	}
}

// AddPower adds weight·(re² + im²) to sum.
func AddPower(sum, re, im []float32, weight float32) {
	re, im = re[:len(sum)], im[:len(sum)]
	n := vectorised(len(sum))
	if n > 0 {
		addPowerAVX2(&sum[0], &re[0], &im[0], n, weight)
	}
	for i := uint(n); i < uint(len(sum)); i++ {
		sum[i] += float32((float32(re[i]*re[i]) + float32(im[i]*im[i])) * weight)
	}
}

// AddProduct adds a·b to sum.
func AddProduct(sum, a, b []float32) {
	a, b = a[:len(sum)], b[:len(sum)]
	n := vectorised(len(sum))
	if n > 0 {
		addProductAVX2(&sum[0], &a[0], &b[0], n)
	}
	for i := uint(n); i < uint(len(sum)); i++ {
		sum[i] += float32(a[i] * b[i])
	}
}

// Shift sets dst to x + by.
func Shift(dst, x []float32, by float32) {
	x = x[:len(dst)]
	n := vectorised(len(dst))
	if n > 0 {
		shiftAVX2(&dst[0], &x[0], n, by)
	}
	for i := uint(n); i < uint(len(dst)); i++ {
		dst[i] = x[i] + by
	}
}

// Blend sets dst to side·(before + after) + middle·x.
func Blend(dst, before, x, after []float32, side, middle float32) {
	before, x, after = before[:len(dst)], x[:len(dst)], after[:len(dst)]
	n := vectorised(len(dst))
	if n > 0 {
		blendAVX2(&dst[0], &before[0], &x[0], &after[0], n, side, middle)
	}
	for i := uint(n); i < uint(len(dst)); i++ {
		dst[i] = float32((before[i]+after[i])*side) + float32(x[i]*middle)
	}
}

// Calibrate sets dst to counts·scale + offset, computed in double precision.
func Calibrate(dst []float32, counts []int32, scale, offset float64) {
	counts = counts[:len(dst)]
	n := vectorised(len(dst))
	if n > 0 {
		calibrateAVX2(&dst[0], &counts[0], n, scale, offset)
	}
	for i := uint(n); i < uint(len(dst)); i++ {
		dst[i] = float32(float64(float64(counts[i])*scale) + offset)
	}
}

// SumSquares returns Σx², to single precision. It is NaN or infinite if any x is.
func SumSquares(x []float32) float64 {
	var sums [32]float32
	if n := vectorised(len(x)) &^ 31; n > 0 {
		sumSquaresAVX2(&sums[0], &x[0], n)
		x = x[n:]
	}
	for i, v := range x {
		sums[i&31] += float32(v * v)
	}
	var total float64
	for _, s := range sums {
		total += float64(s)
	}
	return total
}

// Crests appends to found each i at which x[i] exceeds x[i−1] and is no less than x[i+1],
// below[i] and above[i]. The ends of x are never crests.
func Crests(found []int, x, below, above []float32) []int {
	below, above = below[:len(x)], above[:len(x)]
	i := 1
	var mask [128]byte
	for AVX2 && len(x)-1-i >= 64 {
		n := min(8*len(mask), (len(x)-1-i)&^63)
		crestsAVX2(&mask[0], &x[i], &below[i], &above[i], n)
		for j := 0; j < n; j += 64 {
			for word := binary.LittleEndian.Uint64(mask[j/8:]); word != 0; word &= word - 1 {
				found = append(found, i+j+bits.TrailingZeros64(word))
			}
		}
		i += n
	}
	for ; i < len(x)-1; i++ {
		// Counting, unlike &&, leaves one branch, which is rarely taken.
		if v := x[i]; one(v > x[i-1])&one(v >= x[i+1])&one(v >= below[i])&one(v >= above[i]) != 0 {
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
