package clock

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/file/textfile"
)

// Dates reads dates, telling day from month by the cells it has seen.
type Dates struct{ dayFirst, monthFirst bool }

var (
	timeInDate  = regexp.MustCompile(`(?i)(?:,? +(?:at )?|T)(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.? ?m\.?)?) ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)?$`)
	numericDate = regexp.MustCompile(`^(\d{1,4})([-./ ]) ?(\d\d?)[-./ ] ?(\d{1,4})\.?(?: ?г\.?)?$`)
	compactDate = regexp.MustCompile(`^(?:19|20)\d{6}$`)
	serialDate  = regexp.MustCompile(`^[2-6]\d{4}(?:[.,]\d+)?$`)
	dateWords   = regexp.MustCompile(`\d+|\pL+`)
	monthNames  = []string{"jan янв", "feb фев", "mar мар", "apr апр", "may май мая", "jun июн", "jul июл", "aug авг", "sep сен", "oct окт", "nov ноя", "dec дек"}
)

// Orders holds the two ways of reading a date such as 01/02/2024.
var Orders = []Dates{{dayFirst: true}, {monthFirst: true}}

// Doubts reports whether a cell may have the day or the month first, for all that has been seen.
func (d Dates) Doubts(cell string) bool {
	_, _, err := d.Parse(cell)
	_, ambiguous := errors.AsType[textfile.AmbiguousError](err)
	return ambiguous
}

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
	if serialDate.MatchString(cell) {
		days, _ := textfile.ParseNumber(cell)
		return FromSerial(days).Round(time.Millisecond), days != math.Floor(days), nil
	}
	invalid := fmt.Errorf("%q is not a date; write it as 2024-03-31", cell)
	text, clock := cell, Time{}
	if m := timeInDate.FindStringSubmatch(cell); m != nil {
		if clock, hasTime = ParseTime(m[1]); !hasTime || clock.Seconds >= Day {
			return t, false, invalid
		}
		text = strings.TrimSuffix(cell, m[0])
	}
	dayFirst, monthFirst := Readings(text)
	switch {
	case compactDate.MatchString(text):
		t = date(text[:4], atoi(text[4:6]), atoi(text[6:]))
	case !numericDate.MatchString(text):
		t = date(namedMonthDate(text))
	case dayFirst.IsZero() || d.monthFirst && !d.dayFirst && !monthFirst.IsZero():
		t = monthFirst
	case monthFirst.IsZero() || monthFirst.Equal(dayFirst) || d.dayFirst != d.monthFirst || Dotted(text):
		t = dayFirst
	default:
		return t, false, textfile.AmbiguousError(fmt.Sprintf("%q may have the day or the month first; write dates as 2024-03-31", cell))
	}
	if t.IsZero() {
		return t, false, invalid
	}
	return t.Add(Seconds(clock.Seconds)), hasTime, nil
}

// Readings returns a date of three numbers read with the day first and with the month first.
// An impossible reading is the zero time. A date that begins with its year has only the first.
func Readings(text string) (dayFirst, monthFirst time.Time) {
	m := numericDate.FindStringSubmatch(text)
	switch {
	case m == nil:
		return dayFirst, monthFirst
	case len(m[1]) > 2:
		return date(m[1], atoi(m[3]), atoi(m[4])), monthFirst
	}
	return date(m[4], atoi(m[3]), atoi(m[1])), date(m[4], atoi(m[1]), atoi(m[3]))
}

// Dotted reports whether a date is written with dots, with which the day comes first everywhere.
func Dotted(text string) bool { return strings.HasPrefix(strings.TrimLeft(text, "0123456789"), ".") }

// FromSerial converts a spreadsheet's count of days.
func FromSerial(days float64) time.Time {
	return time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC).Add(Seconds(days * Day))
}

// date returns the zero time for a day that does not exist. Years of two digits run from 1970 to 2069.
func date(year string, month, day int) time.Time {
	y := atoi(year)
	if len(year) == 2 {
		y = 1970 + (y+30)%100
	}
	t := time.Date(y, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if y < 1900 || y > 2200 || int(t.Month()) != month || t.Day() != day {
		return time.Time{}
	}
	return t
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
