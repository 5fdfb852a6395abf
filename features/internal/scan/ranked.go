package scan

import (
	"math/bits"

	"github.com/eegdb/eegdb/internal/dsp/vec"
)

// Ranked gives quantiles of a changing choice among some values. It sorts them once, which
// costs far less than selecting anew from each of many overlapping windows. The zero value is ready.
type Ranked struct {
	// sorted holds each value's key above its index.
	sorted, spare []uint64
	ranks         []int32
	// chosen has a bit for each rank, and a last word that Missing values fall into.
	chosen []uint64
}

// Load takes the values, and chooses none.
func (r *Ranked) Load(values []float32) {
	r.sorted = r.sorted[:0]
	for i, v := range values {
		if !isMissing(v) {
			r.sorted = append(r.sorted, uint64(uint32(Key(v))^1<<31)<<32|uint64(i))
		}
	}
	r.spare = vec.Resized(r.spare, len(r.sorted))
	for shift := 32; shift < 64; shift += 8 {
		var starts [257]int32
		for _, item := range r.sorted {
			starts[1+int(uint8(item>>shift))]++
		}
		for digit := range 256 {
			starts[digit+1] += starts[digit]
		}
		for _, item := range r.sorted {
			at := &starts[uint8(item>>shift)]
			r.spare[*at] = item
			*at++
		}
		r.sorted, r.spare = r.spare, r.sorted
	}
	words := (len(r.sorted) + 63) / 64
	r.chosen, r.ranks = vec.Resized(r.chosen, words+1), vec.Resized(r.ranks, len(values))
	clear(r.chosen)
	for i := range r.ranks {
		r.ranks[i] = int32(64 * words)
	}
	for rank, item := range r.sorted {
		r.ranks[uint32(item)] = int32(rank)
	}
}

// Toggle chooses the i-th value, or drops it if it is chosen.
func (r *Ranked) Toggle(i int) {
	rank := r.ranks[i]
	r.chosen[rank>>6] ^= 1 << (rank & 63)
}

// Quantile is Quantiles.Of for the chosen values.
func (r *Ranked) Quantile(q float64) float32 {
	words, n := r.chosen[:len(r.chosen)-1], 0
	for _, word := range words {
		n += bits.OnesCount64(word)
	}
	if n == 0 {
		return Missing
	}
	rank := q * float64(n-1)
	at, skip := 0, int(rank)
	for ; bits.OnesCount64(words[at]) <= skip; at++ {
		skip -= bits.OnesCount64(words[at])
	}
	word := words[at]
	next := func() float32 {
		for word == 0 {
			at++
			word = words[at]
		}
		item := r.sorted[64*at+bits.TrailingZeros64(word)]
		word &= word - 1
		return Value(int32(uint32(item>>32) ^ 1<<31))
	}
	for range skip {
		word &= word - 1
	}
	value, part := next(), float32(rank-float64(int(rank)))
	if rank == float64(int(rank)) {
		return value
	}
	return value + part*(next()-value)
}

// MedianOfTen is Quantiles.Of(x, 0.5), without a branch, for ten values of which none is Missing.
func MedianOfTen(x *[10]float32) float32 {
	a0, a1, a2, a3, a4 := sortFive((*[5]float32)(x[:5]))
	b0, b1, b2, b3, b4 := sortFive((*[5]float32)(x[5:]))
	// Pairing each half's least with the other's greatest parts the lower five from the upper five.
	lower := Value(max(min(a0, b4), min(a1, b3), min(a2, b2), min(a3, b1), min(a4, b0)))
	upper := Value(min(max(a0, b4), max(a1, b3), max(a2, b2), max(a3, b1), max(a4, b0)))
	return lower + 0.5*(upper-lower)
}

func sortFive(x *[5]float32) (a, b, c, d, e int32) {
	order := func(a, b int32) (int32, int32) { return min(a, b), max(a, b) }
	a, d = order(Key(x[0]), Key(x[3]))
	b, e = order(Key(x[1]), Key(x[4]))
	a, c = order(a, Key(x[2]))
	b, d = order(b, d)
	a, b = order(a, b)
	c, e = order(c, e)
	b, c = order(b, c)
	d, e = order(d, e)
	c, d = order(c, d)
	return a, b, c, d, e
}
