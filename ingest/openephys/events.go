package openephys

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// events is a channel of messages or TTL edges, timed by one stream's sample numbers.
type events struct {
	stream          *stream
	numbers, values *array
}

func (r *reader) addEvents(e entry) error {
	numbers, err := r.firstArray("events", e.Folder, "sample_numbers.npy", "timestamps.npy")
	if err != nil || numbers == nil || numbers.length == 0 {
		return err
	}
	values, err := r.firstArray("events", e.Folder, "text.npy", "states.npy", "channel_states.npy")
	if err != nil {
		return err
	}
	i := slices.IndexFunc(r.streams, func(s *stream) bool {
		return s.numbers != nil && s.RateHz == e.RateHz && (len(r.streams) == 1 || e.Stream != "" && s.Stream == e.Stream)
	})
	if i < 0 || values == nil || !numbers.is('i', 8) || values.kind != 'S' && !values.is('i', 2) {
		r.rec.Warn("the events in %q are left out: they are not messages or TTL edges timed by one of the streams", e.Folder)
		return nil
	}
	r.events = append(r.events, events{stream: r.streams[i], numbers: numbers, values: values})
	return nil
}

func (r *reader) readEvents() error {
	for _, e := range r.events {
		next, count := len(r.rec.Annotations), min(e.numbers.length, e.values.length)
		err := e.numbers.each(count, func(item []byte) error {
			return r.rec.Annotate((float64(int64(binary.LittleEndian.Uint64(item)))-float64(e.stream.firstNumber))/e.stream.RateHz, 0, "")
		})
		if err != nil {
			return err
		}
		err = e.values.each(count, func(item []byte) error {
			r.rec.Annotations[next].Text = e.text(item)
			next++
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (e events) text(item []byte) string {
	if e.values.kind == 'S' {
		return textfile.Decode(bytes.TrimRight(item, "\x00"))
	}
	line := int(int16(binary.LittleEndian.Uint16(item)))
	if line < 0 {
		return fmt.Sprintf("TTL %d off", -line)
	}
	return fmt.Sprintf("TTL %d on", line)
}

var softwareTime = regexp.MustCompile(`1970 UTC\): (\d{12,13})\b`)

func (r *reader) readStart() error {
	file, err := r.companion("sync_messages.txt")
	if file == nil {
		return err
	}
	head := make([]byte, min(file.Size(), 4096))
	if err := format.ReadFull(file, head, 0); err != nil {
		return err
	}
	if match := softwareTime.FindSubmatch(head); match != nil {
		milliseconds, _ := strconv.ParseInt(string(match[1]), 10, 64)
		r.rec.Start, r.rec.StartInUTC = time.UnixMilli(milliseconds).UTC(), true
	}
	return nil
}
