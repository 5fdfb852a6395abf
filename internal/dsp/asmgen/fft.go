package main

import "fmt"

// pair is a vector of complex numbers, as its real and its imaginary operand.
type pair struct{ re, im string }

// Registers that the FFT's passes share. Strides are in bytes.
const (
	outRe, outIm, inRe, inIm = "AX", "BX", "CX", "DX"
	inStride, inStride3      = "SI", "DI"
	outStride, outStride3    = "R8", "R9"
	table, tableIm, tableRow = "R10", "R11", "R12"
	count, gains             = "R13", "R15"

	passParams   = "yr *float32, yi *float32, xr *float32, xi *float32, quarter int"
	narrowParams = passParams + ", w *float32, m int"
)

func fftKernels(p *program) {
	p.atBothWidths(func() {
		narrowPass(p, "radix4Stride1", 1, false)
		narrowPass(p, "radix4Stride4", 4, false)
		narrowPass(p, "radix4Half", 1, true)
		widePass(p)
		lastPasses(p)
	})
	last2(p)
	deinterleave(p)
	untangle(p, p.constant("reverse", func(lane int) int { return 7 - lane }))
}

// quarters returns the addresses of four vectors a stride apart.
func quarters(base, stride, stride3 string) [4]string {
	return [4]string{
		fmt.Sprintf("(%s)", base), fmt.Sprintf("(%s)(%s*1)", base, stride),
		fmt.Sprintf("(%s)(%s*2)", base, stride), fmt.Sprintf("(%s)(%s*1)", base, stride3),
	}
}

// strides turns a count of floats in stride into bytes, and puts three times that in stride3.
func strides(p *program, stride, stride3 string) {
	p.emit("SHLQ", "$2", stride)
	p.emit("LEAQ", fmt.Sprintf("(%s)(%s*2)", stride, stride), stride3)
}

func beginPass(p *program) {
	p.fetch("yr", outRe, "yi", outIm, "xr", inRe, "xi", inIm, "quarter", inStride, "quarter", count)
	strides(p, inStride, inStride3)
}

// beginTable points at the twiddles and returns the addresses of the three factors.
// tableRow is left holding the bytes of two rows.
func beginTable(p *program) (factors [3]pair) {
	p.fetch("w", table, "m", tableRow)
	p.emit("LEAQ", fmt.Sprintf("(%s)(%s*4)", table, tableRow), tableIm)
	p.emit("SHLQ", "$3", tableRow)
	re, im := quarters(table, tableRow, ""), quarters(tableIm, tableRow, "")
	for k := range factors {
		factors[k] = pair{re[k], im[k]}
	}
	return factors
}

// butterfly returns the four-point transform of the input's quarters.
func butterfly(p *program) [4]pair {
	half := func(base string) (acSum, acDiff, bdSum, bdDiff string) {
		x := quarters(base, inStride, inStride3)
		acSum, acDiff = p.sumDiff(p.load(x[0]), p.load(x[2]))
		bdSum, bdDiff = p.sumDiff(p.load(x[1]), p.load(x[3]))
		return acSum, acDiff, bdSum, bdDiff
	}
	return fourPoints(p.sumDiff, half, pair{inRe, inIm})
}

// fourPoints is the butterfly on any processor. half gives the sums and differences of opposite quarters of one part of x.
func fourPoints(sumDiff func(a, b string) (sum, diff string), half func(base string) (acSum, acDiff, bdSum, bdDiff string), x pair) (y [4]pair) {
	ar, cr, br, dr := half(x.re)
	ai, ci, bi, di := half(x.im)
	y[0].re, y[2].re = sumDiff(ar, br)
	y[0].im, y[2].im = sumDiff(ai, bi)
	y[1].re, y[3].re = sumDiff(cr, di)
	y[3].im, y[1].im = sumDiff(ci, dr)
	return y
}

// halfButterfly is butterfly for input that is yet to be weighted by gains, and whose upper half is zero.
func halfButterfly(p *program) (y [4]pair) {
	weighted := func(quarter int) pair {
		at := func(base string) string { return quarters(base, inStride, inStride3)[quarter] }
		gain := p.load(at(gains))
		return pair{p.value("VMULPS", at(inRe), gain), p.update("VMULPS", gain, at(inIm))}
	}
	a, b := weighted(0), weighted(1)
	p.advance(p.bytes(), gains)
	y[0] = pair{p.value("VADDPS", b.re, a.re), p.value("VADDPS", b.im, a.im)}
	y[2] = pair{p.value("VSUBPS", b.re, a.re), p.value("VSUBPS", b.im, a.im)}
	y[1].re, y[3].re = p.sumDiff(a.re, b.im)
	y[3].im, y[1].im = p.sumDiff(a.im, b.re)
	return y
}

// rotate returns x·w, using up x.
func rotate(p *program, x, w pair) pair {
	reIm, imIm := p.value("VMULPS", w.im, x.re), p.value("VMULPS", w.im, x.im)
	return pair{
		p.merge("VSUBPS", p.update("VMULPS", x.re, w.re), imIm),
		p.merge("VADDPS", p.update("VMULPS", x.im, w.re), reIm),
	}
}

func storeQuarters(p *program, y [4]pair, stride, stride3 string) {
	for k, at := range quarters(outRe, stride, stride3) {
		p.store(y[k].re, at)
	}
	for k, at := range quarters(outIm, stride, stride3) {
		p.store(y[k].im, at)
	}
}

// narrowPass is a pass whose stride is less than a vector, so that a vector spans several
// twiddles and its results must be interleaved. If half is set, it begins with halfButterfly.
func narrowPass(p *program, name string, stride int, half bool) {
	params, butterfly := narrowParams, butterfly
	if half {
		params, butterfly = params+", gains *float32", halfButterfly
	}
	var spread string
	if stride > 1 {
		spread = p.constant(name+"Spread", func(lane int) int { return lane / stride })
	}
	var zips []string
	if p.lanes == 16 {
		zips = zipOrders(p, name, stride)
	}
	p.kernel(name, params, func() {
		beginPass(p)
		factors := beginTable(p)
		if half {
			p.fetch("gains", gains)
		}
		if stride > 1 {
			spread = p.load(spread)
		}
		for i, order := range zips {
			zips[i] = p.load(order)
		}
		p.repeat("next", count, p.lanes, func() {
			y := butterfly(p)
			for k, w := range factors {
				if stride > 1 {
					w = pair{p.value("VPERMPS", w.re, spread), p.value("VPERMPS", w.im, spread)}
				} else {
					w = pair{p.load(w.re), p.load(w.im)}
				}
				y[k+1] = rotate(p, y[k+1], w)
				p.free(w.re, w.im)
			}
			re, im := [4]string{y[0].re, y[1].re, y[2].re, y[3].re}, [4]string{y[0].im, y[1].im, y[2].im, y[3].im}
			if zips != nil {
				zipTwice(p, re, zips, outRe)
				zipTwice(p, im, zips, outIm)
			} else {
				interleave(p, re, stride, outRe)
				interleave(p, im, stride, outIm)
			}
			p.advance(p.bytes(), inRe, inIm)
			p.advance(4*p.bytes(), outRe, outIm)
			p.advance(p.bytes()/stride, table, tableIm)
		})
	})
}

// zipOrders defines the lanes that take stride floats from each of two vectors in turn, for their lower and their upper halves.
func zipOrders(p *program, name string, stride int) (orders []string) {
	for half, side := range []string{"Low", "High"} {
		orders = append(orders, p.constant(name+side, func(lane int) int {
			return lane/stride%2*p.lanes + half*p.lanes/2 + lane/(2*stride)*stride + lane%stride
		}))
	}
	return orders
}

// zipTwice is interleave for AVX-512, which picks any lanes of two vectors at once.
func zipTwice(p *program, v [4]string, orders []string, base string) {
	zip := func(a, b string) (low, high string) {
		low = p.load(a)
		p.emit("VPERMT2PS", b, orders[0], low)
		p.emit("VPERMT2PS", b, orders[1], a)
		p.free(b)
		return low, a
	}
	acLow, acHigh := zip(v[0], v[2])
	bdLow, bdHigh := zip(v[1], v[3])
	v[0], v[1] = zip(acLow, bdLow)
	v[2], v[3] = zip(acHigh, bdHigh)
	for i, x := range v {
		p.store(x, fmt.Sprintf("%d(%s)", p.bytes()*i, base))
	}
}

// interleave stores four vectors at base, taking stride floats from each in turn.
func interleave(p *program, v [4]string, stride int, base string) {
	unpack := func(kind, a, b string) (low, high string) {
		return p.value("VUNPCKL"+kind, b, a), p.merge("VUNPCKH"+kind, a, b)
	}
	if stride == 1 {
		abLow, abHigh := unpack("PS", v[0], v[1])
		cdLow, cdHigh := unpack("PS", v[2], v[3])
		v[0], v[1] = unpack("PD", abLow, cdLow)
		v[2], v[3] = unpack("PD", abHigh, cdHigh)
	}
	for i, lanes := range []string{"$0x20", "$0x20", "$0x31", "$0x31"} {
		p.store(p.value("VPERM2F128", lanes, v[i%2*2+1], v[i%2*2]), fmt.Sprintf("%d(%s)", 32*i, base))
	}
	p.free(v[:]...)
}

// widePass is a pass whose stride is whole vectors, each with one twiddle.
func widePass(p *program) {
	const inner = "R15"
	p.kernel("radix4Wide", passParams+", w *float32, m int, stride int", func() {
		beginPass(p)
		factors := beginTable(p)
		p.fetch("stride", outStride, "m", count)
		strides(p, outStride, outStride3)
		p.repeat("twiddle", count, 1, func() {
			for k, w := range factors {
				factors[k] = pair{p.broadcast(w.re), p.broadcast(w.im)}
			}
			p.emit("MOVQ", outStride, inner)
			p.repeat("next", inner, p.bytes(), func() {
				y := butterfly(p)
				for k, w := range factors {
					y[k+1] = rotate(p, y[k+1], w)
				}
				storeQuarters(p, y, outStride, outStride3)
				p.advance(p.bytes(), inRe, inIm, outRe, outIm)
			})
			p.emit("ADDQ", outStride3, outRe)
			p.emit("ADDQ", outStride3, outIm)
			p.advance(4, table, tableIm)
		})
	})
}

func lastPasses(p *program) {
	p.kernel("last4", passParams, func() {
		beginPass(p)
		p.repeat("next", count, p.lanes, func() {
			storeQuarters(p, butterfly(p), inStride, inStride3)
			p.advance(p.bytes(), inRe, inIm, outRe, outIm)
		})
	})
	p.kernel("lastPower", passParams, func() {
		beginPass(p)
		p.repeat("next", count, p.lanes, func() {
			out := quarters(outRe, inStride, inStride3)
			for k, y := range butterfly(p) {
				p.store(p.merge("VADDPS", p.update("VMULPS", y.re, y.re), p.update("VMULPS", y.im, y.im)), out[k])
			}
			p.advance(p.bytes(), inRe, inIm, outRe)
		})
	})
}

func last2(p *program) {
	p.kernel("last2", "y *float32, x *float32, half int", func() {
		p.fetch("y", "AX", "x", "CX", "half", "SI", "half", count)
		p.repeat("next", count, 8, func() {
			sum, diff := p.sumDiff(p.load("(CX)"), p.load("(CX)(SI*4)"))
			p.store(sum, "(AX)")
			p.store(diff, "(AX)(SI*4)")
			p.advance(32, "AX", "CX")
		})
	})
}

func deinterleave(p *program) {
	p.kernel("deinterleave", "even *float32, odd *float32, x *float32, n int", func() {
		p.fetch("even", "AX", "odd", "BX", "x", "CX", "n", count)
		p.repeat("next", count, 8, func() {
			a, b := p.load("(CX)"), p.load("32(CX)")
			for _, side := range [][2]string{{"$0x88", "(AX)"}, {"$0xdd", "(BX)"}} {
				picked := p.value("VSHUFPS", side[0], b, a)
				p.emit("VPERMPD", "$0xd8", picked, picked)
				p.store(picked, side[1])
			}
			p.advance(32, "AX", "BX")
			p.advance(64, "CX")
		})
	})
}

// untangle walks up from re and im and down from the vectors at reEnd and imEnd.
func untangle(p *program, reverse string) {
	p.kernel("untangle", "re *float32, im *float32, reEnd *float32, imEnd *float32, wr *float32, wi *float32, n int, half float32", func() {
		p.fetch("re", "AX", "im", "BX", "reEnd", "CX", "imEnd", "DX", "wr", "SI", "wi", "DI", "n", count)
		order, half := p.load(reverse), p.broadcast(p.args["half"])
		p.repeat("next", count, 8, func() {
			var even, odd pair
			even.re, odd.im = p.sumDiff(p.value("VPERMPS", "(CX)", order), p.load("(AX)"))
			odd.re, even.im = p.sumDiff(p.load("(BX)"), p.value("VPERMPS", "(DX)", order))
			odd = rotate(p, odd, pair{"(SI)", "(DI)"})
			re, reEnd := p.sumDiff(even.re, odd.re)
			im, imEnd := p.sumDiff(odd.im, even.im)
			p.store(p.update("VMULPS", re, half), "(AX)")
			p.store(p.update("VMULPS", im, half), "(BX)")
			p.store(p.value("VPERMPS", p.update("VMULPS", reEnd, half), order), "(CX)")
			p.store(p.value("VPERMPS", p.update("VMULPS", imEnd, half), order), "(DX)")
			p.advance(32, "AX", "BX", "SI", "DI")
			p.advance(-32, "CX", "DX")
		})
	})
}
