package signalfile

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/apache/arrow-go/v18/parquet"

	"github.com/eegdb/eegdb/internal/timeline"
)

// Part is a signal file whose first sample lies at Onset in a longer signal.
type Part struct {
	Path  string
	Onset float64
}

// piece is some samples of a part, with their onset in the whole.
type piece struct {
	path string
	timeline.Segment
}

// copyBlock is the number of samples copied at a time.
const copyBlock = 1 << 16

// Join writes the parts as one signal, holding one of them open at a time. Where two overlap, the one listed
// first is taken. Parts of one calibration keep their numbers; any others are stored as values in double precision.
func Join(ctx context.Context, path string, parts []Part) (meta Meta, sha256Hex string, err error) {
	meta, kind, pieces, err := layOut(parts)
	if err != nil {
		return meta, "", err
	}
	w, err := Create(path, kind)
	if err != nil {
		return meta, "", err
	}
	for len(pieces) > 0 {
		n := 1
		for n < len(pieces) && pieces[n].path == pieces[0].path {
			n++
		}
		if err := w.copy(ctx, pieces[:n], &meta); err != nil {
			w.Abort()
			return meta, "", err
		}
		pieces = pieces[n:]
	}
	sha256Hex, err = w.Finish(meta)
	return meta, sha256Hex, err
}

func layOut(parts []Part) (meta Meta, kind Kind, pieces []piece, err error) {
	var taken []timeline.Interval
	for i, part := range parts {
		file, err := Open(part.Path)
		if err != nil {
			return meta, kind, nil, err
		}
		own, ownKind := file.Meta(), file.kind()
		_ = file.Close()
		switch {
		case i == 0:
			meta, kind = own, ownKind
		case own.Scale != meta.Scale || own.Offset != meta.Offset || max(kind, ownKind) > Int32 && kind != ownKind:
			kind, meta.Scale, meta.Offset = Float64, 1, 0
		default:
			kind = max(kind, ownKind)
		}
		if own.Min != meta.Min || own.Max != meta.Max {
			meta.Min, meta.Max = 0, 0
		}
		var spans []timeline.Interval
		for _, s := range own.Segments {
			s.Onset += part.Onset
			span := s.Interval(meta.RateHz)
			for _, free := range timeline.Subtract([]timeline.Interval{span}, taken) {
				if kept := s.Within(free, meta.RateHz); kept.Len > 0 {
					pieces = append(pieces, piece{part.Path, kept})
				}
			}
			spans = append(spans, span)
		}
		taken = timeline.Union(taken, spans)
	}
	slices.SortFunc(pieces, func(a, b piece) int { return cmp.Compare(a.Onset, b.Onset) })
	meta.Segments = nil
	return meta, kind, pieces, nil
}

func (f *File) kind() Kind {
	switch {
	case f.footer.Bias != 0:
		return Int16
	case f.column == parquet.Types.Int32:
		return Int32
	case f.column == parquet.Types.Float:
		return Float32
	}
	return Float64
}

// copy appends pieces of one file, and notes in meta where they lie.
func (w *Writer) copy(ctx context.Context, pieces []piece, meta *Meta) error {
	file, err := Open(pieces[0].path)
	if err != nil {
		return err
	}
	defer file.Close()
	for _, p := range pieces {
		// Less than a sample and a half between two pieces is the rounding of their clocks.
		if last := len(meta.Segments) - 1; last >= 0 && (p.Onset-meta.Segments[last].Interval(meta.RateHz).End)*meta.RateHz < 1.5 {
			meta.Segments[last].Len += p.Len
		} else {
			meta.Segments = append(meta.Segments, timeline.Segment{First: w.Len(), Len: p.Len, Onset: p.Onset})
		}
		if err := w.appendValues(ctx, file, p.First, p.Len, *meta); err != nil {
			return err
		}
	}
	return nil
}

// appendValues writes some of a signal's samples as the raw numbers that meta calls for.
func (w *Writer) appendValues(ctx context.Context, from Signal, first, length int64, meta Meta) (err error) {
	values, counts := make([]float64, min(length, copyBlock)), make([]int32, min(length, copyBlock))
	for at := int64(0); at < length && err == nil; at += copyBlock {
		n := min(length-at, copyBlock)
		if err := cmp.Or(ctx.Err(), from.ReadFloat64At(values[:n], first+at)); err != nil {
			return err
		}
		for i, v := range values[:n] {
			values[i] = (v - meta.Offset) / meta.Scale
			counts[i] = int32(math.Round(values[i]))
		}
		if w.kind <= Int32 {
			err = w.WriteInts(counts[:n])
		} else {
			err = w.WriteFloats(values[:n])
		}
	}
	return err
}

// Agree reports whether a part holds the same samples as whole, at times spread over all that they share.
func Agree(whole string, part Part) (bool, error) {
	a, err := Open(whole)
	if err != nil {
		return false, err
	}
	defer a.Close()
	b, err := Open(part.Path)
	if err != nil {
		return false, err
	}
	defer b.Close()
	const probes = 64
	var x, y [1]float64
	// Another export may have another calibration, which rounds the values otherwise.
	tolerance := 0.0
	for _, f := range []*File{a, b} {
		if f.kind() <= Int32 && a.footer.Scale != b.footer.Scale {
			tolerance += math.Abs(f.footer.Scale)
		}
	}
	for _, theirs := range b.Segments() {
		theirs.Onset += part.Onset
		for _, ours := range a.Segments() {
			shared := theirs.Within(ours.Interval(a.Rate()), a.Rate())
			for i := int64(0); i < shared.Len; i += max(shared.Len/probes, 1) {
				at := min(ours.Index(shared.Onset+(float64(i)-0.25)/a.Rate(), a.Rate()), ours.Len-1)
				if err := cmp.Or(a.ReadFloat64At(x[:], ours.First+at), b.ReadFloat64At(y[:], shared.First+i)); err != nil {
					return false, err
				}
				if math.Abs(x[0]-y[0]) > tolerance+1e-6*math.Abs(x[0]) {
					return false, nil
				}
			}
		}
	}
	return true, nil
}
