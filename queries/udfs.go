package queries

import "github.com/eegdb/eegdb/internal/stats"

// udfs lists the scalar functions of every session.
var udfs = []udf{
	// Tests between groups.
	function("mann_whitney", stats.MannWhitney),
	function("roc_auc", stats.AUC),
	function("wilcoxon", stats.Wilcoxon, stats.SignedRank),
	function("kruskal_wallis", stats.KruskalWallis, func(a, b []float64, more ...[]float64) stats.Test {
		return stats.KruskalWallis(append([][]float64{a, b}, more...))
	}),
	function("friedman", stats.Friedman, func(a, b []float64, more ...[]float64) (stats.Test, error) {
		return stats.Friedman(append([][]float64{a, b}, more...))
	}),
	function("shapiro_wilk", stats.ShapiroWilk),
	function("holm", stats.Holm),
	function("compare_groups", stats.Compare),

	// Scoring.
	function("match_events", matchEvents),

	// Laminar phases and wave trains.
	function("power_law", powerLaw, powerLawAs, powerLawFrom),
	function("laminar_law", laminarLaw),
	function("laminar_resolution", laminarResolution),
	function("auc_cells", aucCells),
}
