package vec

import "encoding/binary"

// unpackers hold, for each width, which bytes go to each of eight lanes, how far they are shifted, and the mask.
var unpackers = func() (tables [17][3][8]uint32) {
	for width := range tables {
		for lane := range 8 {
			bit := uint32(lane * width)
			tables[width][0][lane], tables[width][1][lane], tables[width][2][lane] = bit/8*0x01010101+0x03020100, bit%8, 1<<width-1
		}
	}
	return tables
}()

// UnpackSums sets dst to the running sums, from last on, of least plus each of the numbers of width bits
// in packed, and returns the last sum. packed must go on for 16 bytes after them.
func UnpackSums(dst []int32, packed []byte, width uint, last, least int32) int32 {
	packed = packed[:(uint(len(dst))*width+7)/8+16]
	mask, bit := uint64(1)<<width-1, uint(0)
	if n := vectorised(len(dst), AVX2()); n > 0 && width < uint(len(unpackers)) {
		unpackSumsKernel(&dst[0], &packed[0], n, int(width), &unpackers[width][0][0], last, least)
		dst, last, bit = dst[n:], dst[n-1], uint(n)*width
	}
	// Four narrow values come out of one load, which starts at most 4 bits early.
	for shift := width & 15; width <= 15 && len(dst) >= 4; dst, bit = dst[4:], bit+4*width {
		a := binary.LittleEndian.Uint64(packed[bit/8:bit/8+8]) >> (bit % 8)
		b := a >> shift
		c := b >> shift
		d := c >> shift
		dst[0] = last + (least + int32(a&mask))
		dst[1] = dst[0] + (least + int32(b&mask))
		dst[2] = dst[1] + (least + int32(c&mask))
		dst[3] = dst[2] + (least + int32(d&mask))
		last = dst[3]
	}
	for i := range dst {
		last += least + int32(binary.LittleEndian.Uint64(packed[bit/8:bit/8+8])>>(bit%8)&mask)
		dst[i] = last
		bit += width
	}
	return last
}
