package timefreq

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/eegdb/eegdb/internal/dsp/emd"
	"github.com/eegdb/eegdb/internal/timeline"
)

// The limits of a decomposition.
const (
	MaxModeSamples = 2_000_000
	MaxModes       = 20
	MaxSifts       = 100
)

// Decomposition is the empirical modes of a run of samples with no gap and none missing.
type Decomposition struct {
	Onset, Rate float64
	// Modes are fastest first. With Residue they sum to the samples.
	Modes   [][]float32
	Residue []float32

	piece piece
}

// Time returns the time of sample i, exactly as the recording's own samples have it.
func (d Decomposition) Time(i int) float64 { return d.piece.time(i, d.Rate) }

// Modes decomposes v into at most maxModes modes (zero: 8), each sifted sifts times (zero: emd.Sifts).
func Modes(signal timeline.Signal, v timeline.Interval, maxModes, sifts int) ([]Decomposition, error) {
	maxModes, sifts = cmp.Or(maxModes, 8), cmp.Or(sifts, emd.Sifts)
	if maxModes < 1 || maxModes > MaxModes {
		return nil, fmt.Errorf("modes is %d; it must lie between 1 and %d", maxModes, MaxModes)
	}
	if sifts < 1 || sifts > MaxSifts {
		return nil, fmt.Errorf("sifts is %d; it must lie between 1 and %d", sifts, MaxSifts)
	}
	parts, err := pieces(signal, v, MaxModeSamples)
	if err != nil {
		return nil, err
	}
	var out []Decomposition
	for _, p := range parts {
		values, err := p.read(signal)
		if err != nil {
			return nil, err
		}
		for from := 0; from < len(values); from++ {
			run := values[from:]
			if n := slices.IndexFunc(run, missing); n >= 0 {
				run = run[:n]
			}
			if len(run) > 0 {
				d := Decomposition{Onset: p.time(from, signal.Rate()), Rate: signal.Rate(), piece: p}
				d.piece.from += int64(from)
				d.Modes, d.Residue = emd.Decompose(run, maxModes, sifts)
				out, from = append(out, d), from+len(run)
			}
		}
	}
	return out, nil
}
