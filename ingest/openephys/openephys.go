// Package openephys reads the Binary format of the Open Ephys GUI: a folder that structure.oebin describes.
package openephys

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// Format is the package's entry in the list of formats.
var Format format.Format = openEphys{}

type openEphys struct{}

// entry describes a continuous stream or an event channel in structure.oebin.
type entry struct {
	Folder      string  `json:"folder_name"`
	Stream      string  `json:"stream_name"`
	RateHz      float64 `json:"sample_rate"`
	NumChannels int     `json:"num_channels"`
	Channels    []struct {
		Name     string  `json:"channel_name"`
		BitVolts float64 `json:"bit_volts"`
		Units    string  `json:"units"`
	} `json:"channels"`
}

type stream struct {
	entry
	data         *io.SectionReader
	numbers      *array // of the samples; nil if not kept
	firstChannel int
	firstNumber  int64
	frames       int64
}

type reader struct {
	in      *format.Input
	rec     *format.Recording
	streams []*stream
	events  []events
}

func (openEphys) Name() string { return "Open Ephys" }

func (openEphys) Detect(in *format.Input) bool {
	head := strings.TrimSpace(strings.Join(in.HeadLines(200), ""))
	return strings.HasPrefix(head, "{") && (strings.Contains(head, `"GUI version"`) || strings.Contains(head, `"bit_volts"`))
}

func readStructure(file *io.SectionReader) (structure struct{ Continuous, Events []entry }, err error) {
	const limit = 8 << 20
	if file.Size() > limit {
		return structure, fmt.Errorf("it is larger than the limit of %d MiB for structure.oebin", limit>>20)
	}
	text, err := textfile.NewReader(format.Stream(file))
	if err != nil {
		return structure, err
	}
	var all []byte
	for text.Scan() {
		all = append(all, text.Bytes()...)
	}
	if err := text.Err(); err != nil {
		return structure, err
	}
	if err := json.Unmarshal(all, &structure); err != nil {
		return structure, fmt.Errorf("it is not valid JSON of the Open Ephys layout (%w); %s", err, format.Damaged)
	}
	if n := len(structure.Continuous) + len(structure.Events); n > format.MaxChannels {
		return structure, fmt.Errorf("it lists %d streams, more than the limit of %d", n, format.MaxChannels)
	}
	return structure, nil
}

func (openEphys) Open(in *format.Input) (*format.Recording, error) {
	structure, err := readStructure(in.File)
	if err != nil {
		return nil, err
	}
	r := &reader{in: in, rec: &format.Recording{Name: recordingName(in.Path)}}
	r.rec.Read = r.read
	for _, e := range structure.Continuous {
		if err := r.addStream(e); err != nil {
			return nil, fmt.Errorf("stream %q: %w", e.Folder, err)
		}
	}
	if len(r.streams) == 0 {
		return nil, errors.New("none of its streams has a continuous.dat with samples; copy the recording's whole folder")
	}
	if len(r.streams) > 1 {
		r.rec.Warn("its %d streams are taken to start together; each label starts with its stream's name", len(r.streams))
		for _, s := range r.streams {
			for i := range s.Channels {
				c := &r.rec.Channels[s.firstChannel+i]
				c.Label = cmp.Or(s.Stream, strings.Trim(s.Folder, `/\`)) + " " + c.Label
			}
		}
	}
	for _, e := range structure.Events {
		if err := r.addEvents(e); err != nil {
			return nil, fmt.Errorf("events %q: %w", e.Folder, err)
		}
	}
	return r.rec, r.readStart()
}

var standardFolder = regexp.MustCompile(`^(recording\d+|experiment\d+|Record Node \d+)$`)

// recordingName joins the session's folder and the numbered ones below it.
func recordingName(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	dir, name := filepath.Dir(path), ""
	for ; standardFolder.MatchString(filepath.Base(dir)); dir = filepath.Dir(dir) {
		name = "_" + strings.Replace(filepath.Base(dir), "Record Node ", "node", 1) + name
	}
	return textfile.Decode([]byte(filepath.Base(dir) + name))
}

// companion opens a file under the recording's folder; it returns nil for one that is not there.
func (r *reader) companion(elem ...string) (*io.SectionReader, error) {
	path := filepath.FromSlash(strings.ReplaceAll(strings.Join(elem, "/"), `\`, "/"))
	if !filepath.IsLocal(path) {
		return nil, fmt.Errorf("its folder lies outside the recording; %s", format.Damaged)
	}
	file, err := r.in.Companion(filepath.Join(filepath.Dir(r.in.Path), path))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return file, err
}

// firstArray opens the first of the named arrays that exists; the names changed with version 0.6.
func (r *reader) firstArray(kind, folder string, names ...string) (*array, error) {
	for _, name := range names {
		file, err := r.companion(kind, folder, name)
		if err != nil {
			return nil, err
		}
		if file == nil {
			continue
		}
		a, err := openArray(file)
		if err != nil {
			r.rec.Warn("%s of %q is left out: %v", name, folder, err)
		}
		return a, nil
	}
	return nil, nil
}

func (r *reader) addStream(e entry) (err error) {
	s := &stream{entry: e, firstChannel: len(r.rec.Channels)}
	if s.data, err = r.companion("continuous", e.Folder, "continuous.dat"); err != nil {
		return err
	}
	if s.data == nil || s.data.Size() < int64(2*len(e.Channels)) {
		r.rec.Warn("stream %q is listed, but its continuous.dat is missing or empty", e.Folder)
		return nil
	}
	if e.NumChannels != len(e.Channels) || e.NumChannels == 0 {
		return fmt.Errorf("num_channels is %d, but %d channels are described; %s", e.NumChannels, len(e.Channels), format.Damaged)
	}
	if err := cmp.Or(format.CheckChannels(s.firstChannel+e.NumChannels), format.CheckRate(e.RateHz)); err != nil {
		return err
	}
	s.frames = s.data.Size() / int64(2*e.NumChannels)
	if s.data.Size()%int64(2*e.NumChannels) != 0 {
		r.rec.Warn("stream %q ends inside a sample; the %d whole ones are kept", e.Folder, s.frames)
	}
	if s.numbers, err = r.firstArray("continuous", e.Folder, "sample_numbers.npy", "timestamps.npy"); err != nil {
		return err
	}
	if !s.numbers.is('i', 8) || s.numbers.length == 0 {
		s.numbers = nil
		r.rec.Warn("stream %q has no sample numbers, so any dropped samples go unnoticed", e.Folder)
	} else if s.numbers.length != s.frames {
		r.rec.Warn("stream %q has %d samples but %d sample numbers", e.Folder, s.frames, s.numbers.length)
	}
	for _, c := range e.Channels {
		if c.BitVolts <= 0 {
			return fmt.Errorf("channel %q has bit_volts of %g; %s", c.Name, c.BitVolts, format.Damaged)
		}
		r.rec.Channels = append(r.rec.Channels, format.Channel{
			Label: c.Name, Index: len(r.rec.Channels), Unit: cmp.Or(c.Units, usualUnit(c.Name)), RateHz: e.RateHz, Samples: s.frames,
			Kind: format.ShortInts, Scale: c.BitVolts, Min: -32768 * c.BitVolts, Max: 32767 * c.BitVolts,
		})
	}
	r.streams = append(r.streams, s)
	return nil
}

// usualUnit is that of bit_volts where a plugin states none: microvolts for a headstage's channels, and volts for the board's inputs.
func usualUnit(name string) string {
	switch strings.TrimRight(strings.ToUpper(name[strings.LastIndex(name, "_")+1:]), "0123456789") {
	case "CH":
		return "uV"
	case "ADC", "AUX":
		return "V"
	}
	return ""
}

func (r *reader) read(sink format.Sink) error {
	for _, s := range r.streams {
		runs, err := s.findRuns(r.rec)
		if err != nil {
			return fmt.Errorf("stream %q: %w", s.Folder, err)
		}
		segments := runs.Segments(s.frames, 1, s.RateHz)
		for i := range s.Channels {
			r.rec.Channels[s.firstChannel+i].Segments = segments
		}
		if err := (&format.Decoder{Coding: format.Int16, Sink: sink}).Interleaved(s.data, 0, s.frames, s.firstChannel, len(s.Channels)); err != nil {
			return err
		}
	}
	return r.readEvents()
}

// findRuns takes a jump in the sample numbers for a gap. Where they start again, the samples follow on.
func (s *stream) findRuns(rec *format.Recording) (*format.Runs, error) {
	runs := &format.Runs{}
	if s.numbers == nil {
		return runs, nil
	}
	var frame, last int64
	return runs, s.numbers.each(s.frames, func(item []byte) (err error) {
		switch number := int64(binary.LittleEndian.Uint64(item)); {
		case frame == 0:
			s.firstNumber, last = number, number
		case number <= last:
			rec.Warn("its sample numbers go back from %d to %d; the samples are taken to follow on, and events to count from there", last, number)
			s.firstNumber, last = s.firstNumber+number-(last+1), number
		case number > last+1:
			err = runs.Break(frame, (float64(number)-float64(s.firstNumber))/s.RateHz)
			fallthrough
		default:
			last = number
		}
		frame++
		return err
	})
}
