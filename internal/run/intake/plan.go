package intake

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/eegdb/eegdb/ingest"
	"github.com/eegdb/eegdb/ingest/cohort"
	"github.com/eegdb/eegdb/internal/base/parallel"
	"github.com/eegdb/eegdb/warehouse"
)

// job is a recording on its way in.
type job struct {
	source ingest.Source
	path   string // absolute
	name   string
	// named says that the user chose the name, and siblings that the file holds other animals too.
	named, siblings bool
	sheet           *cohortSheet
	row             *cohort.Row

	// parts are the new files of a recording that is joined, and extends is the stored recording that they lengthen.
	parts     []*job
	morePaths []string
	extends   *warehouse.Recording

	// ownStart says that the start is the file's, not the sheet's.
	ownStart bool

	options   Options
	info      ingest.Recording
	allLabels []string
	recording warehouse.Recording
	facts     warehouse.Facts
	action    Action
	err       error
}

func (j *job) fail(format string, args ...any) {
	j.err = &ingest.Error{Path: j.source.Path, Err: fmt.Errorf(format, args...)}
}

// Options is what the user said about reading a file, without what made no difference.
type Options struct {
	RateHz   float64  `json:"rate_hz,omitempty"`
	Unit     string   `json:"unit,omitempty"`
	Layout   string   `json:"layout,omitempty"`
	Channels []string `json:"channels,omitempty"`
}

// String returns the options as the warehouse stores them.
func (o Options) String() string {
	text, _ := json.Marshal(o)
	return strings.TrimSuffix(string(text), "{}")
}

func storedOptions(r *warehouse.Recording) (o Options) {
	_ = json.Unmarshal([]byte(r.Options), &o)
	return o
}

func (o Options) forReader() ingest.Options {
	return ingest.Options{RateHz: o.RateHz, Unit: o.Unit, Layout: o.Layout, Channels: o.Channels}
}

// hashingShare is the part of the progress bar that fingerprints take.
const hashingShare = 0.15

func (f *flow) progress(fraction float64) {
	if f.Progress != nil {
		f.Progress(fraction)
	}
}

// plan reads each file's fingerprint and headers and decides what to do with it.
func (f *flow) plan(ctx context.Context) error {
	var files [][]*job
	for i, j := range f.jobs {
		if i == 0 || j.path != f.jobs[i-1].path {
			files = append(files, nil)
		}
		files[len(files)-1] = append(files[len(files)-1], j)
	}
	byContent := map[string][]*warehouse.Recording{}
	for _, r := range f.held.Recordings {
		byContent[r.SHA256] = append(byContent[r.SHA256], r)
	}
	var done atomic.Int64
	f.jobs = nil
	err := parallel.Ordered(ctx, len(files), f.Jobs, func(_, i int) ([]*job, error) {
		jobs := files[i]
		sum, err := jobs[0].source.Fingerprint(ctx)
		if err == nil {
			jobs = f.underStoredNames(jobs, byContent[sum])
		}
		for _, j := range jobs {
			if j.recording.SHA256, j.err = sum, err; err == nil {
				j.err = f.inspect(j)
			}
		}
		f.progress(hashingShare * float64(done.Add(1)) / float64(len(files)))
		return jobs, ctx.Err()
	}, func(jobs []*job) error {
		f.keepSiblingNames(jobs, byContent[jobs[0].recording.SHA256])
		f.warnOfUnclaimedChannels(jobs)
		f.jobs = append(f.jobs, jobs...)
		return nil
	})
	if err != nil {
		return err
	}
	f.dropFailed()
	f.nameApart()
	f.gather()
	f.dropFailed()
	f.nameAnnotationFiles()
	if err := f.describeAll(); err != nil {
		return err
	}
	f.decide(ctx, byContent)
	f.dropFailed()
	return ctx.Err()
}

// inspect settles the options that a job's file is read with, and reads its headers.
func (f *flow) inspect(j *job) error {
	var row cohort.Row
	if j.row != nil {
		row = *j.row
	}
	var before Options
	if r := f.held.Recordings[j.name]; r != nil && (r.SHA256 == j.recording.SHA256 || len(r.Files) > 0 || r.SourcePath == j.path && !f.Replace) {
		before = storedOptions(r)
	}
	rate, unit := cmp.Or(row.RateHz, f.RateHz, before.RateHz), cmp.Or(row.Unit, f.Unit, before.Unit)
	plain, err := j.source.Inspect(ingest.Options{})
	if errors.Is(err, ingest.ErrNeedsRate) && rate != 0 {
		j.options.RateHz = rate
		plain, err = j.source.Inspect(j.options.forReader())
	}
	if layout := cmp.Or(f.Layout, before.Layout); layout != "" {
		laidOut, layoutErr := j.source.Inspect(ingest.Options{RateHz: j.options.RateHz, Layout: layout})
		if err != nil || layoutErr != nil || !slices.Equal(laidOut.Channels, plain.Channels) {
			plain, err, j.options.Layout = laidOut, layoutErr, layout
		}
	}
	if err != nil {
		return err
	}
	for _, c := range plain.Channels {
		j.allLabels = append(j.allLabels, c.Label)
	}
	channels := splitChannels(row.Channels, j.allLabels)
	if j.sheet == nil || !j.sheet.Has("channels") {
		channels = before.Channels
	}
	if j.info, err = j.source.Inspect(ingest.Options{RateHz: rate, Unit: unit, Layout: j.options.Layout, Channels: channels}); err != nil {
		return err
	}
	for _, c := range j.info.Channels {
		own := plain.Channels[slices.Index(j.allLabels, c.Label)]
		if math.Abs(c.RateHz/own.RateHz-1) > 1e-12 {
			j.options.RateHz = rate
		}
		if c.Unit != own.Unit {
			j.options.Unit = canonicalUnit(unit)
		}
		if len(j.info.Channels) < len(plain.Channels) {
			j.options.Channels = append(j.options.Channels, c.Label)
		}
		j.recording.Channels = append(j.recording.Channels, warehouse.Channel{Name: c.Label, Index: c.Index, Unit: c.Unit})
	}
	j.recording.Name, j.recording.Options = j.name, j.options.String()
	return nil
}

// canonicalUnit keeps another spelling of a unit from counting as another unit.
func canonicalUnit(unit string) string {
	spellings := map[string]string{"uv": "uV", "µv": "uV", "μv": "uV", "мкв": "uV", "mv": "mV", "мв": "mV", "v": "V", "в": "V", "nv": "nV"}
	unit = strings.TrimSpace(unit)
	return cmp.Or(spellings[strings.ToLower(unit)], unit)
}

var channelRange = regexp.MustCompile(`^(\d{1,4}) ?[-–] ?(\d{1,4})$`)

// splitChannels reads a list of labels, numbers and ranges. A label may itself hold a separator.
func splitChannels(cell string, labels []string) []string {
	isLabel := func(text string) bool {
		return slices.ContainsFunc(labels, func(label string) bool { return strings.EqualFold(label, text) })
	}
	if isLabel(cell) {
		return []string{cell}
	}
	var channels []string
	for part := range strings.FieldsFuncSeq(cell, func(r rune) bool { return strings.ContainsRune(",;|", r) }) {
		part = strings.TrimSpace(part)
		words := strings.FieldsFunc(part, func(r rune) bool { return r == ' ' || r == '+' })
		switch m := channelRange.FindStringSubmatch(part); {
		case isLabel(part):
			channels = append(channels, part)
		case m != nil:
			first, _ := strconv.Atoi(m[1])
			last, _ := strconv.Atoi(m[2])
			for n := min(first, last); n <= max(first, last); n++ {
				channels = append(channels, strconv.Itoa(n))
			}
		case slices.ContainsFunc(words, func(word string) bool { return !isLabel(word) && strings.Trim(word, "0123456789") != "" }):
			channels = append(channels, part)
		default:
			channels = append(channels, words...)
		}
	}
	return channels
}

func (f *flow) warnOfUnclaimedChannels(jobs []*job) {
	claims := map[string]int{}
	for _, j := range jobs {
		if j.err != nil || j.row == nil {
			return
		}
		for _, c := range j.info.Channels {
			if claims[c.Label]++; claims[c.Label] == 2 {
				f.warn("%s: the sheet gives the channel %q to more than one animal", j.source.Path, c.Label)
			}
		}
	}
	if left := slices.DeleteFunc(slices.Clone(jobs[0].allLabels), func(label string) bool { return claims[label] > 0 }); len(left) > 0 {
		f.warn("%s: no row of the sheet lists these channels, so they are left out: %s", jobs[0].source.Path, list(left))
	}
}
