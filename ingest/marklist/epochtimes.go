package marklist

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/sheet"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// onsets places one owner's epochs: by their times, else by their numbers, else one after the other.
// shifted says that the user has stated where the first begins.
func (t epochTable) onsets(rows []sheet.Row, length float64, shifted bool) ([]string, error) {
	onsets := make([]string, len(rows))
	if t.time >= 0 {
		for i, row := range rows {
			onsets[i] = t.onset(row)
		}
		return onsets, nil
	}
	places, err := t.places(rows, length, shifted)
	for i, place := range places {
		onsets[i] = seconds(place * length)
	}
	return onsets, err
}

var epochNumberHeader = regexp.MustCompile(`^epochs?(?:no|nr|num|number|index|idx|id)?$|^(?:номер)?эпох[аи]$`)

// places returns how many epochs come before each row's.
func (t epochTable) places(rows []sheet.Row, length float64, shifted bool) ([]float64, error) {
	if i := slices.IndexFunc(rows, func(row sheet.Row) bool { return slices.Equal(row.Cells, t.header.Cells) }); i >= 0 {
		return nil, fmt.Errorf("line %d repeats the header; delete it if the epochs under it follow those above without a pause, or else import them as a file of their own", rows[i].Line)
	}
	for column := range rows[0].Cells {
		numbers, err := numbersIn(rows, column)
		isNamed := epochNumberHeader.MatchString(headerKey(t.header.Cell(column)))
		if err != nil && isNamed {
			return nil, err
		} else if err != nil || column == t.stage {
			continue
		}
		switch step := math.Abs(usualStep(numbers)); {
		case isNamed && step != length || step == 1 && t.isCounter(column, len(rows)):
			return placesByNumber(rows, numbers, 1, shifted || slices.Min(numbers) == 1)
		case step == length && t.isCounter(column, len(rows)):
			return placesByNumber(rows, numbers, length, shifted)
		}
	}
	if column := t.columnOfBouts(rows); column >= 0 {
		return nil, fmt.Errorf("its stage changes at every row, so the rows look like bouts, and column %d may be their times or lengths; give each row an onset_s and a duration_s", column+1)
	}
	return placesByLine(rows)
}

// columnOfBouts returns a column of numbers, other than probabilities, in a table whose stage changes at every row; or −1.
func (t epochTable) columnOfBouts(rows []sheet.Row) int {
	for i := 1; i < len(rows); i++ {
		if rows[i].Cell(t.stage) == rows[i-1].Cell(t.stage) {
			return -1
		}
	}
	for column := range rows[0].Cells {
		if numbers, err := numbersIn(rows, column); err == nil && len(rows) > 2 && !stageHeader.MatchString(headerKey(t.header.Cell(column))) && column != t.stage && slices.Max(numbers) > 1 {
			return column
		}
	}
	return -1
}

// isCounter keeps a second column of stage codes, which in a few rows may happen to rise, from being taken for a count.
func (t epochTable) isCounter(column, rows int) bool {
	return column < t.stage || rows > 10
}

func numbersIn(rows []sheet.Row, column int) ([]float64, error) {
	numbers := make([]float64, len(rows))
	for i, row := range rows {
		var ok bool
		if numbers[i], ok = textfile.ParseNumber(row.Cell(column)); !ok {
			return nil, fmt.Errorf("line %d: %q is not the number of an epoch; correct it, or delete the line", row.Line, row.Cell(column))
		}
	}
	return numbers, nil
}

// usualStep returns the difference that most neighbours have, or 0 if there is none.
func usualStep(numbers []float64) float64 {
	counts := map[float64]int{}
	for i := 1; i < len(numbers); i++ {
		step := math.Round((numbers[i]-numbers[i-1])*1e6) / 1e6
		if counts[step]++; 2*counts[step] >= len(numbers) {
			return step
		}
	}
	return 0
}

// placesByNumber counts from the least of numbers that rise by step an epoch. Unless that is 0, it must be known to be the start.
func placesByNumber(rows []sheet.Row, numbers []float64, step float64, isStart bool) ([]float64, error) {
	first := slices.Min(numbers)
	if first != 0 && !isStart {
		return nil, fmt.Errorf("line %d: its epochs count from %g, which does not say where the first begins; give that second with --shift-s, "+
			"or delete the column of numbers if the recording begins there", rows[slices.Index(numbers, first)].Line, first)
	}
	places, lines := make([]float64, len(rows)), map[float64]int{}
	for i, number := range numbers {
		if earlier, repeated := lines[number]; repeated {
			return nil, fmt.Errorf("lines %d and %d give the same epoch; if they are of different recordings or scorers, say so in a column recording or source, "+
				"and if the count merely starts again, delete the column of numbers", earlier, rows[i].Line)
		}
		places[i], lines[number] = (number-first)/step, rows[i].Line
	}
	return places, nil
}

// placesByLine refuses an empty line among rows that have nothing but their order to place them.
func placesByLine(rows []sheet.Row) ([]float64, error) {
	places := make([]float64, len(rows))
	for i := 1; i < len(rows); i++ {
		places[i] = float64(i)
		if gap := rows[i].Line - rows[i-1].Line; gap > 1 && gap != rows[1].Line-rows[0].Line || i == 1 && gap > 1 && len(rows) > 2 && rows[2].Line-rows[1].Line == 1 {
			return nil, fmt.Errorf("line %d is empty, and may be an epoch that was not scored; write unscored in it, or delete it", rows[i].Line-1)
		}
	}
	return places, nil
}

func (t epochTable) onset(row sheet.Row) string {
	cell := row.Cell(t.time)
	if value, ok := textfile.ParseNumber(cell); ok {
		return seconds(value * t.unit)
	}
	return strings.TrimSpace(row.Cell(t.date) + " " + cell)
}

var timeOfDayInCell = regexp.MustCompile(`(?i)\d+:\d\d:\d\d(?:[.,]\d+)?(?: ?[ap]\.? ?m\.?)?`)

// step returns the time from one row to the next, which most of them must share.
func (t epochTable) step(rows []sheet.Row) (float64, error) {
	var steps []float64
	previous := math.NaN()
	for _, row := range rows[:min(len(rows), 1000)] {
		now, ok := textfile.ParseNumber(t.onset(row))
		if !ok {
			shown, _ := clock.ParseTime(timeOfDayInCell.FindString(row.Cell(t.time)))
			now = shown.Seconds
		}
		if !math.IsNaN(previous) {
			steps = append(steps, math.Round((now-previous)*1e6)/1e6)
		}
		previous = now
	}
	slices.Sort(steps)
	if low, high := steps[len(steps)/10], steps[len(steps)-1-len(steps)/10]; low <= 0 || high-low > 0.01*high {
		return 0, errors.New("it has sleep stages at uneven times, and does not say when each ends; add a column duration_s or end")
	}
	return steps[len(steps)/2], nil
}
