package accuracy

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/swds"
	"github.com/eegdb/eegdb/internal/stat/inference"
	"github.com/eegdb/eegdb/internal/timeline"
)

// Announced sums up how the live detector did on some cases.
type Announced struct {
	// True counts the known discharges, and False the announcements that overlap none.
	True, False int
	// Repeated counts the announcements of a discharge after its first.
	Repeated int
	// DelaysS holds, in rising order, the time from each known onset to its announcement, if there was one.
	DelaysS []float64
}

// Replay sends a gapless channel through the live detector, piece samples at a time.
func Replay(channel features.Signal, piece int) (notices []swds.Notice, err error) {
	live, err := swds.NewLive(channel.Rate(), swds.Extractor{}.Defaults(features.Rat).(*swds.Params))
	if err != nil {
		return nil, err
	}
	samples := make([]float32, channel.Segments()[0].Len)
	if err := channel.ReadAt(samples, 0); err != nil {
		return nil, err
	}
	for part := range slices.Chunk(samples, piece) {
		notices = append(notices, live.Add(part)...)
	}
	return append(notices, live.End()...), nil
}

// Announce replays cases, and compares the announcements with the truth.
func Announce(cases []Case) (a Announced, err error) {
	for _, c := range cases {
		notices, err := Replay(c.Channel, 16)
		if err != nil {
			return a, err
		}
		a.True += len(c.Truth)
		told := map[features.Interval]bool{}
		for pair := range slices.Chunk(notices, 2) {
			begin, end := pair[0], pair[1]
			switch known := timeline.Overlapping(c.Truth, features.Interval{Onset: end.OnsetS, End: end.OnsetS + end.DurationS}); {
			case len(known) == 0:
				a.False++
			case told[known[0]]:
				a.Repeated++
			default:
				told[known[0]], a.DelaysS = true, append(a.DelaysS, begin.SeenS-known[0].Onset)
			}
		}
	}
	slices.Sort(a.DelaysS)
	return a, nil
}

// MedianDelayS returns the middle one of the delays, or NaN.
func (a Announced) MedianDelayS() float64 { return inference.Median(a.DelaysS) }

// IrregularSWD returns real cycles in random order, laid in noise: one steady file and one irregular.
func IrregularSWD(ctx context.Context, data string) ([]Case, error) {
	return plantedFolder(ctx, data, "irregular-swd")
}

func plantedFolder(ctx context.Context, data, folder string) (cases []Case, err error) {
	for _, name := range PlantedFiles {
		if strings.HasPrefix(name, folder+"/") {
			c, err := Planted(ctx, data, name)
			if err != nil {
				return nil, err
			}
			cases = append(cases, c)
		}
	}
	return cases, nil
}

// healthySleep returns the mice's sleep, which holds no discharge.
func healthySleep(ctx context.Context, data string) (cases []Case, err error) {
	for _, name := range []string{"mouse-1", "mouse-2", "mouse-3", "eight-mice", "rat-awake"} {
		channels, err := readRecording(ctx, filepath.Join(data, "sleep", name+".edf"))
		if err != nil {
			return nil, err
		}
		cases = append(cases, Case{Name: name, Channel: channels[0]})
	}
	return cases, nil
}

func writeLive(ctx context.Context, p *page, data string) {
	p.table("Real: discharges announced live", "Recordings", "Discharges", "Announced", "Median delay, s", "Longest delay, s", "Announced again", "False")
	for _, set := range []struct {
		name string
		load func(context.Context, string) ([]Case, error)
	}{
		{"WAG/Rij, frontal channels", WAGRij}, {"real cycles in noise, steady and irregular", IrregularSWD},
		{"short, blunt discharges in sleep", func(ctx context.Context, data string) ([]Case, error) {
			return plantedFolder(ctx, data, "short-blunt-swd-missed")
		}},
		{"waking and theta", NoSWD}, {"healthy sleep and waking", healthySleep},
	} {
		p.row(set.name, func() ([]any, error) {
			cases, err := set.load(ctx, data)
			if err != nil {
				return nil, err
			}
			a, err := Announce(cases)
			median, longest := "", ""
			if len(a.DelaysS) > 0 {
				median, longest = fmt.Sprintf("%.2f", a.MedianDelayS()), fmt.Sprintf("%.2f", slices.Max(a.DelaysS))
			}
			return []any{a.True, len(a.DelaysS), median, longest, a.Repeated, a.False}, err
		})
	}
}
