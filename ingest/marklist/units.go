package marklist

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/sheet"
	"github.com/eegdb/eegdb/internal/text/vocabulary"
)

// unitTitle matches a whole title such as "Time unit: min" or "All times are in ms".
var unitTitle = regexp.MustCompile(`(?i)^\PL*(?:(?:all )?times? ?(?:units?|(?:are )?in)|units?(?: of time)?|время в|единицы(?: времени)?)[^\pL\d]+(\pL+)[^\pL\d]*$`)

var unitHeader = regexp.MustCompile(`^(?:time)?units?$|^единицы$`)

// unitIn returns the seconds in the unit of time that a cell names, or 0.
func unitIn(cell string) float64 { return sheet.TimeUnits[vocabulary.Key(cell)] }

// takeUnits fills in the units that a header leaves out, from a row of units under it or from a title. It returns the other rows.
func takeUnits(units map[int]float64, titles, rows []sheet.Row, columns ...int) []sheet.Row {
	var ofTitle float64
	for _, title := range titles {
		if m := unitTitle.FindStringSubmatch(strings.Join(title.Cells, " ")); m != nil {
			ofTitle = cmp.Or(unitIn(m[1]), ofTitle)
		}
	}
	var ofRow sheet.Row
	if len(rows) > 1 && !slices.ContainsFunc(rows[0].Cells, isTime) && slices.ContainsFunc(columns, func(k int) bool { return unitIn(rows[0].Cell(k)) != 0 }) {
		ofRow, rows = rows[0], rows[1:]
	}
	for _, k := range columns {
		units[k] = cmp.Or(units[k], unitIn(ofRow.Cell(k)), ofTitle)
	}
	return rows
}
