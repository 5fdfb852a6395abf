package textfile

import (
	"strconv"
	"strings"
)

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

var numberSpellings = strings.NewReplacer(",", ".", "−", "-", "\u00a0", "", "\u202f", "")

// ParseNumber reads a finite decimal number with a point or a comma as its decimal mark.
// Only no-break spaces may group thousands: a caller that may meet "1,234" for 1234 must
// look at the marks that the rest of the column uses.
func ParseNumber[T string | []byte](text T) (float64, bool) {
	// Up to 15 digits and their power of ten are exact, so one division rounds correctly.
	var mantissa uint64
	digits, mark, i := 0, -1, 0
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		i++
	}
	for ; i < len(text); i++ {
		if digit := text[i] - '0'; digit <= 9 {
			mantissa = mantissa*10 + uint64(digit)
			digits++
		} else if (text[i] == '.' || text[i] == ',') && mark < 0 {
			mark = digits
		} else {
			return parseRareNumber(string(text))
		}
	}
	if digits == 0 || digits >= len(powersOfTen) {
		return parseRareNumber(string(text))
	}
	value := float64(mantissa)
	if mark >= 0 {
		value /= powersOfTen[digits-mark]
	}
	if text[0] == '-' {
		value = -value
	}
	return value, true
}

func parseRareNumber(text string) (float64, bool) {
	text = strings.TrimSpace(text)
	if strings.ContainsAny(text, ",−\u00a0\u202f") {
		text = numberSpellings.Replace(text)
	}
	// ParseFloat also takes hexadecimal, underscores, "inf" and "nan".
	if strings.ContainsAny(text, "xX_nN") {
		return 0, false
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, false
	}
	return value, true
}

// AmbiguousError is for a cell with two readings, of which its table settles neither.
type AmbiguousError string

func (e AmbiguousError) Error() string { return string(e) }
