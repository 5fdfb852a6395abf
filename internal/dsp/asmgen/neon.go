package main

import (
	"fmt"
	"slices"
	"strings"
)

// neon writes ARM's instructions, four floats to a vector.
type neon struct{ *program }

// Go's assembler has no names for these, so they are written as words (Arm Architecture Reference Manual, C7.2).
var neonOpcodes = map[string]uint32{"FADD": 0x4e20d400, "FSUB": 0x4ea0d400, "FMUL": 0x6e20dc00, "FMAX": 0x4e20f400, "FCMGE": 0x6e20e400, "FCMGT": 0x6ea0e400}

const neonCount, neonAddress = "R16", "R17"

// op returns a op b in a new register, and leaves both.
func (p neon) op(name, a, b string) string {
	result := p.take()
	var d, n, m uint32
	if _, err := fmt.Sscanf(result+a+b, "V%dV%dV%d", &d, &n, &m); err != nil {
		panic(err)
	}
	p.emit("WORD", fmt.Sprintf("$%#x // %s %s, %s, %s", neonOpcodes[name]|m<<16|n<<5|d, name, result, a, b))
	return result
}

// merge is op that uses up both.
func (p neon) merge(name, a, b string) string {
	p.free(a, b)
	return p.op(name, a, b)
}

// scale returns a·by, using up a.
func (p neon) scale(a, by string) string {
	p.free(a)
	return p.op("FMUL", a, by)
}

func (p neon) sumDiff(a, b string) (sum, diff string) {
	sum = p.op("FADD", a, b)
	return sum, p.merge("FSUB", a, b)
}

// rotate returns x·w, using up x.
func (p neon) rotate(x, w pair) pair {
	reIm, imIm := p.op("FMUL", x.re, w.im), p.op("FMUL", x.im, w.im)
	return pair{p.merge("FSUB", p.scale(x.re, w.re), imIm), p.merge("FADD", p.scale(x.im, w.re), reIm)}
}

// power returns the squared modulus, using up x.
func (p neon) power(x pair) string { return p.merge("FADD", p.scale(x.re, x.re), p.scale(x.im, x.im)) }

// at returns the address that lies some strides after base. It is valid until the next call.
func (p neon) at(base, stride string, strides int) string {
	for shift := 0; strides > 0; shift, strides = shift+1, strides/2 {
		if strides%2 == 1 {
			p.emit("ADD", fmt.Sprintf("%s<<%d", stride, shift), base, neonAddress)
			base = neonAddress
		}
	}
	return "(" + base + ")"
}

func (p neon) load(memory string) string {
	register := p.take()
	p.emit("FMOVQ", memory, "F"+register[1:])
	return register
}

func (p neon) broadcast(memory string) string {
	register := p.take()
	p.emit("VLD1R", memory, "["+register+".S4]")
	return register
}

func (p neon) store(register, memory string) {
	p.emit("FMOVQ", "F"+register[1:], memory)
	p.free(register)
}

func (p neon) fetch(pairs ...string) {
	for pair := range slices.Chunk(pairs, 2) {
		p.emit("MOVD", p.args[pair[0]], pair[1])
	}
}

func (p neon) advance(bytes int, registers ...string) {
	for _, r := range registers {
		p.emit("ADD", fmt.Sprintf("$%d", bytes), r)
	}
}

func (p neon) repeat(label, counter string, step int, body func()) {
	p.label(label)
	body()
	p.emit("SUBS", fmt.Sprintf("$%d", step), counter)
	p.emit("BGT", label)
}

// elementwise is like its AVX2 namesake.
func (p neon) elementwise(name, arrays, scalars string, body func(x, c []string)) {
	p.kernel(name, elementwiseParams(arrays, scalars), func() {
		var bases, operands, registers []string
		for i, array := range strings.Fields(arrays) {
			bases, operands = append(bases, fmt.Sprint("R", i)), append(operands, fmt.Sprintf("(R%d)", i))
			p.fetch(array, bases[i])
		}
		for _, scalar := range strings.Fields(scalars) {
			register := p.take()
			p.emit("FMOVS", p.args[scalar], "F"+register[1:])
			p.emit("VDUP", register+".S[0]", register+".S4")
			registers = append(registers, register)
		}
		p.fetch("n", neonCount)
		p.repeat("next", neonCount, 4, func() {
			body(operands, registers)
			p.advance(16, bases...)
		})
	})
}

func neonVec(program *program) {
	p := neon{program}
	product := func(a, b string) string { return p.merge("FMUL", p.load(a), p.load(b)) }
	power := func(re, im, weight string) string { return p.scale(p.power(pair{p.load(re), p.load(im)}), weight) }
	p.elementwise("power", "dst re im", "weight", func(x, c []string) { p.store(power(x[1], x[2], c[0]), x[0]) })
	p.elementwise("addPower", "sum re im", "weight", func(x, c []string) { p.store(p.merge("FADD", power(x[1], x[2], c[0]), p.load(x[0])), x[0]) })
	p.elementwise("product", "dst a b", "", func(x, _ []string) { p.store(product(x[1], x[2]), x[0]) })
	p.elementwise("addProduct", "sum a b", "", func(x, _ []string) { p.store(p.merge("FADD", product(x[1], x[2]), p.load(x[0])), x[0]) })
	p.elementwise("shift", "dst x", "by", func(x, c []string) { p.store(p.op("FADD", p.load(x[1]), c[0]), x[0]) })
	p.elementwise("blend", "dst before x after", "side middle", func(x, c []string) {
		sides := p.scale(p.merge("FADD", p.load(x[1]), p.load(x[3])), c[0])
		p.store(p.merge("FADD", sides, p.scale(p.load(x[2]), c[1])), x[0])
	})
	p.elementwise("rotate", "re im byRe byIm", "", func(x, _ []string) {
		y := p.rotate(pair{p.load(x[0]), p.load(x[1])}, pair{p.load(x[2]), p.load(x[3])})
		p.store(y.re, x[0])
		p.store(y.im, x[1])
	})
	p.crests(p.constant("laneBits", func(lane int) int { return 1 << lane }))
}

func (p neon) crests(laneBits string) {
	p.kernel("crests", crestsParams, func() {
		p.fetch("mask", "R0", "x", "R1", "below", "R2", "above", "R3", "n", neonCount)
		p.emit("MOVD", "$"+laneBits, "R4")
		bits := [2]string{p.load("(R4)"), p.load("16(R4)")}
		p.repeat("next", neonCount, 8, func() {
			var found [2]string
			for half := range found {
				x, highest := p.load("(R1)"), p.load("4(R1)")
				for _, neighbour := range []string{"-4(R2)", "(R2)", "4(R2)", "-4(R3)", "(R3)", "4(R3)"} {
					highest = p.merge("FMAX", highest, p.load(neighbour))
				}
				found[half] = p.op("FCMGE", x, highest)
				for _, mask := range []string{p.merge("FCMGT", x, p.load("-4(R1)")), bits[half]} {
					p.emit("VAND", mask+".B16", found[half]+".B16", found[half]+".B16")
				}
				p.advance(16, "R1", "R2", "R3")
			}
			p.emit("VORR", found[1]+".B16", found[0]+".B16", found[0]+".B16")
			p.emit("VADDV", found[0]+".S4", found[0])
			p.emit("VMOV", found[0]+".S[0]", "R4")
			p.emit("MOVB.P", "R4", "1(R0)")
		})
	})
}
