package main

import (
	"fmt"
	"strings"
)

// elementwise writes a kernel that calls body for each vector of n floats. body gets the
// arrays as memory operands and the scalars as registers, in the order of their names.
func elementwise(p *program, name, arrays, scalars string, body func(x, c []string)) {
	var operands, registers []string
	p.kernel(name, elementwiseParams(arrays, scalars), func() {
		for i, array := range strings.Fields(arrays) {
			base := []string{"AX", "BX", "CX", "DX", "SI"}[i]
			p.fetch(array, base)
			operands = append(operands, "("+base+")(DI*1)")
		}
		for _, scalar := range strings.Fields(scalars) {
			registers = append(registers, p.broadcast(p.args[scalar]))
		}
		p.fetch("n", count)
		p.emit("XORQ", "DI", "DI")
		p.repeat("next", count, 8, func() {
			body(operands, registers)
			p.advance(32, "DI")
		})
	})
}

func elementwiseParams(arrays, scalars string) string {
	var params []string
	for _, array := range strings.Fields(arrays) {
		params = append(params, array+" *float32")
	}
	params = append(params, "n int")
	for _, scalar := range strings.Fields(scalars) {
		params = append(params, scalar+" float32")
	}
	return strings.Join(params, ", ")
}

const crestsParams = "mask *byte, x *float32, below *float32, above *float32, n int"

func vecKernels(p *program) {
	power := func(re, im, weight string) string {
		re, im = p.load(re), p.load(im)
		return p.update("VMULPS", p.merge("VADDPS", p.update("VMULPS", re, re), p.update("VMULPS", im, im)), weight)
	}
	elementwise(p, "power", "dst re im", "weight", func(x, c []string) {
		p.store(power(x[1], x[2], c[0]), x[0])
	})
	elementwise(p, "addPower", "sum re im", "weight", func(x, c []string) {
		p.store(p.update("VADDPS", power(x[1], x[2], c[0]), x[0]), x[0])
	})
	elementwise(p, "addProduct", "sum a b", "", func(x, _ []string) {
		p.store(p.update("VADDPS", p.update("VMULPS", p.load(x[1]), x[2]), x[0]), x[0])
	})
	elementwise(p, "product", "dst a b", "", func(x, _ []string) {
		p.store(p.update("VMULPS", p.load(x[1]), x[2]), x[0])
	})
	elementwise(p, "shift", "dst x", "by", func(x, c []string) {
		p.store(p.value("VADDPS", x[1], c[0]), x[0])
	})
	elementwise(p, "blend", "dst before x after", "side middle", func(x, c []string) {
		sides := p.update("VMULPS", p.update("VADDPS", p.load(x[1]), x[3]), c[0])
		p.store(p.merge("VADDPS", sides, p.value("VMULPS", x[2], c[1])), x[0])
	})
	elementwise(p, "raise", "dst x", "weight", func(x, c []string) {
		p.store(p.update("VPMAXUD", p.value("VMULPS", x[1], c[0]), x[0]), x[0])
	})
	elementwise(p, "rotate", "re im byRe byIm", "", func(x, _ []string) {
		product := rotate(p, pair{p.load(x[0]), p.load(x[1])}, pair{x[2], x[3]})
		p.store(product.re, x[0])
		p.store(product.im, x[1])
	})
	calibrate(p)
	sum(p, "sum", func(x string) string { return x })
	sum(p, "sumSquares", func(x string) string { return p.update("VMULPS", x, x) })
	resampleKernels(p)
	crests(p)
	extent(p)
	unpackSums(p)
}

// calibrate works in double precision, four values to a vector.
func calibrate(p *program) {
	p.kernel("calibrate", "dst *float32, counts *int32, n int, scale float64, offset float64", func() {
		p.fetch("dst", "AX", "counts", "BX", "n", count)
		scale, offset := p.value("VBROADCASTSD", p.args["scale"]), p.value("VBROADCASTSD", p.args["offset"])
		p.repeat("next", count, 8, func() {
			for _, at := range []string{"0", "16"} {
				x := p.update("VADDPD", p.update("VMULPD", p.value("VCVTDQ2PD", at+"(BX)"), scale), offset)
				half := lowHalf(x)
				p.emit("VCVTPD2PSY", x, half)
				p.store(half, at+"(AX)")
			}
			p.advance(32, "AX", "BX")
		})
	})
}

// sum keeps 32 running sums, so that no addition waits for the one before.
func sum(p *program, name string, term func(x string) string) {
	p.kernel(name, "sums *float32, x *float32, n int", func() {
		p.fetch("sums", "AX", "x", "BX", "n", count)
		offsets := []string{"0", "32", "64", "96"}
		var sums []string
		for _, offset := range offsets {
			sums = append(sums, p.load(offset+"(AX)"))
		}
		p.repeat("next", count, 32, func() {
			for i, offset := range offsets {
				p.merge("VADDPS", sums[i], term(p.load(offset+"(BX)")))
			}
			p.advance(128, "BX")
		})
		for i, offset := range offsets {
			p.store(sums[i], offset+"(AX)")
		}
	})
}

// crests writes a bit for each of n floats from x on.
func crests(p *program) {
	const greater, atLeast = "$0x1e", "$0x1d"
	p.kernel("crests", crestsParams, func() {
		p.fetch("mask", "AX", "x", "BX", "below", "CX", "above", "DX", "n", count)
		p.repeat("next", count, 8, func() {
			x := p.load("(BX)")
			below := p.update("VMAXPS", p.update("VMAXPS", p.load("-4(CX)"), "(CX)"), "4(CX)")
			above := p.update("VMAXPS", p.update("VMAXPS", p.load("-4(DX)"), "(DX)"), "4(DX)")
			highest := p.update("VMAXPS", p.merge("VMAXPS", below, above), "4(BX)")
			found := p.merge("VANDPS", p.value("VCMPPS", greater, "-4(BX)", x), p.value("VCMPPS", atLeast, highest, x))
			p.emit("VMOVMSKPS", found, "SI")
			p.emit("MOVB", "SI", "(AX)")
			p.advance(1, "AX")
			p.advance(32, "BX", "CX", "DX")
		})
	})
}

// unpackSums takes eight numbers at a time, which fill width bytes.
func unpackSums(p *program) {
	p.kernel("unpackSums", "dst *int32, packed *byte, n int, width int, tables *uint32, last int32, least int32", func() {
		p.fetch("dst", "AX", "packed", "BX", "n", count, "width", "CX", "tables", "DX")
		spread, shifts, mask := p.load("(DX)"), p.load("32(DX)"), p.load("64(DX)")
		last, least := p.broadcast(p.args["last"]), p.broadcast(p.args["least"])
		p.repeat("next", count, 8, func() {
			x := p.update("VPSHUFB", p.value("VBROADCASTI128", "(BX)"), spread)
			p.update("VPADDD", p.update("VPAND", p.update("VPSRLVD", x, shifts), mask), least)
			p.merge("VPADDD", x, p.value("VPSLLDQ", "$4", x))
			p.merge("VPADDD", x, p.value("VPSLLDQ", "$8", x))
			// ends has each half's total throughout that half.
			ends := p.value("VPSHUFD", "$0xff", x)
			p.merge("VPADDD", x, p.value("VPERM2I128", "$0x08", ends, ends))
			p.store(p.update("VPADDD", x, last), "(AX)")
			p.merge("VPADDD", last, p.merge("VPADDD", ends, p.value("VPERM2I128", "$1", ends, ends)))
			p.advance(32, "AX")
			p.emit("ADDQ", "CX", "BX")
		})
	})
}

// extent gives the least, the greatest and the sum about the first value. The vector at tail counts for the extremes alone.
func extent(p *program) {
	p.kernel("extent", "out *float32, x *float32, n int, tail *float32", func() {
		p.fetch("out", "AX", "x", "BX", "n", count, "tail", "CX")
		lo, hi, sum, first := p.load("(CX)"), p.load("(CX)"), p.zero(), p.broadcast("(BX)")
		p.repeat("next", count, 8, func() {
			x := p.load("(BX)")
			p.update("VMINPS", lo, x)
			p.update("VMAXPS", hi, x)
			p.merge("VADDPS", sum, p.update("VSUBPS", x, first))
			p.advance(32, "BX")
		})
		for i, fold := range [][2]string{{"VMINPS", lo}, {"VMAXPS", hi}, {"VADDPS", sum}} {
			p.emit("VMOVSS", lowHalf(p.fold(fold[0], fold[1])), fmt.Sprintf("%d(AX)", 4*i))
		}
	})
}
