package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/timeline"
)

// Options is what the user says about reading a source.
type Options struct {
	// RateHz is the sampling rate of a file that does not state one.
	RateHz float64
	// Unit is the unit of channels that do not state one.
	Unit string
	// Layout says what a bare matrix holds: a channel in each of its "columns" or "rows",
	// or pieces of one channel, as "epoch-columns" or "epoch-rows".
	Layout string
	// Channels, if not empty, lists the channels to keep: each by its label, in any
	// letter case, or failing that by its number in the file, counted from 1.
	Channels []string
	// Progress, if set, is told how many of the source's bytes Convert has read.
	Progress func(done, total int64)
}

// Recording describes what a source holds.
type Recording struct {
	// Channels is in the file's order, and empty for a file of annotations only.
	Channels []Channel
	// Segments are the stretches without a gap.
	Segments []timeline.Interval
	// Start is the recorder's clock at the first sample, held as UTC; zero if unknown.
	Start time.Time
	// StartInUTC says that this clock keeps UTC, not the lab's time.
	StartInUTC  bool
	Annotations []Annotation
	// Warnings do not name the file.
	Warnings []string
	// Simulated is set if the file says that eegdb made its signal up.
	Simulated bool
}

// Duration returns the seconds from the first sample to the end of the last, gaps included.
func (r Recording) Duration() float64 {
	if len(r.Segments) == 0 {
		return 0
	}
	return r.Segments[len(r.Segments)-1].End
}

// Channel describes one signal.
type Channel struct {
	// Label is unique in the source, whatever the letter case and whichever channels are kept.
	Label string
	// Index is the channel's 0-based place in the file.
	Index int
	// Unit is "uV" for voltages, empty if unknown, and otherwise as the file has it.
	Unit    string
	RateHz  float64
	Samples int64
	// File is the name of its Parquet file in the folder given to Convert, and SHA256 its checksum.
	File, SHA256 string
}

// Annotation is a note in a recording. Times are seconds from the first sample, gaps included.
type Annotation struct {
	Onset, Duration float64
	Text            string
}

// ErrNeedsRate is wrapped by the error for a file that needs Options.RateHz.
var ErrNeedsRate = format.ErrNeedsRate

// ErrNeedsLayout is wrapped by the error for a file that needs Options.Layout.
var ErrNeedsLayout = format.ErrNeedsLayout

// Inspect describes the source from its headers alone. Gaps and annotations may be
// missing, and a text file has no sample count and a provisional rate.
func (s Source) Inspect(opts Options) (Recording, error) {
	files := &disk{ctx: context.Background()}
	defer files.close()
	rec, kept, err := s.open(files, opts)
	if err != nil {
		return Recording{}, fileError(s.Path, err)
	}
	return describe(rec, kept), nil
}

// open reads the headers, settles labels and units, and returns the places of the channels to keep.
func (s Source) open(files *disk, opts Options) (*format.Recording, []int, error) {
	if s.format == nil {
		return nil, nil, errors.New("the source did not come from Identify or Find")
	}
	if opts.RateHz != 0 {
		if err := format.CheckRate(opts.RateHz); err != nil {
			return nil, nil, err
		}
	}
	in, err := files.input(s.Path, opts.RateHz)
	if err != nil {
		return nil, nil, err
	}
	in.Layout, in.InFolder = format.Layout(opts.Layout), s.withSiblings
	if !slices.Contains([]format.Layout{"", format.ChannelColumns, format.ChannelRows, format.EpochColumns, format.EpochRows}, in.Layout) {
		return nil, nil, fmt.Errorf("there is no layout %q; %s", opts.Layout, ErrNeedsLayout.Error())
	}
	if !s.format.Detect(in) {
		return nil, nil, fmt.Errorf("it is no longer a %s file", s.Format)
	}
	rec, err := s.format.Open(in)
	if err != nil {
		return nil, nil, err
	}
	makeLabelsUnique(rec)
	kept, err := selectChannels(rec.Channels, opts.Channels)
	if err != nil {
		return nil, nil, err
	}
	if opts.RateHz != 0 && len(kept) > 0 && !slices.ContainsFunc(rec.Channels, func(c format.Channel) bool { return math.Abs(c.RateHz/opts.RateHz-1) < 1e-6 }) {
		rec.Warn("the given rate of %g Hz is not used: the file states its own, %g Hz", opts.RateHz, rec.Channels[kept[0]].RateHz)
	}
	return rec, kept, settleUnits(rec, kept, opts.Unit)
}

// makeLabelsUnique names unlabelled channels ch1, ch2, ... and repeats "EEG-2", "EEG-3", ...
func makeLabelsUnique(rec *format.Recording) {
	inFile, used := map[string]bool{}, map[string]bool{}
	for i := range rec.Channels {
		c := &rec.Channels[i]
		c.Label = strings.TrimSpace(strings.Map(func(r rune) rune {
			if unicode.IsControl(r) {
				return ' '
			}
			return r
		}, c.Label))
		inFile[strings.ToLower(c.Label)] = true
	}
	for i := range rec.Channels {
		c := &rec.Channels[i]
		base := cmp.Or(c.Label, "ch"+strconv.Itoa(c.Index+1))
		label := base
		for n := 2; used[strings.ToLower(label)] || label != c.Label && inFile[strings.ToLower(label)]; n++ {
			label = base + "-" + strconv.Itoa(n)
		}
		if c.Label != "" && label != c.Label {
			rec.Warn("the label %q is repeated; channel %d is named %q", c.Label, c.Index+1, label)
		}
		c.Label, used[strings.ToLower(label)] = label, true
	}
}

func selectChannels(channels []format.Channel, wanted []string) ([]int, error) {
	var kept []int
	labels := make([]string, len(channels))
	for i, c := range channels {
		if labels[i] = strconv.Quote(c.Label); len(wanted) == 0 {
			kept = append(kept, i)
		}
	}
	for _, name := range wanted {
		name = strings.TrimSpace(name)
		i := slices.IndexFunc(channels, func(c format.Channel) bool { return strings.EqualFold(c.Label, name) })
		if i < 0 {
			i = slices.IndexFunc(channels, func(c format.Channel) bool { return strconv.Itoa(c.Index+1) == name })
		}
		if i < 0 {
			return nil, fmt.Errorf("it has no channel %q; its channels are %s", name, cmp.Or(strings.Join(labels, ", "), "none"))
		}
		kept = append(kept, i)
	}
	slices.Sort(kept)
	return slices.Compact(kept), nil
}

func describe(rec *format.Recording, kept []int) Recording {
	out := Recording{Start: rec.Start, StartInUTC: rec.StartInUTC, Warnings: rec.Warnings, Simulated: rec.Simulated}
	for _, i := range kept {
		c := rec.Channels[i]
		out.Channels = append(out.Channels, Channel{Label: c.Label, Index: c.Index, Unit: c.Unit, RateHz: c.RateHz, Samples: c.Samples})
		if c.Segments == nil && c.Samples > 0 {
			c.Segments = []timeline.Segment{{Len: c.Samples}}
		}
		// Channels can differ in length; the one that ends last speaks for the recording.
		if n := len(c.Segments); n > 0 && c.Segments[n-1].Interval(c.RateHz).End > out.Duration()+1e-9 {
			out.Segments = timeline.Intervals(c.Segments, c.RateHz)
		}
	}
	for _, a := range rec.Annotations {
		out.Annotations = append(out.Annotations, Annotation(a))
	}
	slices.SortStableFunc(out.Annotations, func(a, b Annotation) int { return cmp.Compare(a.Onset, b.Onset) })
	return out
}
