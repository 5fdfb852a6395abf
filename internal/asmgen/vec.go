package main

import "strings"

// elementwise writes a kernel that calls body for each vector of n floats. body gets the
// arrays as memory operands and the scalars as registers, in the order of their names.
func elementwise(p *program, name, arrays, scalars string, body func(x, c []string)) {
	var params, operands, registers []string
	for _, array := range strings.Fields(arrays) {
		params = append(params, array+" *float32")
	}
	params = append(params, "n int")
	for _, scalar := range strings.Fields(scalars) {
		params = append(params, scalar+" float32")
	}
	p.kernel(name, strings.Join(params, ", "), func() {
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
	elementwise(p, "shift", "dst x", "by", func(x, c []string) {
		p.store(p.value("VADDPS", x[1], c[0]), x[0])
	})
	elementwise(p, "blend", "dst before x after", "side middle", func(x, c []string) {
		sides := p.update("VMULPS", p.update("VADDPS", p.load(x[1]), x[3]), c[0])
		p.store(p.merge("VADDPS", sides, p.value("VMULPS", x[2], c[1])), x[0])
	})
	calibrate(p)
	sumSquares(p)
	crests(p)
}

// calibrate works in double precision, four values to a vector.
func calibrate(p *program) {
	p.kernel("calibrate", "dst *float32, counts *int32, n int, scale float64, offset float64", func() {
		p.fetch("dst", "AX", "counts", "BX", "n", count)
		scale, offset := p.value("VBROADCASTSD", p.args["scale"]), p.value("VBROADCASTSD", p.args["offset"])
		p.repeat("next", count, 8, func() {
			for _, at := range []string{"0", "16"} {
				x := p.update("VADDPD", p.update("VMULPD", p.value("VCVTDQ2PD", at+"(BX)"), scale), offset)
				half := strings.Replace(x, "Y", "X", 1)
				p.emit("VCVTPD2PSY", x, half)
				p.store(half, at+"(AX)")
			}
			p.advance(32, "AX", "BX")
		})
	})
}

// sumSquares keeps 32 running sums, so that no addition waits for the one before.
func sumSquares(p *program) {
	p.kernel("sumSquares", "sums *float32, x *float32, n int", func() {
		p.fetch("sums", "AX", "x", "BX", "n", count)
		offsets := []string{"0", "32", "64", "96"}
		var sums []string
		for _, offset := range offsets {
			sums = append(sums, p.load(offset+"(AX)"))
		}
		p.repeat("next", count, 32, func() {
			for i, offset := range offsets {
				x := p.load(offset + "(BX)")
				p.merge("VADDPS", sums[i], p.update("VMULPS", x, x))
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
	p.kernel("crests", "mask *byte, x *float32, below *float32, above *float32, n int", func() {
		p.fetch("mask", "AX", "x", "BX", "below", "CX", "above", "DX", "n", count)
		p.repeat("next", count, 8, func() {
			x := p.load("(BX)")
			found := p.value("VCMPPS", greater, "-4(BX)", x)
			for _, neighbour := range []string{"4(BX)", "(CX)", "(DX)"} {
				p.merge("VANDPS", found, p.value("VCMPPS", atLeast, neighbour, x))
			}
			p.emit("VMOVMSKPS", found, "SI")
			p.emit("MOVB", "SI", "(AX)")
			p.advance(1, "AX")
			p.advance(32, "BX", "CX", "DX")
		})
	})
}
