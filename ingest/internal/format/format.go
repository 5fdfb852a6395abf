// Package format is what the readers of recording formats have in common.
package format

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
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

// ErrNeedsLayout is wrapped by the error for a matrix that does not show which way its channels run.
var ErrNeedsLayout = errors.New("give --layout columns or --layout rows if each is a channel, " +
	"and --layout epoch-rows or --layout epoch-columns if they are pieces of one channel that follow each other")

// Layout says what the rows and columns of a matrix are.
type Layout string

// The layouts: a channel in each column or row, or an epoch of a single channel in each.
const (
	ChannelColumns Layout = "columns"
	ChannelRows    Layout = "rows"
	EpochColumns   Layout = "epoch-columns"
	EpochRows      Layout = "epoch-rows"
)

// Input is a file to read, with what the user said about it.
type Input struct {
	Path string
	File *io.SectionReader
	// Head is the start of File.
	Head []byte
	// RateHz is the sampling rate that the user gave, or zero.
	RateHz float64
	// Layout is the one that the user gave, or empty.
	Layout Layout
	// InFolder says that a search met the file, so a doubtful one is not taken for a recording.
	InFolder bool
	// Peek returns up to size bytes from the start of a file that may be no part of the recording, or nothing.
	Peek func(path string, size int) []byte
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
	Start time.Time
	// StartInUTC says that this clock keeps UTC, not the lab's time.
	StartInUTC  bool
	Annotations []Annotation
	Warnings    []string
	// Simulated is set if the file says that eegdb made its signal up.
	Simulated bool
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
	text := fmt.Sprintf(format, args...)
	if slices.Contains(r.Warnings, text) {
		return
	}
	if len(r.Warnings) < maxWarnings {
		r.Warnings = append(r.Warnings, text)
	} else if len(r.Warnings) == maxWarnings {
		r.Warnings = append(r.Warnings, "further warnings are left out")
	}
}

// Annotate adds an annotation, up to the limit.
func (r *Recording) Annotate(onset, duration float64, text string) error {
	if len(r.Annotations) == MaxAnnotations {
		return fmt.Errorf("it has more than the limit of %d annotations; split it or export it without them", MaxAnnotations)
	}
	if !(math.Abs(onset) < math.MaxFloat32 && duration >= 0 && duration < math.MaxFloat32) {
		return fmt.Errorf("the event %q has an impossible time; %s", text, Damaged)
	}
	r.Annotations = append(r.Annotations, Annotation{Onset: onset, Duration: duration, Text: text})
	return nil
}
