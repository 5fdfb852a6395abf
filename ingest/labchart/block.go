package labchart

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// settings holds a block's header: the cells after each "Key=", by key in lower case.
type settings map[string][]string

func (s settings) cell(key string, i int) string {
	if i < len(s[key]) {
		return s[key][i]
	}
	return ""
}

// block is one stretch of sampling, as its header and first rows describe it.
type block struct {
	rateHz float64
	start  time.Time
	titles []string
	units  []string
	// lead counts the cells before the values: none, the time, or the date and the time.
	lead int
}

var (
	quantity       = regexp.MustCompile(`^\s*([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s*(.*?)\s*$`)
	secondsPerUnit = map[string]float64{"": 1, "s": 1, "sec": 1, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "min": 60}
)

// splitQuantity reads a number and its unit, as in "100.00 mV".
func splitQuantity(text string) (value float64, unit string) {
	match := quantity.FindStringSubmatch(text)
	if match == nil {
		return 0, ""
	}
	value, _ = textfile.ParseNumber(match[1])
	return value, match[2]
}

// newBlock interprets a header, given the value cells of the first one or two rows below it.
func newBlock(s settings, rows [][]string) (*block, error) {
	interval, unit := splitQuantity(s.cell("interval", 0))
	if interval *= secondsPerUnit[strings.ToLower(unit)]; !(interval > 0) {
		return nil, fmt.Errorf("its Interval= is %q, not a time such as 0.001 s; export it again with the block header", s.cell("interval", 0))
	}
	b := &block{rateHz: format.RateOfInterval(interval)}
	if err := format.CheckRate(b.rateHz); err != nil {
		return nil, fmt.Errorf("its Interval= is %q: %w", s.cell("interval", 0), err)
	}
	if days, ok := textfile.ParseNumber(s.cell("exceldatetime", 0)); ok && days > 0 && days < 100_000 {
		b.start = clock.FromSerial(days)
	}
	count := max(len(s["channeltitle"]), len(s["range"]), len(s["unitname"]))
	if count == 0 {
		count = len(rows[0]) - leadOf(rows, interval)
	}
	if err := format.CheckChannels(count); err != nil {
		return nil, err
	}
	// The last cells of a row are empty where a channel is off or slower, so only the steps of a time column are sure.
	if b.lead = leadOf(rows, interval); b.lead == 0 {
		b.lead = max(len(rows[0])-count, len(rows[len(rows)-1])-count, 0)
	}
	if b.lead > 2 || b.lead == 2 && isNumber(rows[0][0]) || len(rows[0]) > b.lead+count || b.lead == 0 && len(rows[0]) < count && s.cell("timeformat", 0) != "" && len(rows) == 1 {
		return nil, fmt.Errorf("its header describes %d channels, but the first row has %d cells; export it again", count, len(rows[0]))
	}
	for i := range count {
		// UnitName is the unit after conversion; * means none was set, and the range's own applies.
		unit := s.cell("unitname", i)
		if unit == "*" || s["unitname"] == nil {
			_, unit = splitQuantity(s.cell("range", i))
		}
		b.titles, b.units = append(b.titles, s.cell("channeltitle", i)), append(b.units, unit)
	}
	return b, nil
}

func isNumber(cell string) bool {
	_, ok := textfile.ParseNumber(cell)
	return ok
}

// leadOf tells a time column by its steps, for a header that does not list the channels.
func leadOf(rows [][]string, interval float64) int {
	for i := 0; len(rows) > 1 && i < min(2, len(rows[0]), len(rows[1])); i++ {
		first, ok := parseTime([]byte(rows[0][i]))
		if second, _ := parseTime([]byte(rows[1][i])); ok && math.Abs(second-first-interval) < interval/100 && second != first {
			return i + 1
		}
	}
	return 0
}

func parseTime(cell []byte) (float64, bool) {
	if seconds, ok := textfile.ParseNumber(cell); ok {
		return seconds, true
	}
	if seconds, ok := clock.ParseSpan(cell); ok {
		return seconds, true
	}
	t, ok := clock.ParseTime(string(cell))
	return t.Seconds, ok
}

// factorsTo returns what turns each of the block's channels into the unit that it has in first.
func (b *block) factorsTo(first *block) ([]float64, error) {
	const remedy = "export the blocks to separate files"
	if b.rateHz != first.rateHz {
		return nil, fmt.Errorf("the sampling rate changes from %g to %g Hz; %s", first.rateHz, b.rateHz, remedy)
	}
	if !slices.Equal(b.titles, first.titles) {
		return nil, fmt.Errorf("the channels change from %q to %q; %s", first.titles, b.titles, remedy)
	}
	factors := make([]float64, len(b.units))
	for i, unit := range b.units {
		from, fromVoltage := format.Microvolts(unit)
		to, toVoltage := format.Microvolts(first.units[i])
		if factors[i] = 1; fromVoltage && toVoltage {
			factors[i] = from / to
		} else if unit != first.units[i] {
			return nil, fmt.Errorf("the unit of %s changes from %q to %q; %s", cmp.Or(b.titles[i], "a channel"), first.units[i], unit, remedy)
		}
	}
	return factors, nil
}
