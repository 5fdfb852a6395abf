package theta

import (
	"context"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/published"
	"github.com/eegdb/eegdb/internal/base/evidence"
)

func waveletMethod(ctx context.Context, in features.Input, usable []features.Interval, p *Params) ([]features.Interval, map[string]any, error) {
	search := published.Search{Signal: in.Channel, Allowed: usable, Workers: in.Workers, Progress: in.Progress, Log: evidence.In(in.Shared)}
	return published.Grubov{Wavelet: p.Wavelet}.Detect(ctx, published.WaveletTheta, search)
}
