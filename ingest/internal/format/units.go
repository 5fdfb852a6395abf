package format

import (
	"strings"
	"unicode"
)

// voltages gives the microvolts in each spelling of a voltage, in lower case.
// No recorder means megavolts by MV.
var voltages = map[string]float64{
	"nv": 1e-3, "nanovolt": 1e-3, "нв": 1e-3,
	"uv": 1, "µv": 1, "μv": 1, "mkv": 1, "mcv": 1, "microv": 1, "microvolt": 1, "uvolt": 1, "µvolt": 1, "мкв": 1,
	"mv": 1e3, "millivolt": 1e3, "mvolt": 1e3, "мв": 1e3,
	"v": 1e6, "volt": 1e6, "vdc": 1e6, "в": 1e6, "вольт": 1e6,
	// µV as DOS and Japanese recorders write it, and as UTF-8 read as Latin-1.
	"æv": 1, "ƒêv": 1, "ѓкv": 1, "âµv": 1,
}

// Microvolts returns the microvolts in one unit, if that is a voltage.
func Microvolts(unit string) (float64, bool) {
	unit = strings.ToLower(strings.TrimFunc(unit, func(r rune) bool { return unicode.IsSpace(r) || r == '.' }))
	if strings.HasSuffix(unit, "volts") {
		unit = strings.TrimSuffix(unit, "s")
	}
	factor, ok := voltages[unit]
	return factor, ok
}
