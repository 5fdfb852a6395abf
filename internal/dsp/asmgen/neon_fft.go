package main

import "fmt"

// Registers that the NEON passes share. Strides are in bytes.
const (
	yRe, yIm, xRe, xIm = "R0", "R1", "R2", "R3"
	xStride, yStride   = "R4", "R5"
	twiddle, rowStride = "R6", "R7"
	innerCount         = "R8"
)

func neonFFT(program *program) {
	p := neon{program}
	p.kernel("radix4Stride1", narrowParams, p.firstPass)
	p.kernel("radix4Stride4", narrowParams, func() { p.widePass("$4") })
	p.kernel("radix4Wide", narrowParams+", stride int", func() { p.widePass(p.args["stride"]) })
	p.kernel("last4", passParams, func() { p.lastPass(func(y [4]pair) { p.storeQuarters(y, xStride) }) })
	p.kernel("lastPower", passParams, func() {
		p.lastPass(func(y [4]pair) {
			for k := range y {
				p.store(p.power(y[k]), p.at(yRe, xStride, k))
			}
		})
	})
	p.kernel("last2", "y *float32, x *float32, half int", func() {
		p.fetch("y", yRe, "x", xRe, "half", neonCount)
		p.emit("LSL", "$2", neonCount, xStride)
		p.repeat("next", neonCount, 4, func() {
			sum, diff := p.sumDiff(p.load(p.at(xRe, xStride, 0)), p.load(p.at(xRe, xStride, 1)))
			p.store(sum, p.at(yRe, xStride, 0))
			p.store(diff, p.at(yRe, xStride, 1))
			p.advance(16, yRe, xRe)
		})
	})
}

func (p neon) beginPass() {
	p.fetch("yr", yRe, "yi", yIm, "xr", xRe, "xi", xIm, "quarter", neonCount)
	p.emit("LSL", "$2", neonCount, xStride)
}

func (p neon) beginTable() {
	p.fetch("w", twiddle, "m", rowStride)
	p.emit("LSL", "$2", rowStride)
}

func (p neon) factors(read func(memory string) string) (w [3]pair) {
	for k := range w {
		w[k] = pair{read(p.at(twiddle, rowStride, 2*k)), read(p.at(twiddle, rowStride, 2*k+1))}
	}
	return w
}

func (p neon) butterfly() [4]pair {
	half := func(base string) (acSum, acDiff, bdSum, bdDiff string) {
		x := func(k int) string { return p.load(p.at(base, xStride, k)) }
		acSum, acDiff = p.sumDiff(x(0), x(2))
		bdSum, bdDiff = p.sumDiff(x(1), x(3))
		p.advance(16, base)
		return acSum, acDiff, bdSum, bdDiff
	}
	return fourPoints(p.sumDiff, half, pair{xRe, xIm})
}

func (p neon) rotated(y [4]pair, w [3]pair) [4]pair {
	for k := range w {
		y[k+1] = p.rotate(y[k+1], w[k])
	}
	return y
}

func (p neon) storeQuarters(y [4]pair, stride string) {
	for k := range y {
		p.store(y[k].re, p.at(yRe, stride, k))
		p.store(y[k].im, p.at(yIm, stride, k))
	}
}

// firstPass interleaves its results through the last four registers, which are never handed out.
func (p neon) firstPass() {
	p.beginPass()
	p.beginTable()
	p.repeat("next", neonCount, 4, func() {
		y := p.rotated(p.butterfly(), p.factors(p.load))
		for part, base := range []string{yRe, yIm} {
			for k := range y {
				p.emit("VMOV", []string{y[k].re, y[k].im}[part]+".B16", fmt.Sprintf("V%d.B16", 28+k))
			}
			p.emit("VST4.P", "[V28.S4, V29.S4, V30.S4, V31.S4]", "64("+base+")")
		}
		p.advance(16, twiddle)
	})
}

func (p neon) widePass(stride string) {
	p.beginPass()
	p.beginTable()
	p.emit("MOVD", stride, yStride)
	p.emit("LSL", "$2", yStride)
	p.fetch("m", neonCount)
	p.repeat("twiddle", neonCount, 1, func() {
		w := p.factors(p.broadcast)
		p.emit("MOVD", yStride, innerCount)
		p.repeat("next", innerCount, 16, func() {
			p.storeQuarters(p.rotated(p.butterfly(), w), yStride)
			p.advance(16, yRe, yIm)
		})
		for _, base := range []string{yRe, yIm} {
			p.emit("ADD", yStride, base)
			p.emit("ADD", yStride+"<<1", base)
		}
		p.advance(4, twiddle)
	})
}

func (p neon) lastPass(store func([4]pair)) {
	p.beginPass()
	p.repeat("next", neonCount, 4, func() {
		store(p.butterfly())
		p.advance(16, yRe, yIm)
	})
}
