package grid

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/textfile"
)

// Time is a cell such as 1:02:03.5, which may be a time of day or a length.
type Time struct {
	// Seconds takes two parts, as in 12:30, for hours and minutes.
	Seconds float64
	// TwoParts is set if minutes and seconds may be meant instead.
	TwoParts bool
	// OfDay is set by AM or PM.
	OfDay bool
}

var timePattern = regexp.MustCompile(`(?i)^(\d{1,4}):(\d\d?)(?::(\d\d?))?([.,]\d+)? ?(?:([ap])\.? ?m\.?)?$`)

// ParseTime reads h:mm:ss or h:mm, with any fraction of a second and AM or PM.
func ParseTime(cell string) (Time, bool) {
	if !strings.Contains(cell, ":") {
		return Time{}, false
	}
	m := timePattern.FindStringSubmatch(cell)
	if m == nil {
		return Time{}, false
	}
	number := func(text string) float64 { value, _ := textfile.ParseNumber("0" + text); return value }
	hours, minutes, seconds, fraction := number(m[1]), number(m[2]), number(m[3]), number(m[4])
	t := Time{OfDay: m[5] != "", TwoParts: m[3] == "" && m[5] == ""}
	if minutes > 59 || seconds > 59 || t.OfDay && hours > 12 {
		return Time{}, false
	}
	if t.OfDay {
		if hours = math.Mod(hours, 12); strings.EqualFold(m[5], "p") {
			hours += 12
		}
	}
	if m[3] == "" {
		fraction *= 60
	}
	t.Seconds = hours*Hour + minutes*60 + seconds + fraction
	return t, true
}

// FormatTime writes seconds as h:mm:ss, to the millisecond.
func FormatTime(seconds float64) string {
	ms := int64(math.Round(seconds * 1000))
	text := fmt.Sprintf("%d:%02d:%02d.%03d", ms/3_600_000, ms/60_000%60, ms/1000%60, ms%1000)
	return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
}

// Seconds converts to a duration, to the microsecond.
func Seconds(s float64) time.Duration { return time.Duration(math.Round(s*1e6)) * time.Microsecond }

// Dates reads dates, telling day from month by the cells it has seen.
type Dates struct{ dayFirst, monthFirst bool }

var (
	timeInDate  = regexp.MustCompile(`(?i)(?:,? +(?:at )?|T)(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.? ?m\.?)?) ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)?$`)
	numericDate = regexp.MustCompile(`^(\d{1,4})([-./ ]) ?(\d\d?)[-./ ] ?(\d{1,4})\.?(?: ?г\.?)?$`)
	compactDate = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)$`)
	serialDate  = regexp.MustCompile(`^[2-6]\d{4}(?:[.,]\d+)?$`)
	dateWords   = regexp.MustCompile(`\d+|\pL+`)
	monthNames  = []string{"jan янв", "feb фев", "mar мар", "apr апр", "may май мая", "jun июн", "jul июл", "aug авг", "sep сен", "oct окт", "nov ноя", "dec дек"}
)

func atoi(text string) int { n, _ := strconv.Atoi(text); return n }

// See notes the order of day and month in a cell that allows only one.
func (d *Dates) See(cell string) {
	if m := numericDate.FindStringSubmatch(timeInDate.ReplaceAllString(cell, "")); m != nil && len(m[1]) <= 2 {
		d.dayFirst = d.dayFirst || atoi(m[1]) > 12
		d.monthFirst = d.monthFirst || atoi(m[3]) > 12
	}
}

// Parse reads a date with or without a time of day. It gives the wall clock as UTC, whatever zone is named.
func (d Dates) Parse(cell string) (t time.Time, hasTime bool, err error) {
	if serialDate.MatchString(cell) { // a spreadsheet's count of days, saved without its format
		days, _ := textfile.ParseNumber(cell)
		return time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC).Add(Seconds(days * Day)).Round(time.Millisecond), days != math.Floor(days), nil
	}
	invalid := fmt.Errorf("%q is not a date; write it as 2024-03-31", cell)
	text, clock := cell, Time{}
	if m := timeInDate.FindStringSubmatch(cell); m != nil {
		if clock, hasTime = ParseTime(m[1]); !hasTime || clock.Seconds >= Day {
			return t, false, invalid
		}
		text = strings.TrimSuffix(cell, m[0])
	}
	var year string
	var month, day int
	if m := compactDate.FindStringSubmatch(text); m != nil {
		year, month, day = m[1], atoi(m[2]), atoi(m[3])
	} else if m := numericDate.FindStringSubmatch(text); m != nil && len(m[1]) > 2 {
		year, month, day = m[1], atoi(m[3]), atoi(m[4])
	} else if m != nil {
		year, month, day = m[4], atoi(m[3]), atoi(m[1])
		switch {
		case day > 12 || day == month:
		case month > 12 || d.monthFirst && !d.dayFirst:
			day, month = month, day
		case d.dayFirst == d.monthFirst && m[2] != ".": // with dots the day comes first everywhere
			return t, false, AmbiguousError(fmt.Sprintf("%q may have the day or the month first; write dates as 2024-03-31", cell))
		}
	} else {
		year, month, day = namedMonthDate(text)
	}
	y := atoi(year)
	if len(year) == 2 {
		y = 1970 + (y+30)%100
	}
	t = time.Date(y, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if y < 1900 || y > 2200 || int(t.Month()) != month || t.Day() != day {
		return time.Time{}, false, invalid
	}
	return t.Add(Seconds(clock.Seconds)), hasTime, nil
}

// namedMonthDate reads "31 March 2024", "Mar 31st, 2024" and the like; zeros mean that it is none.
func namedMonthDate(text string) (year string, month, day int) {
	var numbers []string
	for _, word := range dateWords.FindAllString(strings.ToLower(text), 10) {
		if letters := []rune(word); word[0] <= '9' {
			numbers = append(numbers, word)
		} else if len(letters) >= 3 && month == 0 {
			month = 1 + slices.IndexFunc(monthNames, func(names string) bool { return strings.Contains(names, string(letters[:3])) })
		}
	}
	switch {
	case len(numbers) != 2:
		return "", 0, 0
	case len(numbers[0]) == 4:
		return numbers[0], month, atoi(numbers[1])
	}
	return numbers[1], month, atoi(numbers[0])
}
