// Package neuralynx reads continuously sampled channels (.ncs) and their events (.nev), as "Neuralynx Data File Formats" describes them.
package neuralynx

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// Format is the package's entry in the list of formats.
var Format format.Format = neuralynx{}

type neuralynx struct{}

const headerBytes, recordBytes, recordSamples, eventBytes = 16384, 1044, 512, 184

func (neuralynx) Name() string { return "Neuralynx" }

func (neuralynx) Detect(in *format.Input) bool {
	return bytes.HasPrefix(in.Head, []byte("######## Neuralynx"))
}

// header is the text at the start of a file, with lines such as "-ADBitVolts 3.05e-7".
type header string

func headerOf(head []byte) header { return header(format.Fields{Bytes: head}.Text(0, headerBytes)) }

func (h header) value(key string) string {
	for line := range strings.Lines(string(h)) {
		if words := strings.Fields(line); len(words) > 1 && strings.EqualFold(words[0], "-"+key) {
			return strings.Trim(strings.Join(words[1:], " "), `"`)
		}
	}
	return ""
}

func (h header) number(key string) float64 {
	value, _ := strconv.ParseFloat(h.value(key), 64)
	return value
}

var timeOpened = regexp.MustCompile(`Time Opened:? \(m/d/y\): (\S+)\s+(?:\(h:m:s\.ms\)|At Time:) (\d+:\d+:\d+)`)

func (h header) created() time.Time {
	created, _ := time.Parse("2006/1/2 15:4:5", h.value("TimeCreated"))
	if match := timeOpened.FindStringSubmatch(string(h)); match != nil {
		created, _ = time.Parse("1/2/2006 15:4:5", match[1]+" "+match[2])
	}
	return created
}

type channel struct {
	file    *io.SectionReader
	records int64
}

type reader struct {
	rec      *format.Recording
	channels []channel
	// origin is the time stamp of the first sample, in microseconds.
	origin int64
}

var partSuffix = regexp.MustCompile(`_\d{4}$`)

func (neuralynx) Open(in *format.Input) (*format.Recording, error) {
	own := headerOf(in.Head)
	if size := own.number("RecordSize"); size != recordBytes && (size != 0 || !strings.EqualFold(filepath.Ext(in.Path), ".ncs")) {
		return nil, fmt.Errorf("%w: it holds Neuralynx's events, spikes or video tracking; the signal is in the .ncs files", format.ErrNotRecording)
	}
	if in.File.Size() == headerBytes {
		return nil, fmt.Errorf("%w: nothing was recorded on this channel", format.ErrNotRecording)
	}
	// A session's files are opened within moments of each other, so the first record's stamp tells which belong together.
	files, err := format.Siblings(in, headerBytes+7, func(head []byte) (string, string) {
		if len(head) < headerBytes+8 {
			return "", ""
		}
		h := headerOf(head)
		return fmt.Sprint(h.value("SessionUUID"), h.created().Format(time.DateOnly), format.Fields{Bytes: head}.Int64(headerBytes)/60e6), h.value("AcqEntName")
	})
	if err != nil {
		return nil, err
	}
	r := &reader{rec: &format.Recording{}, origin: math.MaxInt64}
	if err := format.EachSibling(files, func(_ int, file *io.SectionReader) error { return r.addChannel(file) }); err != nil {
		return nil, err
	}
	part := partSuffix.FindString(strings.TrimSuffix(in.Path, filepath.Ext(in.Path)))
	if len(files) > 1 {
		r.rec.Name = format.FolderName(in.Path) + part
	}
	r.settleStart(own)
	events, err := in.Companion(filepath.Join(filepath.Dir(in.Path), "Events"+part+".nev"))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	r.rec.Read = func(sink format.Sink) error {
		for i := range r.channels {
			if err := r.readChannel(sink, i); err != nil {
				return err
			}
		}
		return r.readEvents(events)
	}
	return r.rec, nil
}

func (r *reader) addChannel(file *io.SectionReader) error {
	const recordsToSee = 16
	c := channel{file: file, records: (file.Size() - headerBytes) / recordBytes}
	head, err := format.ReadFields(file, 0, headerBytes+min(max(c.records, 1), recordsToSee)*recordBytes, false)
	if err != nil {
		return err
	}
	h, first := headerOf(head.Bytes), head.From(headerBytes)
	out := format.Channel{
		Label: h.value("AcqEntName"), Index: len(r.channels), Unit: "uV", Scale: h.number("ADBitVolts") * 1e6,
		RateHz: cmp.Or(h.number("SamplingFrequency"), float64(first.Uint32(12))),
	}
	if err := format.CheckRate(out.RateHz); err != nil {
		return err
	}
	var steps []float64
	for at := 0; at+2*recordBytes <= len(first.Bytes); at += recordBytes {
		if first.Uint32(at+16) == recordSamples {
			steps = append(steps, float64(first.Int64(at+recordBytes)-first.Int64(at)))
		}
	}
	// Older systems sample at whole microseconds, a few per cent from the rate that they state.
	if slices.Sort(steps); len(steps) >= 3 {
		measured := recordSamples * 1e6 / steps[len(steps)/2]
		if off := math.Abs(measured/out.RateHz - 1); off > 5e-4 && off < 0.05 && measured <= format.MaxRateHz && measured >= format.MinRateHz {
			r.rec.Warn("its time stamps show %.3f Hz, which is used in place of the %g Hz in its header", measured, out.RateHz)
			out.RateHz = measured
		}
	}
	if out.Scale == 0 {
		out.Unit, out.Scale = "", 1
	}
	out.Min, out.Max = -h.number("ADMaxValue")*out.Scale, h.number("ADMaxValue")*out.Scale
	if strings.EqualFold(h.value("InputInverted"), "true") {
		out.Scale = -out.Scale
	}
	if (file.Size()-headerBytes)%recordBytes != 0 {
		r.rec.Warn("its last record of samples is cut short, and is left out")
	}
	r.origin = min(r.origin, first.Int64(0))
	r.channels, r.rec.Channels = append(r.channels, c), append(r.rec.Channels, out)
	return nil
}

// settleStart prefers a stamp that is a date. Other stamps count from the system's start, and leave only the file's creation.
func (r *reader) settleStart(h header) {
	created, stamp := h.created(), time.UnixMicro(r.origin).UTC()
	if stamp.Year() < 2000 || stamp.Year() > 2200 {
		if r.rec.Start = created; !created.IsZero() {
			r.rec.Warn("its start is when the file was opened, which may be before recording began; the sheet's column started_at can correct it")
		}
		return
	}
	late := stamp.Sub(created)
	r.rec.Start, r.rec.StartInUTC = stamp, late < -time.Minute || late > 25*time.Minute
}

func (r *reader) readChannel(sink format.Sink, i int) error {
	if !sink.Wants(i) {
		return nil
	}
	decoder, stamps := format.Decoder{Coding: format.Int16, Sink: sink}, format.Stamps{RateHz: r.rec.Channels[i].RateHz}
	err := format.ReadFrames(r.channels[i].file, headerBytes, r.channels[i].records, recordBytes, func(data []byte) (err error) {
		for ; len(data) > 0 && err == nil; data = data[recordBytes:] {
			record := format.Fields{Bytes: data}
			valid := record.Uint32(16)
			if valid > recordSamples {
				return fmt.Errorf("a record claims %d samples, and can hold %d; %s", valid, recordSamples, format.Damaged)
			}
			err = cmp.Or(stamps.Add(float64(record.Int64(0)-r.origin)/1e6, valid), decoder.Send(i, data[20:], int(valid), 2))
		}
		return err
	})
	stamps.Finish(r.rec, i)
	return err
}

func (r *reader) readEvents(file *io.SectionReader) error {
	if file == nil {
		return nil
	}
	count := max(file.Size()-headerBytes, 0) / eventBytes
	if count > format.MaxAnnotations {
		r.rec.Warn("the file of events beside it has over %d, and is left out", format.MaxAnnotations)
		return nil
	}
	return format.ReadFrames(file, headerBytes, count, eventBytes, func(data []byte) (err error) {
		for ; len(data) > 0 && err == nil; data = data[eventBytes:] {
			event := format.Fields{Bytes: data}
			if onset := float64(event.Int64(6)-r.origin) / 1e6; onset >= 0 {
				err = r.rec.Annotate(onset, 0, cmp.Or(event.Text(56, 128), fmt.Sprint("TTL ", event.Uint16(16))))
			}
		}
		return err
	})
}
