// Package digits prints numbers as a paper does.
package digits

import (
	"math"
	"strconv"
)

// Short prints a number to three significant digits.
func Short(v float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 3, 64), 64)
	if math.Abs(v) >= 1000 && math.Abs(v) < 1e6 {
		rounded = math.Round(v)
	}
	return strconv.FormatFloat(rounded, 'g', -1, 64)
}

// P prints p with as many digits as keep it on its own side of 0.05.
func P(p float64) string {
	if p < 0.0001 {
		return "p < 0.0001"
	}
	n := 2
	for ; n < 8; n++ {
		if shown, _ := strconv.ParseFloat(strconv.FormatFloat(p, 'g', n, 64), 64); shown != 0.05 || p == 0.05 {
			break
		}
	}
	return "p = " + strconv.FormatFloat(p, 'g', n, 64)
}
