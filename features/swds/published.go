package swds

import (
	"context"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/published"
	"github.com/eegdb/eegdb/internal/base/evidence"
)

func mca(ctx context.Context, in features.Input, _ []features.Interval, p *Params) ([]features.Interval, map[string]any, error) {
	found, err := published.DetectMCA(ctx, p.MCA, in.Channel, in.Workers, in.Progress, evidence.In(in.Shared))
	return found, nil, err
}
