package queries

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/sheet"
	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/text/plural"
	"github.com/eegdb/eegdb/internal/text/vocabulary"
)

// timeZero is the moment from which a recording's times count, or why it has none.
type timeZero struct {
	Recording string
	Seconds   float64
	Reason    string
	// doubt says why another moment may be meant.
	doubt string
}

// zeroChoices lists the sheets' own columns, and the kinds of mark that are no events or stages of eegdb's.
func (inv *inventory) zeroChoices() (names []string) {
	for _, c := range inv.columns {
		if !slices.Contains(ownColumns, c.Name) && c.Name != "recording" && c.Name != "subject" {
			names = append(names, c.Name)
		}
	}
	for _, kind := range inv.kinds() {
		if _, declared := kinds.Find(kind); !declared && !slices.Contains(names, kind) {
			names = append(names, kind)
		}
	}
	return names
}

// findZeros works out what zero= means in each recording.
func (s *Session) findZeros(ctx context.Context, r *request) error {
	name, ok := r.values["zero"].(string)
	if !ok {
		return nil
	}
	// Two sources may mark the same injection a little apart.
	cells, args := `select recording, printf('%.9f', min(onset_s)) as cell, max(onset_s) - min(onset_s) > 5 as several from marks where kind = $1 group by recording`, []any{name}
	reader := zeroReader{unit: 1, zone: r.settings.Zone()}
	if column, err := r.inv.column(name); err == nil {
		cell := column.SQL
		if column.Numeric {
			cell = "printf('%.9f', " + cell + "::double)"
		}
		cells, args, reader.unit = "select recording, "+cell+" as cell, false as several from cohort", nil, unitOfHeader(name)
	}
	rows, err := s.Conn().QueryContext(ctx, `select recording, started_at, coalesce(duration_s, 'inf'), coalesce(cell, ''), coalesce(several, false)
		from recordings left join (`+cells+`) using (recording) order by recording`, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	type row struct {
		recording, cell string
		start           sql.NullTime
		duration        float64
		several         bool
	}
	var all []row
	for rows.Next() {
		var x row
		if err := rows.Scan(&x.recording, &x.start, &x.duration, &x.cell, &x.several); err != nil {
			return err
		}
		all = append(all, x)
		reader.dates.See(x.cell)
		reader.numbers.See(x.cell)
	}
	for _, x := range all {
		z := timeZero{Reason: "there is no time zero in " + name}
		if !sheet.Missing(x.cell) {
			z = reader.read(x.cell, x.start.Time, x.duration)
		}
		if z.Recording = x.recording; x.several && z.Reason == "" {
			z.doubt = "there are several marks of " + name + ", and the first is taken for time zero; give the right one in a column of the sheet"
		}
		r.zeros = append(r.zeros, z)
	}
	r.zeroByClock = reader.usedClock
	return rows.Err()
}

func wordsOf(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return vocabulary.Key(string(r)) == "" })
}

// unitOfHeader returns the seconds in the unit that ends a header such as injection_min, or 0.
func unitOfHeader(header string) float64 {
	if words := wordsOf(header); len(words) > 1 {
		return sheet.TimeUnits[words[len(words)-1]]
	}
	return 0
}

type zeroReader struct {
	unit      float64
	zone      *time.Location
	dates     clock.Dates
	numbers   sheet.Numbers
	usedClock bool
}

// read takes a cell for a time from the first sample if it is a number, and else for a time of day.
func (z *zeroReader) read(cell string, start time.Time, duration float64) timeZero {
	if strings.Contains(cell, ":") {
		return z.readClock(cell, start, duration)
	}
	number, unit := sheet.SplitUnit(cell)
	size := cmp.Or(z.unit, 1)
	if unit != "" {
		size = sheet.TimeUnits[unit]
	}
	value, err := z.numbers.Parse(number)
	switch {
	case err != nil || size == 0:
		return timeZero{Reason: fmt.Sprintf("the time zero %q is neither seconds nor a time of day", cell)}
	case value*size > duration:
		return timeZero{Reason: "the time zero lies after the recording's end"}
	case z.unit == 0 && unit == "" && mayBeTimeOfDay(value, start, duration):
		return timeZero{Seconds: value, doubt: "the time zero is read as seconds, though it may be a time of day; write it as 09:30:00, or end the column's name with _s"}
	}
	return timeZero{Seconds: value * size}
}

// mayBeTimeOfDay reports whether a number falls in a recording if read as a spreadsheet's share of a day, or as 9.30 for half past nine.
func mayBeTimeOfDay(value float64, start time.Time, duration float64) bool {
	hours, minutes := math.Modf(value)
	seconds := hours*clock.Hour + math.Round(minutes*100)*60
	if value < 1 {
		seconds = value * clock.Day
	} else if hours > 23 || minutes > 0.595 || math.Abs(math.Remainder(minutes, 0.01)) > 1e-6 {
		return false
	}
	since := math.Mod(seconds-start.Sub(start.Truncate(24*time.Hour)).Seconds()+clock.Day, clock.Day)
	return value > 0 && minutes != 0 && !start.IsZero() && since < duration
}

func (z *zeroReader) readClock(cell string, start time.Time, duration float64) (found timeZero) {
	if z.usedClock = true; start.IsZero() {
		return timeZero{Reason: "the time zero is a time of day, but the recording's start is unknown; give started_at in the sheet"}
	}
	// An animal may be injected a little before it is connected.
	const earliest = -2 * clock.Hour
	zone := cmp.Or(z.zone, time.UTC)
	since := func(t time.Time) float64 { return clock.Instant(t, zone).Sub(clock.Instant(start, zone)).Seconds() }
	if t, ok := clock.ParseTime(cell); ok && t.Seconds < clock.Day {
		at := start.Truncate(24 * time.Hour).Add(clock.Seconds(t.Seconds))
		if since(at) < 0 {
			at = at.AddDate(0, 0, 1)
		}
		if found.Seconds = since(at); found.Seconds > duration {
			found.Seconds = since(at.AddDate(0, 0, -1))
		} else if found.Seconds+clock.Day < duration && !math.IsInf(duration, 1) {
			found.doubt = "the time zero's time of day comes round more than once, and the first is taken; write its date too"
		}
	} else if at, _, err := z.dates.Parse(cell); err != nil {
		return timeZero{Reason: "the time zero " + err.Error()}
	} else if offset, stated := clock.Offset(cell); stated && z.zone != nil {
		found.Seconds = at.Sub(clock.Instant(start, zone)).Seconds() - offset
	} else {
		found.Seconds = since(at)
	}
	if found.Seconds < earliest || found.Seconds > duration {
		return timeZero{Reason: "the time zero, read as a time of day, lies outside the recording; write a time from its start in seconds"}
	}
	return found
}

// zeroCaveats says in how many of the selected recordings time zero is missing or doubtful.
func (s *Session) zeroCaveats(ctx context.Context, r *request) (caveats []string, err error) {
	if !slices.ContainsFunc(r.zeros, func(z timeZero) bool { return z.Reason+z.doubt != "" }) {
		return nil, nil
	}
	statement, err := r.statement(`with {{selected}} select recording from selected`)
	if err != nil {
		return nil, err
	}
	selected, err := s.texts(ctx, statement.SQL)
	affected := map[string][]string{}
	for _, z := range r.zeros {
		if text := z.Reason + z.doubt; text != "" && slices.Contains(selected, z.Recording) {
			affected[text] = append(affected[text], z.Recording)
		}
	}
	for _, text := range slices.Sorted(maps.Keys(affected)) {
		caveats = append(caveats, fmt.Sprintf("in %s, such as %s, %s", plural.Count(len(affected[text]), "recording"), affected[text][0], text))
	}
	const mostSaid = 5
	return caveats[:min(len(caveats), mostSaid)], err
}
