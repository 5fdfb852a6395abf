package vec

// Decimate sets dst[i] to the sum of taps times the x from step·i on. The number of taps is a multiple of 32.
func Decimate(dst, x, taps []float32, step int) {
	if len(dst) == 0 {
		return
	}
	x = x[:(len(dst)-1)*step+len(taps)]
	if AVX2() {
		decimateKernel(&dst[0], &x[0], &taps[0], len(dst), len(taps), step)
		return
	}
	for i := range dst {
		var s [32]float32
		for j := 0; j < len(taps); j += 32 {
			x, taps := (*[32]float32)(x[i*step+j:]), (*[32]float32)(taps[j:])
			for k := range s {
				s[k] += float32(x[k] * taps[k])
			}
		}
		for half := 16; half > 0; half /= 2 {
			for k := range half {
				s[k] += s[k+half]
			}
		}
		dst[i] = s[0]
	}
}

// Halve sets dst to every other x.
func Halve(dst, x []float32) {
	x = x[:2*len(dst)]
	n := vectorised(len(dst), AVX2())
	if n > 0 {
		halveKernel(&dst[0], &x[0], n)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = x[2*i]
	}
}

// Double sets dst to x from its third value on, at twice the rate. A quintic gives the values between.
func Double(dst, x []float32) {
	const near, middle, far = 150.0 / 256, -25.0 / 256, 3.0 / 256
	x = x[:len(dst)/2+5]
	n := vectorised(len(dst)/2, AVX2())
	if n > 0 {
		doubleKernel(&dst[0], &x[0], n, near, middle, far)
	}
	for i := n; i < len(dst)/2; i++ {
		x := (*[6]float32)(x[i:])
		dst[2*i], dst[2*i+1] = x[2], float32((x[2]+x[3])*near)+float32((x[1]+x[4])*middle)+float32((x[0]+x[5])*far)
	}
}

// MixLen is the number of values that Mix gives.
const MixLen = 24

// Mix sets dst to the weighted sum of five rows of x that start stride apart.
func Mix(dst *[MixLen]float32, x []float32, stride int, weights *[5]float32) {
	x = x[:4*stride+MixLen]
	if AVX2() {
		mixKernel(&dst[0], &x[0], stride, &weights[0])
		return
	}
	a, b, c, d, e := (*[MixLen]float32)(x), (*[MixLen]float32)(x[stride:]), (*[MixLen]float32)(x[2*stride:]), (*[MixLen]float32)(x[3*stride:]), (*[MixLen]float32)(x[4*stride:])
	w := *weights
	for i := range dst {
		dst[i] = float32(a[i]*w[0]) + float32(b[i]*w[1]) + float32(c[i]*w[2]) + float32(d[i]*w[3]) + float32(e[i]*w[4])
	}
}

// DotLen is the number of values that ComplexDot takes.
const DotLen = 48

// ComplexDot returns the sum of the products of two complex series.
func ComplexDot(aRe, aIm, bRe, bIm *[DotLen]float32) (re, im float32) {
	var sums [2][8]float32
	if AVX2() {
		complexDotKernel(&sums[0][0], &aRe[0], &aIm[0], &bRe[0], &bIm[0])
	} else {
		for i := range DotLen {
			sums[0][i%8] += float32(aRe[i]*bRe[i]) - float32(aIm[i]*bIm[i])
			sums[1][i%8] += float32(aRe[i]*bIm[i]) + float32(aIm[i]*bRe[i])
		}
	}
	total := func(s *[8]float32) float32 { return s[0] + s[1] + (s[2] + s[3]) + (s[4] + s[5] + (s[6] + s[7])) }
	return total(&sums[0]), total(&sums[1])
}
