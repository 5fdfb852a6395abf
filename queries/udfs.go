package queries

import (
	"math"

	"github.com/eegdb/eegdb/internal/stat/inference"
	"github.com/eegdb/eegdb/internal/text/digits"
	"github.com/eegdb/eegdb/queries/internal/sqlsignal"
)

// udfs lists the scalar functions of every session.
var udfs = []udf{
	// Tests between groups.
	function("mann_whitney", inference.MannWhitney),
	function("roc_auc", inference.AUC),
	function("wilcoxon", inference.Wilcoxon, inference.SignedRank),
	function("kruskal_wallis", inference.KruskalWallis, func(a, b []float64, more ...[]float64) inference.Test {
		return inference.KruskalWallis(append([][]float64{a, b}, more...))
	}),
	function("friedman", inference.Friedman, func(a, b []float64, more ...[]float64) (inference.Test, error) {
		return inference.Friedman(append([][]float64{a, b}, more...))
	}),
	function("shapiro_wilk", inference.ShapiroWilk),
	function("holm", inference.Holm),
	function("compare_groups", inference.Compare),
	function("test_in_words", inference.TestInWords),
	function("comparison_in_r", inference.RCode),

	// Models and planning.
	function("mixed_model", mixedModel),
	function("mixed_contrasts", mixedContrasts),
	function("sample_size_for", inference.SampleSize),
	function("sd_bound", inference.SDBound),
	function("scatter_within", inference.ScatterWithin),
	function("number_text", unlessNaN(digits.Short)),
	function("p_text", unlessNaN(digits.P)),

	// Scoring.
	function("match_events", matchEvents),

	// Laminar phases and wave trains.
	function("power_law", powerLaw, powerLawAs, powerLawFrom),
	function("laminar_law", laminarLaw),
	function("laminar_resolution", laminarResolution),
	function("auc_cells", aucCells, aucCellsBy),
}

// unlessNaN makes the text of a NULL number NULL.
func unlessNaN(text func(float64) string) func(float64) string {
	return func(x float64) string {
		if math.IsNaN(x) {
			return ""
		}
		return text(x)
	}
}

// signalUDFs lists the scalar functions that read a session's signals.
func signalUDFs(signals *sqlsignal.Signals) []udf {
	return []udf{
		function("eegdb_internal_stretch", signals.Samples),
		function("eegdb_internal_spectrum", signals.Spectrum),
		function("eegdb_internal_power", signals.Power),
		function("eegdb_internal_lag", signals.Lag),
		function("mean_waveform", signals.Waveform),
		function("mean_spectrum", signals.MeanSpectrum),
	}
}
