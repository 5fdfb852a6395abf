package swds

import (
	"context"

	"github.com/eegdb/eegdb/features"
)

func mca(ctx context.Context, in features.Input, _ []features.Interval, p *Params) ([]features.Interval, map[string]any, error) {
	found, err := p.Detect(ctx, in.Channel, in.Workers, in.Progress)
	return found, nil, err
}
