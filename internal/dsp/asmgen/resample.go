package main

import "fmt"

func resampleKernels(p *program) {
	decimate(p)
	p.kernel("halve", "dst *float32, x *float32, n int", func() {
		p.fetch("dst", "AX", "x", "BX", "n", count)
		p.repeat("next", count, 8, func() {
			even := p.load("(BX)")
			p.emit("VSHUFPS", "$0x88", "32(BX)", even, even)
			p.emit("VPERMPD", "$0xd8", even, even)
			p.store(even, "(AX)")
			p.advance(32, "AX")
			p.advance(64, "BX")
		})
	})
	double(p)
	mix(p)
	complexDot(p)
}

// decimate keeps 32 running sums for each output, and folds them in halves.
func decimate(p *program) {
	p.kernel("decimate", "dst *float32, x *float32, taps *float32, n int, length int, step int", func() {
		p.fetch("dst", "AX", "x", "BX", "taps", "CX", "n", count, "step", "DX")
		p.repeat("output", count, 1, func() {
			var sums [4]string
			for i := range sums {
				sums[i] = p.zero()
			}
			p.fetch("length", "SI")
			p.emit("XORQ", "DI", "DI")
			p.repeat("next", "SI", 32, func() {
				for i, offset := range []string{"0", "32", "64", "96"} {
					p.merge("VADDPS", sums[i], p.update("VMULPS", p.load(offset+"(BX)(DI*1)"), offset+"(CX)(DI*1)"))
				}
				p.advance(128, "DI")
			})
			sum := p.merge("VADDPS", p.merge("VADDPS", sums[0], sums[2]), p.merge("VADDPS", sums[1], sums[3]))
			p.emit("VMOVSS", lowHalf(p.fold("VADDPS", sum)), "(AX)")
			p.advance(4, "AX")
			p.emit("LEAQ", "(BX)(DX*4)", "BX")
		})
	})
}

func double(p *program) {
	p.kernel("double", "dst *float32, x *float32, n int, near float32, middle float32, far float32", func() {
		p.fetch("dst", "AX", "x", "BX", "n", count)
		near, middle, far := p.broadcast(p.args["near"]), p.broadcast(p.args["middle"]), p.broadcast(p.args["far"])
		p.repeat("next", count, 8, func() {
			pair := func(a, b, weight string) string { return p.update("VMULPS", p.update("VADDPS", p.load(a), b), weight) }
			odd := p.merge("VADDPS", p.merge("VADDPS", pair("8(BX)", "12(BX)", near), pair("4(BX)", "16(BX)", middle)), pair("(BX)", "20(BX)", far))
			even := p.load("8(BX)")
			low, high := p.value("VUNPCKLPS", odd, even), p.merge("VUNPCKHPS", even, odd)
			p.store(p.value("VPERM2F128", "$0x20", high, low), "(AX)")
			p.store(p.value("VPERM2F128", "$0x31", high, low), "32(AX)")
			p.advance(64, "AX")
			p.advance(32, "BX")
		})
	})
}

func mix(p *program) {
	p.kernel("mix", "dst *float32, x *float32, stride int, weights *float32", func() {
		p.fetch("dst", "AX", "x", "BX", "stride", "CX", "weights", "DX")
		var sums [3]string
		for row := range 5 {
			weight := p.broadcast(fmt.Sprintf("%d(DX)", 4*row))
			for i := range sums {
				if term := p.value("VMULPS", fmt.Sprintf("%d(BX)", 32*i), weight); row == 0 {
					sums[i] = term
				} else {
					p.merge("VADDPS", sums[i], term)
				}
			}
			p.emit("LEAQ", "(BX)(CX*4)", "BX")
		}
		for i, sum := range sums {
			p.store(sum, fmt.Sprintf("%d(AX)", 32*i))
		}
	})
}

func complexDot(p *program) {
	p.kernel("complexDot", "sums *float32, aRe *float32, aIm *float32, bRe *float32, bIm *float32", func() {
		p.fetch("sums", "AX", "aRe", "BX", "aIm", "CX", "bRe", "DX", "bIm", "SI")
		sum := pair{p.zero(), p.zero()}
		for at := 0; at < 4*48; at += 32 {
			in := func(base string) string { return fmt.Sprintf("%d(%s)", at, base) }
			product := rotate(p, pair{p.load(in("BX")), p.load(in("CX"))}, pair{in("DX"), in("SI")})
			p.merge("VADDPS", sum.re, product.re)
			p.merge("VADDPS", sum.im, product.im)
		}
		p.store(sum.re, "(AX)")
		p.store(sum.im, "32(AX)")
	})
}
