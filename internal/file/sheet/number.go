package sheet

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/textfile"
	"github.com/eegdb/eegdb/internal/text/vocabulary"
)

// Numbers reads numbers, telling decimal marks from thousands separators by the cells it has seen.
type Numbers struct{ point, comma, grouped bool }

var (
	eitherWay     = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	groupedPoint  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:(?:,\d{3})+|(?:[ '’]\d{3})+)(?:\.\d+)?$`)
	groupedComma  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:[ '’]\d{3})+)(?:,\d+)?$`)
	withoutGroups = strings.NewReplacer(" ", "", "'", "", "’", "")
)

// plain drops the thousands separators of a number that has only one reading.
func plain(cell string) string {
	switch {
	case groupedPoint.MatchString(cell):
		return withoutGroups.Replace(strings.ReplaceAll(cell, ",", ""))
	case groupedComma.MatchString(cell):
		return withoutGroups.Replace(strings.ReplaceAll(cell, ".", ""))
	}
	return cell
}

// See notes which decimal mark a cell uses.
func (n *Numbers) See(cell string) {
	if !strings.ContainsAny(cell, ".,") || eitherWay.MatchString(cell) {
		return
	}
	if bare := plain(cell); bare != cell {
		cell, n.grouped = bare, true
	}
	if _, ok := textfile.ParseNumber(cell); ok {
		n.point = n.point || strings.Contains(cell, ".")
		n.comma = n.comma || strings.Contains(cell, ",")
	}
}

// Parse reads a finite number.
func (n Numbers) Parse(cell string) (float64, error) {
	text := cell
	comma := strings.Contains(cell, ",")
	switch otherMark := comma && n.point && !n.comma || !comma && n.comma && !n.point; {
	case !eitherWay.MatchString(cell):
		text = plain(cell)
	case otherMark && n.grouped:
		text = cell[:len(cell)-4] + cell[len(cell)-3:]
	case otherMark, comma && n.point == n.comma:
		return 0, textfile.AmbiguousError(fmt.Sprintf("the mark in %q may be a decimal mark or a thousands separator; write decimal points throughout, and no separators", cell))
	}
	value, ok := textfile.ParseNumber(text)
	if !ok {
		return 0, fmt.Errorf("%q is not a number", cell)
	}
	return value, nil
}

// IsNumber reports whether a cell is a number in some spelling.
func IsNumber(cell string) bool {
	_, ok := textfile.ParseNumber(cell)
	if !ok {
		_, ok = textfile.ParseNumber(plain(cell))
	}
	return ok
}

// SplitUnit cuts "5 months" into its number and the Key of its unit.
func SplitUnit(cell string) (number, unit string) {
	end := strings.LastIndexFunc(cell, unicode.IsDigit) + 1
	if unit = vocabulary.Key(cell[end:]); unit == "" {
		return cell, ""
	}
	return cell[:end], unit
}

// Month is a twelfth of a Julian year, in seconds.
const Month = 30.4375 * clock.Day

// Units maps the Keys of units' names to their sizes.
type Units map[string]float64

func units(names map[float64]string) Units { return vocabulary.Index(names) }

// TimeUnits and AgeUnits are in seconds, and RateUnits in hertz.
var (
	TimeUnits = units(map[float64]string{
		0.001:      "ms msec millisecond milliseconds мс мсек",
		1:          "s sec secs second seconds с c сек секунд секунды секундах hmmss hhmmss ччммсс",
		60:         "min mins minute minutes мин минут минуты минутах",
		clock.Hour: "h hr hrs hour hours ч час часа часов часы часах",
	})
	AgeUnits = units(map[float64]string{
		clock.Day:     "d day days pnd д дн дни дня дней день днях сут сутки суток сутках",
		7 * clock.Day: "w wk wks week weeks н нед недели недель неделя неделях",
		Month:         "m mo mos mon mth mths month months м мес месяц месяца месяцев месяцы месяцах",
		12 * Month:    "y yr yrs year years г год года годы лет годах",
	})
	RateUnits = units(map[float64]string{1: "hz гц", 1000: "khz кгц"})
)

// Header reports whether a header's Key is name, alone (size 0) or followed by one of the units.
func (u Units) Header(key, name string) (size float64, ok bool) {
	rest, ok := strings.CutPrefix(key, name)
	if !ok || rest == "" {
		return 0, ok
	}
	for _, preposition := range []string{"", "in", "в"} {
		if unit, ok := strings.CutPrefix(rest, preposition); ok && u[unit] != 0 {
			return u[unit], true
		}
	}
	return 0, false
}

// Months converts an age in seconds, rounding it to a hundredth of a month.
func Months(seconds float64) float64 { return math.Round(seconds/Month*100) / 100 }
