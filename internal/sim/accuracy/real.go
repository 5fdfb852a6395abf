package accuracy

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/ingest"
	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/timeline"
)

// dreamsScoredS is how much of each DREAMS excerpt both experts scored.
const dreamsScoredS = 1000

// Case is a channel with the events that are known to be in it.
type Case struct {
	// Name names the animal or the excerpt; the channels of one animal share it.
	Name    string
	Channel features.Channel
	Truth   []features.Interval
}

// WAGRij returns the frontal channels of the two rats under data, with the expert's discharges.
func WAGRij(ctx context.Context, data string) ([]Case, error) {
	var cases []Case
	for _, rat := range []string{"ati4x1", "ati4x3"} {
		channels, err := readRecording(ctx, filepath.Join(data, "wagrij", rat+".edf"), "FrL", "FrR")
		if err != nil {
			return nil, err
		}
		truth, err := readIntervals(filepath.Join(data, "wagrij-marks", rat+".csv"), ",swd")
		if err != nil {
			return nil, err
		}
		for _, channel := range channels {
			cases = append(cases, Case{rat, channel, truth})
		}
	}
	return cases, nil
}

// NoSWD returns the recordings of waking and theta under data.
func NoSWD(ctx context.Context, data string) ([]Case, error) {
	var cases []Case
	for _, name := range []string{"mouse-awake", "rat-ca1-theta", "rat-rem-theta"} {
		channels, err := readRecording(ctx, filepath.Join(data, "no-swd", name+".edf"))
		if err != nil {
			return nil, err
		}
		cases = append(cases, Case{Name: name, Channel: channels[0]})
	}
	return cases, nil
}

// Dreams returns the human excerpts under data, each with the union of its experts' spindles.
func Dreams(data string) ([]Case, error) {
	var cases []Case
	for _, excerpt := range []struct{ number, rateHz int }{{1, 100}, {2, 200}, {3, 50}, {7, 200}} {
		file := fmt.Sprintf("excerpt%d.txt", excerpt.number)
		lines, err := readNumbers(filepath.Join(data, "dreams", file), "", 1)
		if err != nil {
			return nil, err
		}
		signal := features.Samples{RateHz: float64(excerpt.rateHz)}
		for _, value := range lines {
			signal.Values = append(signal.Values, float32(value))
		}
		c := Case{Name: fmt.Sprint("excerpt ", excerpt.number), Channel: features.Channel{Unit: "uV", Signal: signal}}
		for _, expert := range []string{"Visual_scoring1_", "Visual_scoring2_"} {
			marks, err := readIntervals(filepath.Join(data, "dreams", expert+file), "")
			if err != nil && !errors.Is(err, fs.ErrNotExist) {
				return nil, err
			}
			c.Truth = timeline.Union(c.Truth, before(marks, dreamsScoredS))
		}
		cases = append(cases, c)
	}
	return cases, nil
}

// before returns the intervals that start before a time.
func before(set []features.Interval, seconds float64) []features.Interval {
	return timeline.Overlapping(set, features.Interval{End: seconds})
}

// readRecording returns the named channels of a file, or all, as ingest stores them.
func readRecording(ctx context.Context, path string, labels ...string) ([]features.Channel, error) {
	source, err := ingest.Identify(path)
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "eegdb-accuracy-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	recording, err := source.Convert(ctx, dir, ingest.Options{Channels: labels})
	if err != nil {
		return nil, err
	}
	var channels []features.Channel
	for _, stored := range recording.Channels {
		file, err := signalfile.Open(filepath.Join(dir, stored.File))
		if err != nil {
			return nil, err
		}
		channel, values := file.Channel(), make([]float32, file.Len())
		channel.Name, channel.Signal = stored.Label, features.Samples{Values: values, RateHz: file.Rate(), Runs: file.Segments()}
		if err := errors.Join(file.ReadAt(values, 0), file.Close()); err != nil {
			return nil, err
		}
		channels = append(channels, channel)
	}
	return channels, nil
}

// readIntervals reads the onset and duration from each line that ends in suffix.
func readIntervals(path, suffix string) ([]features.Interval, error) {
	numbers, err := readNumbers(path, suffix, 2)
	var set []features.Interval
	for ; len(numbers) >= 2; numbers = numbers[2:] {
		set = append(set, features.Interval{Onset: numbers[0], End: numbers[0] + numbers[1]})
	}
	return timeline.Union(set), err
}

// readNumbers reads perLine numbers from each line after the first that ends in suffix.
func readNumbers(path, suffix string, perLine int) ([]float64, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var numbers []float64
	for i, line := range strings.Split(string(text), "\n")[1:] {
		line, wanted := strings.CutSuffix(strings.TrimSpace(line), suffix)
		if !wanted || line == "" {
			continue
		}
		fields := strings.Fields(strings.ReplaceAll(line, ",", " "))
		if len(fields) != perLine {
			return nil, fmt.Errorf("%s, line %d: want %d numbers, not %q", path, i+2, perLine, line)
		}
		for _, field := range fields {
			number, err := strconv.ParseFloat(field, 64)
			if err != nil {
				return nil, fmt.Errorf("%s, line %d: %w", path, i+2, err)
			}
			numbers = append(numbers, number)
		}
	}
	return numbers, nil
}
