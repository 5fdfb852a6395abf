package openephys

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// Continuous is the entry in the list of formats for Open Ephys's own older one, which has a file for each channel.
var Continuous format.Format = continuous{}

type continuous struct{}

const (
	textBytes, recordBytes, recordSamples, edgeBytes = 1024, 2070, 1024, 16
	recordEnd                                        = "\x00\x01\x02\x03\x04\x05\x06\x07\x08\xff"
)

func (continuous) Name() string { return "Open Ephys continuous" }

func (continuous) Detect(in *format.Input) bool {
	return bytes.HasPrefix(in.Head, []byte("header.format = 'Open Ephys"))
}

var (
	headerLine = regexp.MustCompile(`header\.(\w+) = '?([^';]*)'?;`)
	// Headstage channels are in microvolts, and the other inputs in volts.
	inVolts     = regexp.MustCompile(`ADC|AUX`)
	messageLine = regexp.MustCompile(`^(\d{1,18}),? (.+)`)
	clockNote   = regexp.MustCompile(`(?i)^(software time|start time for|processor: )`)
)

func textHeader(head []byte) map[string]string {
	values := map[string]string{}
	for _, match := range headerLine.FindAllStringSubmatch(format.Fields{Bytes: head}.Text(0, textBytes), -1) {
		values[match[1]] = match[2]
	}
	return values
}

type continuousReader struct {
	rec   *format.Recording
	files []format.Sibling
	// origin is the file's time at the first sample.
	origin float64
}

func (continuous) Open(in *format.Input) (*format.Recording, error) {
	own := textHeader(in.Head)
	if own["bitVolts"] == "" && len(in.Head) >= textBytes || own["channelType"] == "Event" || own["num_channels"] != "" {
		return nil, fmt.Errorf("%w: it holds Open Ephys's events or spikes; the signal is in the .continuous files", format.ErrNotRecording)
	}
	files, err := format.Siblings(in, textBytes+7, func(head []byte) (string, string) {
		h := textHeader(head)
		if len(head) < textBytes+8 || h["bitVolts"] == "" {
			return "", ""
		}
		day, _, _ := strings.Cut(h["date_created"], " ")
		return fmt.Sprint(day, h["sampleRate"], format.Fields{Bytes: head}.Int64(textBytes)), h["channel"]
	})
	if err != nil {
		return nil, err
	}
	r := &continuousReader{rec: &format.Recording{}, files: files, origin: math.Inf(1)}
	if err := format.EachSibling(files, func(_ int, file *io.SectionReader) error { return r.addChannel(file) }); err != nil {
		return nil, err
	}
	// A file is named processor_stream_channel, and from the second experiment on ends in that one's number.
	prefix, experiment, _ := strings.Cut(strings.TrimSuffix(filepath.Base(in.Path), filepath.Ext(in.Path)), "_"+own["channel"])
	if len(files) > 1 {
		r.rec.Name = format.FolderName(in.Path) + experiment
	}
	for _, layout := range []string{"2-Jan-2006 15:04:05", "2-Jan-2006 150405"} {
		if start, err := time.Parse(layout, own["date_created"]); err == nil {
			r.rec.Start = start
		}
	}
	var beside [3]*io.SectionReader
	for i, name := range []string{prefix, "all_channels", "messages"} {
		if beside[i], err = in.Companion(filepath.Join(filepath.Dir(in.Path), name+experiment+".events")); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	r.rec.Read = func(sink format.Sink) error {
		if err := format.EachSibling(files, func(i int, _ *io.SectionReader) error { return r.readChannel(sink, i) }); err != nil {
			return err
		}
		return cmp.Or(r.readEdges(cmp.Or(beside[0], beside[1])), r.readMessages(beside[2]))
	}
	return r.rec, nil
}

func (r *continuousReader) addChannel(file *io.SectionReader) error {
	head, err := format.ReadFields(file, 0, textBytes+recordBytes, false)
	if err != nil {
		return err
	}
	h := textHeader(head.Bytes)
	c := format.Channel{Label: h["channel"], Index: len(r.rec.Channels), Unit: "uV", Samples: (file.Size() - textBytes) / recordBytes * recordSamples}
	c.RateHz, _ = strconv.ParseFloat(h["sampleRate"], 64)
	if c.Scale, _ = strconv.ParseFloat(h["bitVolts"], 64); !(c.Scale > 0) {
		return fmt.Errorf("its header gives no gain; %s", format.Damaged)
	}
	if inVolts.MatchString(c.Label) {
		c.Unit = "V"
	}
	if (file.Size()-textBytes)%recordBytes != 0 {
		r.rec.Warn("its last record of samples is cut short, and is left out")
	}
	r.origin, r.rec.Channels = min(r.origin, float64(head.Int64(textBytes))/c.RateHz), append(r.rec.Channels, c)
	return format.CheckRate(c.RateHz)
}

func (r *continuousReader) readChannel(sink format.Sink, i int) error {
	if !sink.Wants(i) {
		return nil
	}
	c := r.rec.Channels[i]
	decoder, stamps := format.Decoder{Coding: format.Int16BigEndian, Sink: sink}, format.Stamps{RateHz: c.RateHz}
	err := format.ReadFrames(r.files[i].File, textBytes, c.Samples/recordSamples, recordBytes, func(data []byte) (err error) {
		for ; len(data) > 0 && err == nil; data = data[recordBytes:] {
			record := format.Fields{Bytes: data}
			if record.Uint16(8) != recordSamples || string(data[recordBytes-len(recordEnd):recordBytes]) != recordEnd {
				return fmt.Errorf("the record after sample %d lacks its length or its end mark; %s", stamps.Samples, format.Damaged)
			}
			err = cmp.Or(stamps.Add(float64(record.Int64(0))/c.RateHz-r.origin, recordSamples), decoder.Send(i, data[12:], recordSamples, 2))
		}
		return err
	})
	stamps.Finish(r.rec, i)
	return err
}

func (r *continuousReader) time(sampleNumber int64) float64 {
	return float64(sampleNumber)/r.rec.Channels[0].RateHz - r.origin
}

func (r *continuousReader) readEdges(file *io.SectionReader) error {
	const typeTTL = 3
	if file == nil {
		return nil
	}
	edges := format.Edges{Recording: r.rec}
	err := format.ReadFrames(file, textBytes, max(file.Size()-textBytes, 0)/edgeBytes, edgeBytes, func(data []byte) error {
		for ; len(data) > 0; data = data[edgeBytes:] {
			if event := (format.Fields{Bytes: data}); event.Uint8(10) == typeTTL {
				edges.Add(fmt.Sprint("TTL ", event.Uint8(13)+1), r.time(event.Int64(0)), event.Uint8(12) != 0)
			}
		}
		return nil
	})
	return cmp.Or(err, edges.Finish())
}

func (r *continuousReader) readMessages(file *io.SectionReader) error {
	if file == nil {
		return nil
	}
	lines := bufio.NewScanner(format.Stream(file))
	lines.Buffer(nil, 1<<20)
	for lines.Scan() {
		match := messageLine.FindStringSubmatch(textfile.Decode(bytes.Trim(lines.Bytes(), "\x00 \r")))
		if match == nil || clockNote.MatchString(match[2]) {
			continue
		}
		number, _ := strconv.ParseInt(match[1], 10, 64)
		if err := r.rec.Annotate(r.time(number), 0, match[2]); err != nil {
			return err
		}
	}
	return format.Unreadable(lines.Err())
}
