// Package extractors lists the extractors, sets their parameters and runs them in order
// over one channel. It knows nothing of files or of the warehouse.
package extractors

import (
	"github.com/eegdb/eegdb/features"
)

// All holds every extractor, each after those it needs.
var All = []features.Extractor{
	// artifacts

	// swds

	// spindles

	// theta_bursts

	// wave_trains

	// autoregression
}
