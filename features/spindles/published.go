package spindles

import (
	"context"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/published"
	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/base/evidence"
)

func grubov(method published.Method) scan.Method[*Params] {
	return func(ctx context.Context, in features.Input, usable []features.Interval, p *Params) ([]features.Interval, map[string]any, error) {
		return p.Detect(ctx, method, published.Search{Signal: in.Channel, Allowed: usable, Workers: in.Workers, Progress: in.Progress, Log: evidence.In(in.Shared)})
	}
}
