package live

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"time"

	"github.com/eegdb/eegdb/features/swds"
	"github.com/eegdb/eegdb/ingest/edf"
	"github.com/eegdb/eegdb/internal/text/plural"
)

const (
	// MaxChannels is the most channels that can be followed.
	MaxChannels = 1024
	pieceBytes  = 1 << 16
	// pollEvery is how often a growing file is looked at.
	pollEvery = 10 * time.Millisecond
)

// Raw describes bare samples: little-endian, with the channels taking turns.
type Raw struct {
	RateHz   float64
	Channels int
	// Samples is float32 or int16.
	Samples string
}

func (r Raw) decoder() (size int, decode func([]byte) float32, err error) {
	if r.Channels < 1 || r.Channels > MaxChannels {
		return 0, nil, fmt.Errorf("--channels must be a number from 1 to %d, not %d", MaxChannels, r.Channels)
	}
	switch strings.ToLower(r.Samples) {
	case "float32":
		return 4, func(b []byte) float32 { return math.Float32frombits(binary.LittleEndian.Uint32(b)) }, nil
	case "int16":
		return 2, func(b []byte) float32 { return float32(int16(binary.LittleEndian.Uint16(b))) }, nil
	}
	return 0, nil, fmt.Errorf("--samples must be float32 or int16, not %q", r.Samples)
}

// Read follows a stream until it ends.
func (r Raw) Read(ctx context.Context, in io.Reader, o Options) error {
	return run(ctx, o, func(ctx context.Context, w *watch) error { return r.feed(ctx, w, interruptible(ctx, in)) })
}

// Follow reads a file, and what is added to it, until ctx ends.
func (r Raw) Follow(ctx context.Context, file *os.File, o Options) error {
	if info, err := file.Stat(); err == nil && info.Mode()&(os.ModeNamedPipe|os.ModeDevice) != 0 {
		return r.Read(ctx, file, o)
	}
	if _, err := edf.Follow(file); err == nil {
		return errors.New("it is an EDF file, which states its own rate; leave out --rate")
	}
	return run(ctx, o, func(ctx context.Context, w *watch) error {
		w.muted = o.OnlyNew
		piece, guard := make([]byte, pieceBytes), growth{file: file}
		return r.feed(ctx, w, func() ([]byte, error) {
			for {
				if n, err := file.Read(piece); !errors.Is(err, io.EOF) {
					return piece[:n], err
				}
				w.muted = false
				if err := guard.wait(ctx); err != nil {
					return nil, err
				}
			}
		})
	})
}

// interruptible reads on another goroutine, since nothing else ends a read from a silent pipe.
func interruptible(ctx context.Context, in io.Reader) func() ([]byte, error) {
	type result struct {
		n   int
		err error
	}
	piece, results := make([]byte, pieceBytes), make(chan result, 1)
	return func() ([]byte, error) {
		go func() {
			n, err := in.Read(piece)
			results <- result{n, err}
		}()
		select {
		case r := <-results:
			return piece[:r.n], r.err
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (r Raw) feed(ctx context.Context, w *watch, next func() ([]byte, error)) error {
	size, decode, err := r.decoder()
	if err != nil {
		return err
	}
	byRate := map[float64]*swds.Live{}
	for i := range r.Channels {
		if err := w.add(fmt.Sprint("ch", i+1), r.RateHz, byRate); err != nil {
			return err
		}
	}
	var unread []byte
	var samples []float32
	var check plausibility
	frame := size * r.Channels
	for err == nil && ctx.Err() == nil {
		var piece []byte
		piece, err = next()
		unread = append(unread, piece...)
		whole := len(unread) / frame * frame
		for i := range w.channels {
			samples = samples[:0]
			for at := i * size; at < whole; at += frame {
				samples = append(samples, decode(unread[at:]))
			}
			check.add(samples, w.Notify)
			w.collect(i, w.channels[i].Add(samples))
		}
		w.flush()
		unread = append(unread[:0], unread[whole:]...)
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	if len(unread) > 0 {
		w.Notify(fmt.Sprintf("warning: the input ended with %s too few for a sample of every channel; check --channels and --samples",
			plural.Count(frame-len(unread), "byte")))
	}
	return nil
}

// plausibility notices integers, text or doubles that are being read as float32.
type plausibility struct{ seen, odd int }

func (p *plausibility) add(samples []float32, notify func(string)) {
	const judged = 2000
	for _, v := range samples[:min(len(samples), judged-p.seen)] {
		if size := math.Abs(float64(v)); size > 1e15 || size != 0 && size < 1e-20 {
			p.odd++
		}
		if p.seen++; p.seen == judged && p.odd > judged/10 {
			notify("warning: many values are absurdly large or small, so the input is probably not little-endian float32; for integers give --samples int16")
		}
	}
}
