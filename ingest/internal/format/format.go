// Package format is what the readers of recording formats have in common.
package format

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"time"

	"github.com/eegdb/eegdb/internal/timeline"
)

// Format reads one kind of recording.
type Format interface {
	// Name is the format's name in the warehouse and in messages.
	Name() string
	// Detect reports whether the file is of this format, even if damaged.
	Detect(in *Input) bool
	// Open reads the headers, at a cost that does not grow with the samples.
	Open(in *Input) (*Recording, error)
}

// ErrNotRecording is wrapped by the error for a file that is something else, such as a sheet.
var ErrNotRecording = errors.New("not a recording")

// ErrNeedsRate is wrapped by the error for a sound file that does not settle its sampling rate.
var ErrNeedsRate = errors.New("give the sampling rate with --rate HZ")

// Input is a file to read, with what the user said about it.
type Input struct {
	Path string
	File *io.SectionReader
	// Head is the start of File.
	Head []byte
	// RateHz is the sampling rate that the user gave, or zero.
	RateHz float64
	// InFolder says that a search met the file, so a doubtful one is not taken for a recording.
	InFolder bool
	Disk
}

// Disk gives a reader the files beside its own. Whoever made it closes them.
type Disk interface {
	// Companion opens another file of the same recording.
	Companion(path string) (*io.SectionReader, error)
	ReadDir(path string) ([]fs.DirEntry, error)
}

// Stream returns a reader of file from its start.
func Stream(file *io.SectionReader) io.Reader { return io.NewSectionReader(file, 0, file.Size()) }

// Recording is what a file holds. Open fills in what the headers say, and Read the rest.
type Recording struct {
	// Variant, if set, is a closer name than the format's own, such as EDF+.
	Variant string
	// Name, if set, is a better default name than the file's stem.
	Name     string
	Channels []Channel
	// Start is the recorder's clock at the first sample, held as UTC; zero if unknown.
	Start       time.Time
	Annotations []Annotation
	Warnings    []string
	// Read sends all samples to the sink. It is called at most once.
	Read func(Sink) error
}

// Kind is the type of a channel's raw numbers.
type Kind int

// The kinds: integers of up to 16 and 32 bits, and floats of 32 and 64.
const (
	ShortInts Kind = iota
	Ints
	Singles
	Doubles
)

// Channel is a signal as its file describes it.
type Channel struct {
	Label string
	// Index is its place in the file.
	Index int
	// Unit is spelt as in the file.
	Unit   string
	RateHz float64
	// Samples is zero while unknown.
	Samples int64
	Kind    Kind
	// A sample's value, in Unit, is Offset + Scale*raw.
	Scale, Offset float64
	// Min and Max are the recorder's range in Unit; both are zero when unknown.
	Min, Max float64
	// Uncalibrated says that no unit can apply, not even the user's.
	Uncalibrated bool
	// Segments is nil when there is no gap.
	Segments []timeline.Segment
}

// Annotation is a note in a recording. Times are seconds from the first sample, gaps included.
type Annotation struct {
	Onset, Duration float64
	Text            string
}

// Sink takes samples in order. A channel is a place in Recording.Channels.
type Sink interface {
	// Wants reports whether the channel's samples are kept; a reader may skip the others.
	Wants(channel int) bool
	Ints(channel int, raw []int32) error
	Floats(channel int, raw []float64) error
}

// maxWarnings keeps a file with a fault in every record from flooding the terminal.
const maxWarnings = 20

// Warn notes something that the user should know.
func (r *Recording) Warn(format string, args ...any) {
	if len(r.Warnings) < maxWarnings {
		r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
	} else if len(r.Warnings) == maxWarnings {
		r.Warnings = append(r.Warnings, "further warnings are left out")
	}
}

// Annotate adds an annotation, up to the limit.
func (r *Recording) Annotate(onset, duration float64, text string) error {
	if len(r.Annotations) == MaxAnnotations {
		return fmt.Errorf("it has more than the limit of %d annotations; split it or export it without them", MaxAnnotations)
	}
	r.Annotations = append(r.Annotations, Annotation{Onset: onset, Duration: duration, Text: text})
	return nil
}
