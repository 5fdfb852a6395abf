package live

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/swds"
	"github.com/eegdb/eegdb/internal/file/edfwrite"
	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/timeline"
)

const rate = 400

// rat returns twenty simulated minutes, and their discharges.
func rat(seed uint64) ([]float32, []features.Interval) {
	r := simulate.New(simulate.Rat(seed, 1200, rate))
	return r.Samples().Values, r.Intervals(simulate.SWD)
}

func interleave(channels ...[]float32) (data []byte) {
	for i := range channels[0] {
		for _, c := range channels {
			data = binary.LittleEndian.AppendUint32(data, math.Float32bits(c[i]))
		}
	}
	return data
}

func options(out io.Writer, messages *[]string) Options {
	return Options{
		Params: swds.Extractor{}.Defaults(features.Rat).(*swds.Params), Out: out,
		Notify: func(message string) { *messages = append(*messages, message) },
	}
}

func read(t *testing.T, raw Raw, in io.Reader) (out string, messages []string) {
	t.Helper()
	var text strings.Builder
	if err := raw.Read(t.Context(), in, options(&text, &messages)); err != nil {
		t.Fatal(err)
	}
	return text.String(), messages
}

// expect checks that a channel's lines begin and end each of the discharges, and nothing else.
func expect(t *testing.T, out, channel string, truth []features.Interval) {
	t.Helper()
	var lines []Line
	for text := range strings.Lines(out) {
		var line Line
		if err := json.Unmarshal([]byte(text), &line); err != nil || line.Kind != "swd" {
			t.Fatalf("%q: %v", text, err)
		}
		if line.Channel == channel {
			lines = append(lines, line)
		}
	}
	if len(truth) == 0 || len(lines) != 2*len(truth) {
		t.Fatalf("%s: want two lines for each of %v, got\n%s", channel, truth, out)
	}
	for i, v := range truth {
		begin, end := lines[2*i], lines[2*i+1]
		if begin.DurationS != 0 || begin.OnsetS != end.OnsetS || math.Abs(begin.OnsetS-v.Onset) > 0.8 ||
			begin.SeenS > v.Onset+1.5 || math.Abs(end.OnsetS+end.DurationS-v.End) > 0.8 || end.SeenS > v.End+3.5 {
			t.Errorf("%s: %v gave %+v and %+v", channel, v, begin, end)
		}
	}
}

func TestPiecesChangeNothing(t *testing.T) {
	a, truthA := rat(1)
	b, truthB := rat(2)
	data, raw := interleave(a, b, a), Raw{rate, 3, "float32"}
	want, messages := read(t, raw, bytes.NewReader(data))
	expect(t, want, "ch1", truthA)
	expect(t, want, "ch2", truthB)
	for _, size := range []int{37, 4001} {
		var pieces []io.Reader
		for piece := range slices.Chunk(data, size) {
			pieces = append(pieces, bytes.NewReader(piece))
		}
		if got, _ := read(t, raw, iotest.DataErrReader(io.MultiReader(pieces...))); got != want || len(messages) > 0 {
			t.Errorf("pieces of %d bytes gave\n%s%v", size, got, messages)
		}
	}
}

func TestGapsAndArtefactsAreRiddenOut(t *testing.T) {
	x, truth := rat(1)
	for i, v := range truth {
		// Each fault ends two seconds before a discharge, and single samples are lost within it.
		fault := []float64{math.NaN(), 0, math.Inf(1), 1e30, 30_000}[i%5]
		from := v.Onset - 20
		if i > 0 {
			from = max(from, truth[i-1].End+3)
		}
		for k := max(int(from*rate), 0); k < int((v.Onset-2)*rate); k++ {
			x[k] = float32(fault)
		}
		x[int((v.Onset+0.4)*rate)], x[int((v.Onset+1)*rate)] = float32(math.NaN()), float32(math.Inf(-1))
	}
	out, _ := read(t, Raw{rate, 1, "float32"}, bytes.NewReader(interleave(x)))
	expect(t, out, "ch1", truth)
}

func TestIntegers(t *testing.T) {
	x, truth := rat(1)
	var data []byte
	for _, v := range x {
		data = binary.LittleEndian.AppendUint16(data, uint16(int16(max(min(v-9000, 32767), -32768))))
	}
	out, messages := read(t, Raw{rate, 1, "int16"}, bytes.NewReader(append(data, 0)))
	expect(t, out, "ch1", truth)
	if len(messages) != 1 || !strings.Contains(messages[0], "1 byte too few") {
		t.Errorf("a stray byte gave %q", messages)
	}
	if _, messages := read(t, Raw{rate, 1, "float32"}, bytes.NewReader(data)); len(messages) != 1 || !strings.Contains(messages[0], "--samples int16") {
		t.Errorf("integers read as floats gave %q", messages)
	}
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestASlowReaderDoesNotHoldUpTheInput(t *testing.T) {
	x, truth := rat(1)
	in, recorder := io.Pipe()
	sent := make(chan struct{})
	go func() {
		_, err := recorder.Write(interleave(x))
		close(sent)
		recorder.CloseWithError(err)
	}()
	var out strings.Builder
	asleep := writerFunc(func(p []byte) (int, error) { <-sent; return out.Write(p) })
	if err := (Raw{rate, 1, "float32"}).Read(t.Context(), in, options(asleep, new([]string))); err != nil {
		t.Fatal(err)
	}
	expect(t, out.String(), "ch1", truth)
}

func TestALineComesWhileTheInputIsOpen(t *testing.T) {
	x, truth := rat(1)
	silence, _ := io.Pipe()
	defer silence.Close()
	in := io.MultiReader(bytes.NewReader(interleave(x[:int((truth[0].Onset+1.5)*rate)])), silence)
	gone := errors.New("the reader has gone")
	err := Raw{rate, 1, "float32"}.Read(t.Context(), in, options(writerFunc(func([]byte) (int, error) { return 0, gone }), new([]string)))
	if !errors.Is(err, gone) {
		t.Errorf("got %v", err)
	}
}

// pausedEDF returns a recording that pauses for 100 s just before its second discharge.
func pausedEDF(t *testing.T) (data []byte, truth []features.Interval) {
	t.Helper()
	x, truth := rat(1)
	pauseS := math.Floor(truth[1].Onset - 2)
	first := int64(pauseS * rate)
	signal := features.Samples{Values: x, RateHz: rate, Runs: []timeline.Segment{{Len: first}, {First: first, Len: int64(len(x)) - first, Onset: pauseS + 100}}}
	for i := 1; i < len(truth); i++ {
		truth[i].Onset, truth[i].End = truth[i].Onset+100, truth[i].End+100
	}
	var file bytes.Buffer
	channels := []features.Channel{{Name: "EMG", Unit: "uV", Signal: signal}, {Name: "Fr", Unit: "uV", Signal: signal}}
	if err := edfwrite.Write(&file, edfwrite.File{Signals: channels, RecordS: 1}); err != nil {
		t.Fatal(err)
	}
	return file.Bytes(), truth
}

func create(t *testing.T, data []byte) (writer, reader *os.File) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "rat.edf")
	writer, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	_, err = writer.Write(data)
	reader, err2 := os.Open(path)
	if err := errors.Join(err, err2); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { writer.Close(); reader.Close() })
	return writer, reader
}

func TestFollowsAnEDFFromItsFirstByteToItsClosing(t *testing.T) {
	data, truth := pausedEDF(t)
	count := slices.Clone(data[236:244])
	copy(data[236:], fmt.Sprintf("%-8d", -1))
	writer, reader := create(t, nil)
	written := make(chan error)
	var out strings.Builder
	started := make(chan struct{}, 100)
	go func() {
		var errs []error
		for _, piece := range slices.Concat(slices.Collect(slices.Chunk(data[:2000], 190)), slices.Collect(slices.Chunk(data[2000:], 100_003))) {
			_, err := writer.Write(piece)
			errs = append(errs, err)
			time.Sleep(pollEvery)
		}
		<-started
		_, err := writer.WriteAt(count, 236)
		written <- errors.Join(append(errs, err, os.Chtimes(writer.Name(), time.Time{}, time.Now().Add(-5*time.Second)))...)
	}()
	var messages []string
	err := FollowEDF(t.Context(), reader, options(writerFunc(func(p []byte) (int, error) { started <- struct{}{}; return out.Write(p) }), &messages))
	if err := errors.Join(err, <-written); err != nil {
		t.Fatal(err)
	}
	expect(t, out.String(), "Fr", truth)
	if strings.Contains(out.String(), "EMG") || !strings.HasPrefix(messages[0], "left out EMG") {
		t.Errorf("the muscle channel was followed: %q", messages)
	}
}

func TestOnlyNewSaysNothingOfThePast(t *testing.T) {
	data, _ := pausedEDF(t)
	writer, reader := create(t, data)
	var out strings.Builder
	o := options(&out, new([]string))
	o.OnlyNew = true
	err := errors.Join(os.Chtimes(writer.Name(), time.Time{}, time.Now().Add(-time.Hour)), FollowEDF(t.Context(), reader, o))
	if err != nil || out.Len() > 0 {
		t.Errorf("got %v\n%s", err, &out)
	}
}

func TestFollowsBareSamplesUntilStopped(t *testing.T) {
	x, truth := rat(1)
	_, reader := create(t, interleave(x[:int((truth[0].Onset+1.5)*rate)]))
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	var out strings.Builder
	o := options(writerFunc(func(p []byte) (int, error) { stop(); return out.Write(p) }), new([]string))
	if err := (Raw{rate, 1, "float32"}).Follow(ctx, reader, o); err != nil || strings.Count(out.String(), "\n") != 2 {
		t.Errorf("want the discharge begun and ended, got %v\n%s", err, &out)
	}
}

func TestRefusals(t *testing.T) {
	for want, raw := range map[string]Raw{
		"from 90 to":       {50, 1, "float32"},
		"not at NaN":       {math.NaN(), 1, "float32"},
		"from 1 to 1024":   {rate, 1 << 40, "float32"},
		"float32 or int16": {rate, 1, "double"},
	} {
		if err := raw.Read(t.Context(), strings.NewReader(""), options(io.Discard, new([]string))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v gave %v", raw, err)
		}
	}
	_, reader := create(t, bytes.Repeat([]byte("1,2\n"), 100))
	if err := FollowEDF(t.Context(), reader, options(io.Discard, new([]string))); err == nil || !strings.Contains(err.Error(), "--rate") {
		t.Errorf("a text file gave %v", err)
	}
}
