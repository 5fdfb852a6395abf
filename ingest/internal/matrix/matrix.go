// Package matrix reads channels out of a bare array of numbers, such as MATLAB and NumPy save.
package matrix

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/timeline"
)

// Array is a matrix, or a vector as one column, whose bytes can be read in order.
type Array struct {
	Rows, Columns int64
	// ByRows says that a row's numbers lie together, as in C.
	ByRows    bool
	Coding    format.Coding
	BigEndian bool
	Open      func() (io.Reader, error)
}

const (
	// A side of up to fewChannels is too short to be time, and a row of over longestEpoch seconds too long to be an epoch.
	fewChannels  = 64
	longestEpoch = 60
	blockBytes   = 256 << 10
	// passBytes is how much is held at a time of epochs that the file stores across each other.
	passBytes = 64 << 20
)

// Layout returns the layout that the user gave, or else the one that the shape and the number of labels leave.
func (a Array) Layout(given format.Layout, rateHz float64, labels int) (format.Layout, error) {
	switch {
	case a.Columns == 1:
		return format.ChannelColumns, nil
	case a.Rows == 1:
		return format.ChannelRows, nil
	case given != "":
		return given, nil
	case a.Rows > a.Columns && (int64(labels) == a.Columns || a.Columns <= fewChannels):
		return format.ChannelColumns, nil
	case a.Columns > a.Rows && (int64(labels) == a.Rows || a.Rows <= fewChannels && float64(a.Columns) > longestEpoch*rateHz):
		return format.ChannelRows, nil
	}
	return "", fmt.Errorf("it holds %d rows of %d numbers, and does not say what they are; %w", a.Rows, a.Columns, format.ErrNeedsLayout)
}

// Shape returns the number of channels in a layout, and the samples of each.
func (a Array) Shape(layout format.Layout) (channels, samples int64) {
	switch layout {
	case format.ChannelColumns:
		return a.Columns, a.Rows
	case format.ChannelRows:
		return a.Rows, a.Columns
	}
	return 1, a.Rows * a.Columns
}

// AddChannels describes the array's channels in rec, and returns the function that reads them.
func (a Array) AddChannels(rec *format.Recording, layout format.Layout, rateHz float64) (func(format.Sink) error, error) {
	first := len(rec.Channels)
	channels, samples := a.Shape(layout)
	if channels > format.MaxChannels {
		return nil, fmt.Errorf("with --layout %s it has %d channels, more than the limit of %d; check the layout", layout, channels, format.MaxChannels)
	}
	if err := errors.Join(format.CheckChannels(first+int(channels)), format.CheckRate(rateHz)); err != nil {
		return nil, err
	}
	for i := range int(channels) {
		rec.Channels = append(rec.Channels, format.Channel{
			Index: first + i, RateHz: rateHz, Samples: samples, Kind: a.Coding.Kind(), Scale: 1, Segments: []timeline.Segment{{Len: samples}},
		})
	}
	return func(sink format.Sink) error {
		decoder := &format.Decoder{Coding: a.Coding, Swapped: a.BigEndian, Sink: sink}
		together := a.ByRows == (layout == format.ChannelRows || layout == format.EpochRows) || a.Rows == 1 || a.Columns == 1
		if !together && channels == 1 {
			return a.sendCrossed(decoder, first)
		}
		stream, err := a.Open()
		if err != nil {
			return err
		}
		if !together {
			return cmp.Or(decoder.Stream(stream, samples, first, int(channels)), verify(stream))
		}
		for c := range int(channels) {
			if err := decoder.Stream(stream, samples, first+c, 1); err != nil {
				return err
			}
		}
		return verify(stream)
	}, nil
}

// verify reads a compressed stream to its end, where its checksum is tested.
func verify(stream io.Reader) error {
	if checked, ok := stream.(interface{ Check() error }); ok {
		return checked.Check()
	}
	return nil
}

// sendCrossed sends epochs of which the file has every first sample, then every second one, and so on.
func (a Array) sendCrossed(decoder *format.Decoder, channel int) error {
	epochs, length, size := a.Rows, a.Columns, int64(a.Coding.Size())
	if a.ByRows {
		epochs, length = length, epochs
	}
	if length*size > passBytes {
		return fmt.Errorf("epochs of %d samples are past the limit of %d; check the layout", length, passBytes/size)
	}
	perPass := min(epochs, passBytes/(length*size))
	held := make([]byte, perPass*length*size)
	for from := int64(0); from < epochs; from += perPass {
		count := min(perPass, epochs-from)
		stream, err := a.Open()
		for i, skip := int64(0), from; i < length && err == nil; i, skip = i+1, epochs-count {
			if _, err = io.CopyN(io.Discard, stream, skip*size); err == nil {
				_, err = io.ReadFull(stream, held[i*count*size:(i+1)*count*size])
			}
		}
		if err != nil {
			return format.Unreadable(err)
		}
		for e := range count {
			if err := decoder.Send(channel, held[e*size:], int(length), int(count*size)); err != nil {
				return err
			}
		}
	}
	return nil
}

// Numbers returns up to most of the array's first numbers, in the file's order.
func (a Array) Numbers(most int64) ([]float64, error) {
	stream, err := a.Open()
	if err != nil {
		return nil, err
	}
	var got collector
	decoder := format.Decoder{Coding: a.Coding, Swapped: a.BigEndian, Sink: &got}
	err = decoder.Stream(stream, min(most, a.Rows*a.Columns), 0, 1)
	return got, err
}

// IsSignal tells a signal from what is saved beside one: a short list, sleep stages, or times that only rise.
func (a Array) IsSignal() bool {
	const shortest, mostStages = 100, 10
	numbers, err := a.Numbers(blockBytes)
	if err != nil {
		return true // reading it will name the damage
	}
	distinct, falls := map[float64]bool{}, false
	for i, v := range numbers {
		if len(distinct) <= mostStages {
			distinct[v] = true
		}
		falls = falls || i > 0 && !(v >= numbers[i-1])
	}
	// A long array may begin flat.
	return len(numbers) >= shortest && len(distinct) > mostStages && falls || a.Rows*a.Columns > blockBytes && len(distinct) == 1
}

type collector []float64

func (*collector) Wants(int) bool { return true }

func (c *collector) Ints(_ int, raw []int32) error {
	for _, v := range raw {
		*c = append(*c, float64(v))
	}
	return nil
}

func (c *collector) Floats(_ int, raw []float64) error {
	*c = append(*c, raw...)
	return nil
}
