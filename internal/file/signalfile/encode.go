package signalfile

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// A block of deltas has one least delta, and a width for each of its miniblocks.
const miniblockLen, blockMiniblocks = 32, 4

// appendDeltas appends x, which is not empty, in Parquet's DELTA_BINARY_PACKED encoding.
func appendDeltas(out []byte, x []int32) []byte {
	for _, n := range []int{miniblockLen * blockMiniblocks, blockMiniblocks, len(x)} {
		out = binary.AppendUvarint(out, uint64(n))
	}
	out = binary.AppendVarint(out, int64(x[0]))
	var deltas [blockMiniblocks][miniblockLen]int32
	for len(x) > 1 {
		var lengths [blockMiniblocks]int
		var highest [blockMiniblocks]int32
		least := int32(math.MaxInt32)
		for m := range deltas {
			lengths[m] = min(miniblockLen, len(x)-1)
			low, high := subtractNeighbours(deltas[m][:lengths[m]], x)
			least, highest[m], x = min(least, low), high, x[lengths[m]:]
		}
		out = binary.AppendVarint(out, int64(least))
		widths := len(out)
		out = append(out, make([]byte, blockMiniblocks)...)
		for m := 0; m < blockMiniblocks && lengths[m] > 0; m++ {
			for i := lengths[m]; i < miniblockLen; i++ {
				deltas[m][i] = least
			}
			width := bits.Len32(uint32(highest[m] - least))
			out[widths+m] = byte(width)
			out = appendPacked(out, &deltas[m], least, uint(width))
		}
	}
	return out
}

func subtractNeighbours(deltas, x []int32) (low, high int32) {
	low, high = math.MaxInt32, math.MinInt32
	last := x[0]
	for i, v := range x[1:][:len(deltas)] {
		d := v - last
		deltas[i], low, high, last = d, min(low, d), max(high, d), v
	}
	return low, high
}

func appendPacked(out []byte, deltas *[miniblockLen]int32, least int32, width uint) []byte {
	size := miniblockLen / 8 * int(width)
	out = slices.Grow(out, size+8)
	packed := out[len(out) : len(out)+size+8]
	var pending uint64
	var held, at uint
	put := func(value uint64, width uint) {
		pending, held = pending|value<<(held&63), held+width
		binary.LittleEndian.PutUint64(packed[at:], pending)
		pending, at, held = pending>>(held&56), at+held/8, held%8
	}
	above := func(i int) uint64 { return uint64(uint32(deltas[i] - least)) }
	if shift := width & 15; width <= 14 { // four at a time fit in a word, beside the bits held
		for i := 0; i < miniblockLen; i += 4 {
			put(above(i)|(above(i+1)|(above(i+2)|above(i+3)<<shift)<<shift)<<shift, 4*width)
		}
	} else {
		for i := range miniblockLen {
			put(above(i), width)
		}
	}
	return out[:len(out)+size]
}

// appendSplit appends x in Parquet's BYTE_STREAM_SPLIT encoding.
func appendSplit(out []byte, x []float32) []byte {
	n, start := len(x), len(out)
	out = slices.Grow(out, 4*n)[:start+4*n]
	b0, b1, b2, b3 := out[start:][:n], out[start+n:][:n], out[start+2*n:][:n], out[start+3*n:][:n]
	for i, v := range x {
		word := math.Float32bits(v)
		b0[i], b1[i], b2[i], b3[i] = byte(word), byte(word>>8), byte(word>>16), byte(word>>24)
	}
	return out
}
