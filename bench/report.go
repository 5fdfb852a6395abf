package main

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/dsp/vec"
)

// line is one measurement against its baseline.
type line struct {
	row, work, measured, baseline string
	// ratio is of wall times, or of sizes; cpuRatio is zero where it has no meaning.
	ratio, cpuRatio float64
	// The ratio's target; both are zero when there is none.
	atMost, atLeast float64
}

// timed compares two timings.
func timed(work string, got usage, baselineName string, baseline usage, atMost float64) line {
	return line{
		work: work, measured: got.String(), baseline: baselineName + ": " + baseline.String(),
		ratio: got.wall / baseline.wall, cpuRatio: got.cpu / baseline.cpu, atMost: atMost,
	}
}

func (l line) verdict() string {
	met := map[bool]string{true: "met", false: "**missed**"}
	switch {
	case l.atMost > 0:
		return fmt.Sprintf("≤ %.3g, %s", l.atMost, met[l.ratio <= l.atMost])
	case l.atLeast > 0:
		return fmt.Sprintf("≥ %.3g, %s", l.atLeast, met[l.ratio >= l.atLeast])
	}
	return "none"
}

func table(lines []line) string {
	text := "| Row | Work | eegdb | Baseline | Ratio | Target |\n| --- | --- | --- | --- | --- | --- |\n"
	for _, l := range lines {
		ratio := figure(l.ratio)
		if l.cpuRatio > 0 {
			ratio += " (CPU " + figure(l.cpuRatio) + ")"
		}
		text += fmt.Sprintf("| `%s` | %s | %s | %s | %s | %s |\n", l.row, l.work, l.measured, l.baseline, ratio, l.verdict())
	}
	return text
}

// figure writes a positive number to three digits, or in whole units from 100 on.
func figure(x float64) string {
	if !(x > 0) {
		return "?"
	}
	return fmt.Sprintf("%.*f", int(min(max(2-math.Floor(math.Log10(x)), 0), 6)), x)
}

// scaled writes x in the largest of the units, each a thousand times the one before, that it reaches.
func scaled(x float64, units ...string) string {
	for ; x >= 1000 && len(units) > 1; units = units[1:] {
		x /= 1000
	}
	return strings.TrimSpace(figure(x) + " " + units[0])
}

func byteSize(n float64) string { return scaled(n, "B", "kB", "MB", "GB", "TB") }

// sizingTable extrapolates one channel-day.
func sizingTable(signalBytes, databaseBytes, rows, cpuSeconds float64) string {
	text := "| Channel-days (extrapolated) | Signals | Database | Rows | Core-hours |\n| --- | --- | --- | --- | --- |\n"
	for _, size := range []struct {
		name string
		days float64
	}{{"10", 10}, {"1,000", 1e3}, {"100,000", 1e5}} {
		text += fmt.Sprintf("| %s | %s | %s | %s | %s |\n", size.name, byteSize(size.days*signalBytes), byteSize(size.days*databaseBytes),
			scaled(size.days*rows, "", "thousand", "million", "billion"), figure(size.days*cpuSeconds/3600))
	}
	return text
}

// conditions describes the machine and the baselines' versions.
func (s *session) conditions() string {
	processor := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo")
	if m := regexp.MustCompile(`cpu family\s*: (.*)\nmodel\s*: .*\nmodel name\s*: (.*)`).FindSubmatch(info); m != nil {
		processor = fmt.Sprintf("%s (family %s)", m[2], m[1])
	}
	kernels := map[bool]string{true: "vector kernels", false: "portable path"}[vec.Kernels]
	slices.Sort(s.versions)
	facts := append([]string{processor, fmt.Sprint(runtime.NumCPU(), " cores"), runtime.GOOS, kernels, runtime.Version()}, slices.Compact(s.versions)...)
	return fmt.Sprintf("Measured on %s; best of %d.\n", strings.Join(facts, ", "), s.repeats)
}

// rewrite replaces what lies between each section's markers in a page. Without sections it
// only checks that the markers are there.
func rewrite(page string, sections map[string]string) error {
	old, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	text := string(old)
	for _, name := range []string{"results", "sizing"} {
		begin, end := "<!-- "+name+" -->\n", "<!-- end of "+name+" -->"
		before, rest, _ := strings.Cut(text, begin)
		_, after, ok := strings.Cut(rest, end)
		if !ok {
			return fmt.Errorf("%s has no lines %s and %s to write between", page, strings.TrimSpace(begin), end)
		}
		text = before + begin + sections[name] + end + after
	}
	if sections == nil {
		return nil
	}
	return os.WriteFile(page, []byte(text), 0o644)
}
