// Package intan reads Intan Technologies' RHD files, as its "RHD Data File Formats" describes them.
package intan

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"regexp"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// Format is the package's entry in the list of formats.
var Format format.Format = intan{}

type intan struct{}

func (intan) Name() string { return "Intan" }

func (intan) Detect(in *format.Input) bool {
	return bytes.HasPrefix(in.Head, []byte("\x02\x27\x91\xc6"))
}

const microvoltsPerCount = 0.195

// slot is where a channel's samples lie in a data block.
type slot struct {
	offset, samples int
	coding          format.Coding
}

type reader struct {
	*header
	file  *io.SectionReader
	rec   *format.Recording
	slots []slot
	// digital is where the words of the digital inputs and outputs lie, and state their last values.
	digital, state [signalTypes]int
	blockBytes     int
	stamps         format.Stamps
	// tick is the time of the last stamp, counted from the first sample. The 32-bit stamps start again after 40 hours at 30 kHz.
	tick, lastStamp int64
}

func (intan) Open(in *format.Input) (*format.Recording, error) {
	h, err := readHeader(in.File)
	if err != nil {
		return nil, err
	}
	r := &reader{header: h, file: in.File, rec: &format.Recording{Start: startInName(in.Path)}, stamps: format.Stamps{RateHz: h.rate}}
	if h.size == in.File.Size() {
		return r.rec, r.openFolder(in)
	}
	if err := r.layOutBlock(); err != nil {
		return nil, err
	}
	blocks := (in.File.Size() - h.size) / int64(r.blockBytes)
	if blocks == 0 || len(r.slots) == 0 {
		return nil, fmt.Errorf("it ends early, before its first samples; %s", format.Damaged)
	}
	if h.size+blocks*int64(r.blockBytes) != in.File.Size() {
		r.rec.Warn("its last block of samples is cut short, and is left out")
	}
	for i, s := range r.slots {
		r.rec.Channels[i].Samples = blocks * int64(s.samples)
	}
	r.rec.Read = func(sink format.Sink) error { return r.readBlocks(sink, blocks) }
	return r.rec, nil
}

var stampInName = regexp.MustCompile(`_(\d{6}_\d{6})\D*$`)

// startInName reads the time that Intan's software adds to a file's or folder's name; the header has none.
func startInName(path string) (start time.Time) {
	for _, name := range []string{filepath.Base(path), format.FolderName(path)} {
		if match := stampInName.FindStringSubmatch(name); match != nil {
			start, _ = time.Parse("060102_150405", match[1])
			return start
		}
		if name != "info.rhd" {
			break
		}
	}
	return start
}

func (r *reader) layOutBlock() error {
	r.blockBytes = 4 * r.blockSamples
	add := func(inputs []input, samples int, coding format.Coding, unit string, scale, zero float64) {
		for _, in := range inputs {
			r.rec.Channels = append(r.rec.Channels, format.Channel{
				Label: in.label, Index: len(r.slots), Unit: unit, RateHz: r.rate * float64(samples) / float64(r.blockSamples),
				Kind: coding.Kind(), Scale: scale, Offset: zero * scale,
			})
			r.slots = append(r.slots, slot{offset: r.blockBytes, samples: samples, coding: coding})
			r.blockBytes += 2 * samples
		}
	}
	add(r.inputs[amplifier], r.blockSamples, format.Offset16, "uV", microvoltsPerCount, 0)
	for i := range r.rec.Channels {
		r.rec.Channels[i].Min, r.rec.Channels[i].Max = -32768*microvoltsPerCount, 32767*microvoltsPerCount
	}
	add(r.inputs[auxiliary], r.blockSamples/4, format.Offset16, "V", 37.4e-6, 32768)
	add(r.inputs[supply], 1, format.Offset16, "V", 74.8e-6, 32768)
	for i := range r.temperatures {
		add([]input{{label: fmt.Sprint("temperature-", i+1)}}, 1, format.Int16, "°C", 0.01, 0)
	}
	switch r.boardMode {
	case 1:
		add(r.inputs[board], r.blockSamples, format.Offset16, "V", 152.59e-6, 0)
	case 13:
		add(r.inputs[board], r.blockSamples, format.Offset16, "V", 312.5e-6, 0)
	default:
		add(r.inputs[board], r.blockSamples, format.Offset16, "V", 50.354e-6, 32768)
	}
	for _, kind := range []int{digitalIn, digitalOut} {
		if len(r.inputs[kind]) > 0 {
			r.digital[kind] = r.blockBytes
			r.blockBytes += 2 * r.blockSamples
		}
	}
	return format.CheckRate(r.rate / float64(r.blockSamples))
}

// stamp notes samples that begin at a time stamp, and returns their time.
func (r *reader) stamp(stamp int64, samples int) (float64, error) {
	if r.stamps.Samples > 0 {
		r.tick += int64(int32(stamp - r.lastStamp))
	}
	r.lastStamp = stamp
	return float64(r.tick) / r.rate, r.stamps.Add(float64(r.tick)/r.rate, int64(samples))
}

func (r *reader) readBlocks(sink format.Sink, blocks int64) error {
	decoder := format.Decoder{Sink: sink}
	edges := format.Edges{Recording: r.rec}
	err := format.ReadFrames(r.file, r.size, blocks, r.blockBytes, func(data []byte) error {
		for ; len(data) > 0; data = data[r.blockBytes:] {
			block := format.Fields{Bytes: data}
			if int32(block.Int32(4)-block.Int32(0)) != 1 {
				return fmt.Errorf("its time stamps stop counting after sample %d; %s", r.stamps.Samples, format.Damaged)
			}
			onset, err := r.stamp(block.Int32(0), r.blockSamples)
			for i := 0; i < len(r.slots) && err == nil; i++ {
				decoder.Coding = r.slots[i].coding
				err = decoder.Send(i, data[r.slots[i].offset:], r.slots[i].samples, 2)
			}
			if err != nil {
				return err
			}
			r.findEdges(&edges, block, onset)
		}
		return nil
	})
	if err != nil {
		return err
	}
	r.finish()
	return edges.Finish()
}

func (r *reader) finish() {
	r.stamps.Finish(r.rec, 0)
	for i, s := range r.slots {
		c := &r.rec.Channels[i]
		c.Segments, c.Samples = r.stamps.Segments(int64(r.blockSamples/s.samples)), r.stamps.Samples*int64(s.samples)/int64(r.blockSamples)
	}
}

func (r *reader) findEdges(edges *format.Edges, block format.Fields, onset float64) {
	for _, kind := range []int{digitalIn, digitalOut} {
		for i := 0; r.digital[kind] > 0 && i < r.blockSamples; i++ {
			word := block.Uint16(r.digital[kind] + 2*i)
			for n := 0; word != r.state[kind] && n < len(r.inputs[kind]); n++ {
				if line := r.inputs[kind][n]; (word^r.state[kind])>>line.bit&1 == 1 {
					edges.Add(line.label, onset+float64(i)/r.rate, word>>line.bit&1 == 1)
				}
			}
			r.state[kind] = word
		}
	}
}

// openFolder reads the amplifiers of a recording that has a file for each type of signal, or for each channel.
func (r *reader) openFolder(in *format.Input) error {
	open := func(name string) (*io.SectionReader, error) {
		return in.Companion(filepath.Join(filepath.Dir(in.Path), name))
	}
	inputs := r.inputs[amplifier]
	times, err := open("time.dat")
	if err != nil || len(inputs) == 0 {
		return fmt.Errorf("it is a header without amplifier samples; put time.dat and amplifier.dat, or the amp-*.dat files, back beside it")
	}
	files := make([]*io.SectionReader, 1)
	if files[0], err = open("amplifier.dat"); errors.Is(err, fs.ErrNotExist) {
		files, err = make([]*io.SectionReader, len(inputs)), nil
		for i := 0; i < len(inputs) && err == nil; i++ {
			files[i], err = open("amp-" + filepath.Base(inputs[i].nativeName) + ".dat")
		}
	}
	if err != nil {
		return fmt.Errorf("its samples are missing (%w); put them back beside it", err)
	}
	perFile, samples := len(inputs)/len(files), times.Size()/4
	for _, file := range files {
		samples = min(samples, file.Size()/int64(2*perFile))
	}
	if samples < times.Size()/4 {
		r.rec.Warn("time.dat counts %d samples, and only the %d that every channel has are kept", times.Size()/4, samples)
	}
	for i, input := range inputs {
		r.rec.Channels = append(r.rec.Channels, format.Channel{Label: input.label, Index: i, Unit: "uV", RateHz: r.rate, Samples: samples, Scale: microvoltsPerCount})
		r.slots = append(r.slots, slot{samples: r.blockSamples})
	}
	if len(r.inputs[auxiliary])+len(r.inputs[board])+len(r.inputs[digitalIn]) > 0 {
		r.rec.Warn("of a recording in several files, only the amplifier channels are read")
	}
	r.rec.Name = format.FolderName(in.Path)
	r.rec.Read = func(sink format.Sink) error {
		err := format.ReadFrames(times, 0, samples, 4, func(data []byte) (err error) {
			for at := 0; at < len(data) && err == nil; at += 4 {
				_, err = r.stamp(format.Fields{Bytes: data}.Int32(at), 1)
			}
			return err
		})
		decoder := format.Decoder{Coding: format.Int16, Sink: sink}
		for i, file := range files {
			err = cmp.Or(err, decoder.Interleaved(file, 0, samples, i*perFile, perFile))
		}
		r.finish()
		return err
	}
	return nil
}
