// Package clock reads times of day, lengths of time and dates as people and recorders write them.
package clock

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/file/textfile"
)

// Lengths in seconds.
const (
	Hour = 3600.0
	Day  = 24 * Hour
)

// ParseSpan reads h:mm:ss or m:ss, with any fraction, as seconds.
func ParseSpan(cell []byte) (seconds float64, ok bool) {
	colons := bytes.Count(cell, []byte(":"))
	if colons < 1 || colons > 3 {
		return 0, false
	}
	for i := 0; i <= colons; i++ {
		var part []byte
		part, cell, _ = bytes.Cut(cell, []byte(":"))
		value, ok := textfile.ParseNumber(part)
		switch {
		case !ok || part[0] < '0' || part[0] > '9':
			return 0, false
		case i == 3 && len(part) == 3: // h:mm:ss:mmm
			return seconds + value/1000, true
		case i == 3 || i > 0 && (value >= 61 || i < colons && value > 60) || i < colons && value != math.Trunc(value):
			return 0, false
		}
		seconds = seconds*60 + value
	}
	return seconds, true
}

// Time is a cell such as 1:02:03.5, which may be a time of day or a length.
type Time struct {
	// Seconds takes two parts, as in 12:30, for hours and minutes.
	Seconds float64
	// TwoParts is set if minutes and seconds may be meant instead.
	TwoParts bool
	// OfDay is set by AM or PM.
	OfDay bool
}

var timePattern = regexp.MustCompile(`(?i)^(\d{1,4}(?::[0-5]?\d){1,2}(?:[.,]\d+)?) ?(?:([ap])\.? ?m\.?)?$`)

// ParseTime reads h:mm:ss or h:mm, with any fraction and AM or PM.
func ParseTime(cell string) (Time, bool) {
	if !strings.Contains(cell, ":") {
		return Time{}, false
	}
	m := timePattern.FindStringSubmatch(cell)
	if m == nil {
		return Time{}, false
	}
	seconds, ok := ParseSpan([]byte(m[1]))
	twoParts := strings.Count(m[1], ":") == 1
	if twoParts {
		seconds *= 60
	}
	if m[2] == "" {
		return Time{Seconds: seconds, TwoParts: twoParts}, ok
	}
	return Time{Seconds: From12Hours(seconds, strings.EqualFold(m[2], "p")), OfDay: true}, ok && seconds < 13*Hour
}

// From12Hours returns the seconds since midnight of a time that was written with AM or PM.
func From12Hours(seconds float64, pm bool) float64 {
	if seconds = math.Mod(seconds, Day/2); pm {
		return seconds + Day/2
	}
	return seconds
}

// FormatTime writes seconds as h:mm:ss, to the millisecond.
func FormatTime(seconds float64) string {
	ms := int64(math.Round(seconds * 1000))
	text := fmt.Sprintf("%d:%02d:%02d.%03d", ms/3_600_000, ms/60_000%60, ms/1000%60, ms%1000)
	return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
}

// Seconds converts to a duration, to the microsecond.
func Seconds(s float64) time.Duration { return time.Duration(math.Round(s*1e6)) * time.Microsecond }
