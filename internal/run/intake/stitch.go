package intake

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/eegdb/eegdb/ingest"
	"github.com/eegdb/eegdb/ingest/cohort"
	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/timeline"
	"github.com/eegdb/eegdb/warehouse"
)

// startOf returns when a job's file begins on the lab's clock, or zero.
func (f *flow) startOf(j *job) time.Time {
	start, _ := localStart(j.info, f.timeZone)
	if own, _ := f.startInSheet(*cmp.Or(j.row, &cohort.Row{}), start); own != nil {
		return *own
	}
	return start
}

// elapsed returns the seconds from one reading of the lab's clock to another, across any change to summer time.
func (f *flow) elapsed(from, to time.Time) float64 {
	zone := cmp.Or(f.timeZone, time.UTC)
	return clock.Instant(to, zone).Sub(clock.Instant(from, zone)).Seconds()
}

// placed is a signal on the recording's timeline: a new file, or all that is stored.
type placed struct {
	onset, duration float64
	channels        []ingest.Channel // whose File is a whole path
	name            string
}

// stitching is a recording on its way to being one signal.
type stitching struct {
	*flow
	files   []warehouse.File
	sources []placed
	marks   []warehouse.MarkList
}

// stitch converts a job's parts, and writes them into dir as one signal with what is stored.
func (f *flow) stitch(ctx context.Context, j *job, dir string, convert func(part *job, dir string) error) (*stitching, error) {
	s, scratch := &stitching{flow: f, files: slices.Clone(filesOf(j.extends))}, filepath.Join(dir, "parts")
	defer os.RemoveAll(scratch)
	if r := j.extends; r != nil {
		stored := placed{duration: r.Duration, name: "the recording " + r.Name}
		for _, c := range r.Channels {
			stored.channels = append(stored.channels, ingest.Channel{Label: c.Name, Index: c.Index, Unit: c.Unit, RateHz: c.Rate, File: f.Warehouse.Path(c.Path)})
		}
		s.sources = append(s.sources, stored)
	}
	for i, part := range j.parts {
		folder := filepath.Join(scratch, strconv.Itoa(i))
		if err := convert(part, folder); err != nil {
			return nil, err
		}
		for k := range part.info.Channels {
			part.info.Channels[k].File = filepath.Join(folder, part.info.Channels[k].File)
		}
	}
	// Some formats show their start only once they are read to the end.
	slices.SortStableFunc(j.parts, func(a, b *job) int { return f.startOf(a).Compare(f.startOf(b)) })
	for _, part := range j.parts {
		if err := s.place(part); err != nil {
			return nil, &ingest.Error{Path: part.source.Path, Err: err}
		}
	}
	j.info = j.parts[0].info
	j.info.Channels, j.info.Segments, j.info.Annotations = nil, nil, nil
	for k, c := range s.sources[0].channels {
		var parts []signalfile.Part
		for _, source := range s.sources {
			parts = append(parts, signalfile.Part{Path: source.channels[k].File, Onset: source.onset})
		}
		c.File, c.Samples = filepath.Base(c.File), 0
		meta, sum, err := signalfile.Join(ctx, filepath.Join(dir, c.File), parts)
		if err != nil {
			return nil, &ingest.Error{Path: j.source.Path, Err: err}
		}
		for _, segment := range meta.Segments {
			c.Samples += segment.Len
		}
		if spans := timeline.Intervals(meta.Segments, meta.RateHz); spans[len(spans)-1].End > j.info.Duration()+1e-9 {
			j.info.Segments = spans
		}
		c.SHA256 = sum
		j.info.Channels = append(j.info.Channels, c)
	}
	return s, nil
}

// place finds where a converted file lies, and checks that it belongs there.
func (s *stitching) place(part *job) error {
	file := warehouse.File{Path: part.path, SHA256: part.recording.SHA256, Duration: part.info.Duration()}
	if start := s.startOf(part); !start.IsZero() {
		file.StartedAt = &start
	}
	source := placed{duration: file.Duration, name: part.source.Path}
	var err error
	if source.channels, err = s.matchChannels(part.info.Channels); err != nil {
		return err
	}
	before := slices.IndexFunc(s.files, func(other warehouse.File) bool { return other.Path == part.path })
	if before >= 0 {
		file.Onset, file.StartedAt = s.files[before].Onset, s.files[before].StartedAt
	} else if file.Onset, err = s.onsetOf(file); err != nil {
		return err
	}
	source.onset = file.Onset
	if err := s.checkOverlap(source, before); err != nil {
		return err
	}
	if before >= 0 {
		s.Options.Notify(fmt.Sprintf("%s has grown from %s to %s, and extends its recording", part.source.Path, clock.FormatTime(s.files[before].Duration), clock.FormatTime(file.Duration)))
		s.files = slices.Delete(s.files, before, before+1)
	}
	marks := slices.DeleteFunc(s.ownAnnotations(part), func(m warehouse.Mark) bool {
		// One in time that another file holds too is that file's.
		return slices.ContainsFunc(s.files, func(other warehouse.File) bool {
			return m.Onset+file.Onset >= other.Onset && m.Onset+file.Onset < other.Onset+other.Duration
		})
	})
	for i := range marks {
		marks[i].Onset += file.Onset
	}
	if len(marks) > 0 {
		s.marks = append(s.marks, warehouse.MarkList{Source: warehouse.AnnotationSource, Origin: s.originOf(file), Marks: marks})
	}
	s.files, s.sources = append(s.files, file), append(s.sources, source)
	slices.SortStableFunc(s.files, func(a, b warehouse.File) int { return cmp.Compare(a.Onset, b.Onset) })
	return nil
}

// originOf names a file's annotations, with their place if an earlier file has the same name.
func (s *stitching) originOf(file warehouse.File) string {
	name := filepath.Base(file.Path)
	if slices.ContainsFunc(s.files, func(other warehouse.File) bool { return filepath.Base(other.Path) == name && other.Onset < file.Onset }) {
		return fmt.Sprintf("%s at %.0f s", name, file.Onset)
	}
	return name
}

// matchChannels returns a file's channels in the recording's order.
func (s *stitching) matchChannels(own []ingest.Channel) ([]ingest.Channel, error) {
	if len(s.sources) == 0 {
		return own, nil
	}
	const remedy = "only files with the same channels, rates and units can be one recording; give this one another name, or keep the shared channels with the sheet's column channels"
	first := s.sources[0]
	var matched []ingest.Channel
	for _, want := range first.channels {
		i := slices.IndexFunc(own, func(c ingest.Channel) bool { return fold(c.Label) == fold(want.Label) })
		switch {
		case i < 0:
			return nil, fmt.Errorf("it lacks the channel %q of %s; %s", want.Label, first.name, remedy)
		case math.Abs(own[i].RateHz/want.RateHz-1) > 1e-6 || own[i].Unit != want.Unit:
			return nil, fmt.Errorf("its channel %q has %g Hz and the unit %q, and that of %s has %g Hz and %q; %s", want.Label, own[i].RateHz, own[i].Unit, first.name, want.RateHz, want.Unit, remedy)
		}
		matched = append(matched, own[i])
	}
	if len(own) > len(matched) {
		return nil, fmt.Errorf("it has more channels than %s; %s", first.name, remedy)
	}
	return matched, nil
}

// onsetOf places a file by the clock, from the file before it, so that a clock's drift does not add up to seams.
func (s *stitching) onsetOf(file warehouse.File) (float64, error) {
	if len(s.files) == 0 {
		return 0, nil
	}
	const tenYears = 10 * 366 * clock.Day
	if file.StartedAt == nil || s.files[0].StartedAt == nil {
		return 0, fmt.Errorf("files are joined by their start times, and that of this one or of %s is unknown; give them in the sheet, in a column started_at", s.files[0].Path)
	}
	if file.StartedAt.Before(*s.files[0].StartedAt) {
		return 0, fmt.Errorf("it starts before its recording does, at %s, and would move every mark; ingest all the recording's files with --replace, and import the marks again", file.StartedAt.Format(time.DateTime))
	}
	previous := s.files[0]
	for _, other := range s.files {
		if !other.StartedAt.After(*file.StartedAt) {
			previous = other
		}
	}
	s.warnOfMidnight(file)
	since := s.elapsed(*previous.StartedAt, *file.StartedAt)
	// Most formats give whole seconds, and a recorder's clock is good to some milliseconds at best.
	slack := 0.005
	if file.StartedAt.Nanosecond() == 0 && previous.StartedAt.Nanosecond() == 0 {
		slack = 0.9999
	}
	switch {
	case since > tenYears:
		return 0, fmt.Errorf("it starts over ten years after %s; correct the starts in the sheet, in a column started_at", previous.Path)
	case math.Abs(since-previous.Duration) < slack:
		return previous.Onset + previous.Duration, nil
	}
	return previous.Onset + since, nil
}

// warnOfMidnight speaks up where a night's files bear one date, so that its morning is placed before its evening.
func (s *stitching) warnOfMidnight(file warehouse.File) {
	first, recorded := s.files[0], file.Duration
	for _, other := range s.files {
		recorded += other.Duration
	}
	closesTheDay := math.Abs(file.StartedAt.Sub(*first.StartedAt).Seconds()+file.Duration-clock.Day) < 2
	if closesTheDay && file.StartedAt.Day() == first.StartedAt.Day() && recorded < 0.75*clock.Day {
		s.warn("%s ends at the time of day at which %s begins, yet is placed after it; if the date did not change at midnight, give the starts in the sheet, in a column started_at", file.Path, first.Path)
	}
}

// checkOverlap refuses a file that would mostly be dropped for other samples, and one that has changed, not grown.
func (s *stitching) checkOverlap(source placed, grownFrom int) error {
	for _, other := range s.sources {
		shared := min(source.onset+source.duration, other.onset+other.duration) - max(source.onset, other.onset)
		if shared < 0.01 {
			continue
		}
		same, err := signalfile.Agree(other.channels[0].File, signalfile.Part{Path: source.channels[0].File, Onset: source.onset - other.onset})
		switch {
		case err != nil:
			return err
		case grownFrom >= 0 && (!same || source.duration <= s.files[grownFrom].Duration):
			return fmt.Errorf("its name is taken by a file with other content, which went in as %s; give this one another with --recording NAME, or add --replace to delete the old signal and its events", other.name)
		case same:
		case shared > min(source.duration, other.duration)/2:
			return fmt.Errorf("by its clock it covers %s of %s, but holds other samples; correct the starts in the sheet, in a column started_at, or give it another recording", clock.FormatTime(shared), other.name)
		default:
			s.warn("%s overlaps %s by %s, with other samples; the earlier ones are kept", source.name, other.name, clock.FormatTime(shared))
		}
	}
	return nil
}
