package signalfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
)

// Signal is a stored channel, or the difference of two.
type Signal interface {
	features.Signal
	ReadFloat64At(dst []float64, first int64) error
	Channel() features.Channel
	Close() error
}

// Difference is one channel less another, as in a bipolar montage.
type Difference struct{ a, b *File }

// OpenSignal opens one file, or the difference of two.
func OpenSignal(paths ...string) (Signal, error) {
	if len(paths) == 1 {
		file, err := Open(paths[0])
		if err != nil {
			return nil, err
		}
		return file, nil
	}
	d, err := OpenDifference(paths[0], paths[1])
	if err != nil {
		return nil, err
	}
	return d, nil
}

// OpenDifference opens two files of one rate, unit and timeline.
func OpenDifference(first, second string) (*Difference, error) {
	a, err := Open(first)
	if err != nil {
		return nil, err
	}
	b, err := Open(second)
	if err != nil {
		return nil, errors.Join(err, a.Close())
	}
	d := &Difference{a, b}
	if x, y := a.Meta(), b.Meta(); x.RateHz != y.RateHz || x.Unit != y.Unit || !slices.Equal(x.Segments, y.Segments) {
		return nil, errors.Join(fmt.Errorf("%s cannot be taken from %s: the two channels differ in their rate, unit or length", y.Label, x.Label), d.Close())
	}
	return d, nil
}

// Rate implements features.Signal.
func (d *Difference) Rate() float64 { return d.a.Rate() }

// Segments implements features.Signal.
func (d *Difference) Segments() []features.Segment { return d.a.Segments() }

// Channel returns the signal with its label and unit.
func (d *Difference) Channel() features.Channel {
	return features.Channel{Name: d.a.footer.Label + "-" + d.b.footer.Label, Unit: d.a.footer.Unit, Signal: d}
}

// ReadAt implements features.Signal.
func (d *Difference) ReadAt(dst []float32, first int64) error { return subtract(d, dst, first) }

// ReadFloat64At is ReadAt without rounding to single precision.
func (d *Difference) ReadFloat64At(dst []float64, first int64) error { return subtract(d, dst, first) }

func subtract[T float32 | float64](d *Difference, dst []T, first int64) error {
	other := make([]T, len(dst))
	if err := cmp.Or(read(d.a, dst, first), read(d.b, other, first)); err != nil {
		return err
	}
	for i, v := range other {
		dst[i] -= v
	}
	return nil
}

// Close closes both files.
func (d *Difference) Close() error { return errors.Join(d.a.Close(), d.b.Close()) }

// Write stores the difference as a signal file, in counts if both channels have counts of one size.
func (d *Difference) Write(ctx context.Context, path, label string) (sha256Hex string, err error) {
	a, b := d.a.Meta(), d.b.Meta()
	meta, kind := Meta{Label: label, Unit: a.Unit, RateHz: a.RateHz, Scale: 1, Segments: a.Segments}, Float64
	// The difference of two counts of 32 bits would not fit in one.
	if max(d.a.kind(), d.b.kind()) <= Int32 && a.Scale == b.Scale && a.Max > a.Min && max(a.Max-a.Min, b.Max-b.Min) < math.Abs(a.Scale)*(1<<30) {
		meta.Scale, meta.Offset, kind = a.Scale, a.Offset-b.Offset, Int32
	}
	w, err := Create(path, kind)
	if err != nil {
		return "", err
	}
	if err := w.appendValues(ctx, d, 0, d.a.Len(), meta); err != nil {
		w.Abort()
		return "", err
	}
	return w.Finish(meta)
}
