// Package extractors lists the extractors, sets their parameters and runs them in order
// over one channel. It knows nothing of files or of the warehouse.
package extractors

import (
	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/artifacts"
	"github.com/eegdb/eegdb/features/autoregression"
	"github.com/eegdb/eegdb/features/sleep"
	"github.com/eegdb/eegdb/features/spectra"
	"github.com/eegdb/eegdb/features/spindles"
	"github.com/eegdb/eegdb/features/swds"
	"github.com/eegdb/eegdb/features/theta"
	"github.com/eegdb/eegdb/features/wavetrains"
)

// All holds every extractor, each after those it needs.
var All = []features.Extractor{
	artifacts.Extractor{},

	swds.Extractor{},

	sleep.Extractor{},

	spindles.Extractor{},

	theta.Extractor{},

	spectra.Extractor{},

	wavetrains.Extractor{},

	autoregression.Extractor{},
}
