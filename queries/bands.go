package queries

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/internal/kinds"
)

// stepHz is the distance between the frequencies of a stored spectrum.
const stepHz = 0.25

var bandText = regexp.MustCompile(`(?i)^(?:([^=:]+)[=:])?\s*(\d*\.?\d+)\s*(?:-|–|\.\.)\s*(\d*\.?\d+)\s*(?:hz)?$`)

// parseBands reads a list such as delta,6-8,slow:0.5-2.
func parseBands(text string) (bands []kinds.Band, err error) {
	for item := range strings.SplitSeq(text, ",") {
		band, err := parseBand(strings.TrimSpace(item))
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(bands, func(b kinds.Band) bool { return b.Name == band.Name }) {
			return nil, fmt.Errorf("two bands are called %s", band.Name)
		}
		bands = append(bands, band)
	}
	return bands, nil
}

func parseBand(text string) (kinds.Band, error) {
	var names []string
	for _, band := range kinds.Bands {
		if names = append(names, band.Name); strings.EqualFold(text, band.Name) {
			return band, nil
		}
	}
	m := bandText.FindStringSubmatch(text)
	if m == nil {
		return kinds.Band{}, fmt.Errorf("a band is one of %s, or hertz as in 6-8 or slow:0.5-2", strings.Join(names, ", "))
	}
	band := kinds.Band{Name: strings.TrimSpace(m[1])}
	band.LowHz, _ = strconv.ParseFloat(m[2], 64)
	band.HighHz, _ = strconv.ParseFloat(m[3], 64)
	if band.Name == "" {
		band.Name = m[2] + "-" + m[3] + " Hz"
	}
	if math.Ceil(band.LowHz/stepHz) >= math.Ceil(band.HighHz/stepHz) || band.HighHz > 1e4 {
		return band, errors.New("a band goes from its lower edge up to its higher, and must hold a multiple of 0.25 Hz")
	}
	return band, nil
}
