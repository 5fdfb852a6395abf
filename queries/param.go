package queries

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/kinds"
)

// Param is a parameter of a query.
type Param struct {
	Name string `json:"name"`
	// Type is number, integer, seconds, clock, numbers, boolean, text, band, bands, metrics or choice, or one that is
	// checked against the warehouse: kinds, source, channel, recording, columns, group or zero.
	Type string `json:"type"`
	// Default is empty if the parameter is unset unless given.
	Default  string   `json:"default"`
	Required bool     `json:"required"`
	Choices  []string `json:"choices,omitempty"`
	Help     string   `json:"help"`
	// Shared marks a parameter that means the same in every query.
	Shared bool `json:"shared"`

	// bounds is "LOW..HIGH", with either end left out, or ">LOW".
	bounds string
	// extra names what the query itself can group by, beside the cohort's columns.
	extra []string
}

// sqlTypes gives the SQL type of each type of parameter.
var sqlTypes = map[string]string{
	"number": "double", "integer": "bigint", "seconds": "double", "clock": "double", "numbers": "double[]",
	"boolean": "boolean", "text": "varchar", "choice": "varchar", "metric": "varchar", "metrics": "varchar[]", "band": "double[]", "bands": "double[]",
	"kinds": "varchar[]", "source": "varchar[]", "channel": "varchar", "recording": "varchar", "columns": "varchar[]", "group": "varchar", "zero": "varchar",
}

var paramHead = regexp.MustCompile(`^param (\w+) (\w+)(?:\((.*)\))?(?: = (.+)| (required))?$`)

func parseParam(head, help string) (Param, error) {
	m := paramHead.FindStringSubmatch(head)
	if m == nil || sqlTypes[m[2]] == "" || help == "" {
		return Param{}, fmt.Errorf("%q is not `param NAME TYPE[(LIMITS)] [= DEFAULT | required]: HELP`", head)
	}
	p := Param{Name: m[1], Type: m[2], Default: m[4], Required: m[5] != "", Help: help}
	switch p.Type {
	case "choice":
		p.Choices = strings.Split(m[3], "|")
	case "metric":
		p.Type, p.Choices = "choice", kinds.MetricNames()
	case "metrics":
		p.Choices = tableMetrics()
	case "columns":
		p.extra = strings.FieldsFunc(m[3], func(r rune) bool { return r == '|' })
	default:
		p.bounds = m[3]
	}
	return p, nil
}

// Args are a query's arguments by name. A name that is no parameter filters on that column of the cohort.
type Args map[string]string

// ParseArgs reads key=value words. The values of a repeated key make a list.
func ParseArgs(words []string) (Args, error) {
	args := Args{}
	for _, word := range words {
		key, value, ok := strings.Cut(word, "=")
		if !ok || key == "" {
			return nil, fmt.Errorf("%q is not key=value; write lists with commas and no spaces, as in by=strain,age_months", word)
		}
		// An unset shell variable must not quietly choose the default.
		if value == "" && key != "by" {
			return nil, fmt.Errorf("%s= needs a value; leave it out for the default", key)
		}
		if earlier, repeated := args[key]; repeated && earlier != value {
			value = earlier + "," + value
		}
		args[key] = value
	}
	return args, nil
}

// parse returns the value of a parameter that needs no warehouse to check.
func (p Param) parse(text string) (any, error) {
	switch p.Type {
	case "number":
		return p.number(text)
	case "integer":
		v, err := p.number(text)
		if err == nil && (v != math.Trunc(v) || math.Abs(v) > 1<<53) {
			err = errors.New("it must be a whole number")
		}
		return int64(v), err
	case "numbers":
		var list []float64
		for item := range strings.SplitSeq(text, ",") {
			v, err := p.number(item)
			if err != nil {
				return nil, err
			}
			list = append(list, v)
		}
		return list, nil
	case "band":
		return parseBand(text)
	case "bands":
		return parseBands(text)
	case "seconds":
		return p.seconds(text)
	case "clock":
		return parseClock(text)
	case "boolean":
		word, err := match("value", text, []string{"true", "false", "yes", "no", "1", "0"})
		return word == "true" || word == "yes" || word == "1", err
	case "choice":
		return match("value", text, p.Choices)
	}
	return text, nil
}

func (p Param) number(text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, errors.New("it must be one number, with a decimal point if any")
	}
	return v, p.checkBounds(v)
}

func (p Param) checkBounds(v float64) error {
	limit := func(text string) float64 {
		bound, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return math.NaN()
		}
		return bound
	}
	low, high, _ := strings.Cut(p.bounds, "..")
	if low, strict := strings.CutPrefix(low, ">"); strict && v <= limit(low) {
		return fmt.Errorf("it must be above %s", low)
	}
	if v < limit(low) {
		return fmt.Errorf("it must be at least %s", low)
	}
	if v > limit(high) {
		return fmt.Errorf("it must be at most %s", high)
	}
	return nil
}

func (p Param) seconds(text string) (float64, error) {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		return p.number(text)
	}
	span, negative := strings.CutPrefix(text, "-")
	if t, ok := clock.ParseTime(span); ok && !t.TwoParts && !t.OfDay {
		if negative {
			t.Seconds = -t.Seconds
		}
		return t.Seconds, p.checkBounds(t.Seconds)
	}
	d, err := time.ParseDuration(text)
	if err != nil {
		return 0, errors.New("it must be seconds, h:mm:ss, or a span such as 90m or 2h")
	}
	return d.Seconds(), p.checkBounds(d.Seconds())
}

// parseClock returns seconds since midnight.
func parseClock(text string) (float64, error) {
	if !strings.Contains(text, ":") {
		text += ":00"
	}
	if t, ok := clock.ParseTime(text); ok && t.Seconds <= clock.Day {
		return math.Mod(t.Seconds, clock.Day), nil
	}
	return 0, errors.New("it must be a time of day such as 08:00 or 20:30")
}

// match returns the choice that text names: exactly, or else as the only one that differs
// in letter case or in the spelling of a number.
func match(what, text string, choices []string) (string, error) {
	if slices.Contains(choices, text) {
		return text, nil
	}
	trimmed := strings.TrimSpace(text)
	number, notNumber := strconv.ParseFloat(trimmed, 64)
	var near []string
	for _, choice := range choices {
		if strings.EqualFold(choice, trimmed) || notNumber == nil && choice == strconv.FormatFloat(number, 'f', -1, 64) {
			near = append(near, choice)
		}
	}
	if len(near) != 1 {
		return "", unknown(what, text, choices)
	}
	return near[0], nil
}

// matchList is match for a list. A choice whose own name holds a separator wins over splitting.
func matchList(what, text, separators string, choices []string) ([]string, error) {
	whole, err := match(what, text, choices)
	if err == nil {
		return []string{whole}, nil
	}
	var list []string
	for _, item := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		choice, err := match(what, item, choices)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(list, choice) {
			list = append(list, choice)
		}
	}
	if len(list) == 0 {
		return nil, err
	}
	return list, nil
}

// invalid puts the argument at fault before err.
func invalid(key, value string, err error) error {
	return fmt.Errorf("%s=%s: %w", key, cmp.Or(value, `""`), err)
}
