package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/text/plural"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/warehouse"
)

// recipes describes each extractor's methods. A name in braces stands for that parameter's value in the run.
var recipes = map[string]string{
	"artifacts/default": "Stretches that were missing, flat or clipped (a value held for {stuck_s} s, or under {flat} of the usual range), huge (over {huge} times it), " +
		"filled in for lost packets, or broadband (high-frequency energy over {broadband} times its median) were left out, with {margin_s} s on each side.",
	"swds/default": "Spike-wave discharges were runs of spikes at {min_hz}–{max_hz} Hz that lasted at least {min_duration_s} s and whose evidence, summed from each cycle's " +
		"sharpness, size and likeness to the next, reached {min_evidence}; those under {max_gap_s} s apart were joined.",
	"sleep/default": "Sleep was staged in 4 s epochs, from source {source}; eegdb's own stages (source default) come from a hidden Markov model of band powers and, " +
		"where there was one, EMG power, fitted to each recording without training.",
	"spectra/default": "Spectra were Hann periodograms of 4 s epochs without artefacts, up to {max_hz} Hz.",
	"swds/mca": "Spike-wave discharges were found by multiscale correlation (Antsiperov and Obukhov 2016), with an expected rate of {mca_expected_hz} Hz " +
		"and a period that varied by at most {mca_variability} of itself in {mca_window_s} s.",
	"spindles/default":     "Sleep spindles were " + burstRecipe + ", a floating threshold after Grubov et al. (2014).",
	"theta_bursts/default": "Theta bursts were " + burstRecipe + ".",
	"spindles/wavelet":     "Sleep spindles were found by " + waveletRecipe + ".",
	"theta_bursts/wavelet": "Theta bursts were found by " + waveletRecipe + ".",
	"spindles/emd":         "Sleep spindles were found by empirical mode decomposition (Grubov, dissertation), where the squared mode passed {emd_threshold} of its typical maximum.",
	"spindles/combined":    "Sleep spindles were found by " + waveletRecipe + ", applied to an empirical mode.",
	"wave_trains/default": "Wave trains were the local maxima of the smoothed Morlet spectrogram from {min_hz} to {max_hz} Hz (at most a quarter of the sampling rate) that lasted at least " +
		"{min_periods} period (Sushkova et al. 2022), after a high-pass filter at {high_pass_hz} Hz and with {mains} mains hum removed.",
	"autoregression/default": "Autoregressive models of order up to {max_order} and degree up to {max_degree}, with up to {max_lags} lags of another channel for Granger causality, " +
		"were chosen by Schwarz's criterion (Filina 2011); for precursors, a window of {precursor_window_s} s slid over the {precursor_s} s before each discharge.",
}

const (
	burstRecipe = "events of {min_duration_s}–{max_duration_s} s at {min_hz}–{max_hz} Hz whose Morlet wavelet energy (ω₀ = {omega0}, averaged over {smooth_s} s) " +
		"reached {threshold} times the median of comparable signal nearby and stayed above {release} of that"
	waveletRecipe = "the wavelet method of Grubov et al. (2014), which sets the energy at {wavelet_spindle_low_hz}–{wavelet_spindle_high_hz} Hz against that at " +
		"{wavelet_theta_low_hz}–{wavelet_theta_high_hz} Hz, averaged over {wavelet_average_s} s, with a threshold at {wavelet_threshold} of the typical maximum " +
		"that falls to {wavelet_floating} of itself during an event"
)

var placeholder = regexp.MustCompile(`\{\w+\}`)

// describeRun returns the sentence for a run. A method or parameter that it does not know gives a plain one, never a wrong one.
func describeRun(extractor, method, params string) string {
	var values map[string]any
	recipe, known := recipes[extractor+"/"+cmp.Or(method, "default")]
	known = known && json.Unmarshal([]byte(params), &values) == nil
	text := placeholder.ReplaceAllStringFunc(recipe, func(name string) string {
		value, ok := values[strings.Trim(name, "{}")]
		if known = known && ok; value == 2*math.Pi {
			return "2π"
		}
		if name == "{mains}" {
			return map[any]string{"50": "50 Hz", "60": "60 Hz", "both": "50 and 60 Hz", "none": "no"}[value]
		}
		return fmt.Sprint(value)
	})
	if !known {
		return fmt.Sprintf("The extractor %s ran with method %s and the stored parameters.", extractor, method)
	}
	return text
}

// analyses describes the figures' methods.
var analyses = []struct{ figure, text string }{
	{"swd_stats", "The animal was the unit of group statistics, and rates are per analysed time."},
	{"epilepsy_status", "Epilepsy status, after Grubov et al. (2014), was 0 with no discharge, 1 with under 200 s of discharges per 6 h, and 2 otherwise."},
	{"compare", "Groups were compared by two-sided rank tests (Mann–Whitney or Kruskal–Wallis for different animals, and Wilcoxon or Friedman for the same ones), or by a linear model with the animal as a factor where the groups shared only some animals; " +
		"p was adjusted by Holm's method within each figure."},
	{"time_course", "Time courses are means over animals in bins counted from each recording's own time zero."},
	{"laminar_fit", "The pauses between events (laminar phases; Grubov, dissertation) were fitted with a power law by maximum likelihood (Clauset, Shalizi and Newman 2009), " +
		"with pauses cut short by a gap, an artefact or the end taken as censored."},
	{"auc_diagram", "Rates of wave trains were compared in AUC diagrams (Sushkova et al. 2022), with p adjusted for the search over all ranges by relabelling the animals."},
}

var references = []struct{ cited, text string }{
	{"Antsiperov", "Antsiperov V. E., Obukhov Yu. V. (2016). A method for the automated segmentation of epileptic discharges in rat EEG. In Russian."},
	{"Clauset", "Clauset A., Shalizi C. R., Newman M. E. J. (2009). Power-law distributions in empirical data. SIAM Review 51(4)."},
	{"Filina", "Filina E. V. (2011). Dynamics of local brain potentials in absence epilepsy: empirical modelling. Izvestiya VUZ, Applied Nonlinear Dynamics 19(4). In Russian."},
	{"Grubov, dissertation", "Grubov V. V. Time–frequency analysis of the electrical activity of the brain's neural ensemble in absence epilepsy. Dissertation, Saratov State University. In Russian."},
	{"Grubov et al.", "Grubov V. V., Sitnikova E. Yu., Koronovskii A. A., Khramova M. V., Hramov A. E. (2014). " +
		"The link between the time–frequency structure of sleep spindles and the intensity of absence epilepsy. In Russian."},
	{"Sushkova", "Sushkova O. S., Morozov A. A., Petrova N. G., et al. (2022). The method of wave-train electrical activity analysis: theory and examples. " +
		"RENSIT 14(3), 317–330. doi:10.17725/rensit.2022.14.317."},
}

func (b *builder) methods() {
	b.begin("Methods")
	sentences := []string{fmt.Sprintf("Recordings were analysed with eegdb %s, using one EEG channel of each.", b.Version)}
	extractors, variants := []string{"artifacts"}, []string{b.variant()}
	var marked []string
	for _, kind := range kinds.All {
		switch e, ok := b.kinds[kind.Name]; {
		case !ok || slices.Contains(extractors, kind.Extractor) || kind.Name == kinds.NearMiss:
		case e.marks:
			marked = append(marked, sentence(kind.Nouns+" were the imported marks of source "+e.source))
		case e.source == warehouse.ReviewedSource:
			marked = append(marked, sentence(kind.Nouns+" were taken as corrected in review"))
			e.source = warehouse.DefaultSource
			fallthrough
		default:
			extractors, variants = append(extractors, kind.Extractor), append(variants, e.source)
		}
	}
	settings := b.ask("settings", values{"extractors": extractors, "variants": variants})
	runs := settings.Table
	sentences = slices.Concat(sentences, describeRuns(runs), marked)
	for _, a := range analyses {
		if b.used[a.figure] {
			sentences = append(sentences, a.text)
		}
	}
	paragraph := strings.Join(sentences, " ")
	b.section().Methods = paragraph
	for _, row := range runs.Rows {
		// Spaces let the JSON wrap between its members.
		row[6] = strings.ReplaceAll(tabular.Text(row[6]), `,"`, `, "`)
	}
	b.show("Every parameter, as stored with the runs", settings)
	for _, r := range references {
		if strings.Contains(paragraph, r.cited) {
			b.section().References = append(b.section().References, r.text)
		}
	}
}

// describeRuns gives each extractor's sentence for its commonest settings, and says if there were others.
func describeRuns(runs *tabular.Table) (sentences []string) {
	for i := 0; i < len(runs.Rows); {
		first, others := runs.Rows[i], 0
		for i++; i < len(runs.Rows) && runs.Rows[i][0] == first[0]; i++ {
			others += integer(runs.Rows[i][5])
		}
		sentences = append(sentences, describeRun(tabular.Text(first[0]), tabular.Text(first[2]), tabular.Text(first[6])))
		if others > 0 {
			sentences = append(sentences, fmt.Sprintf("That holds for %s; %d had other settings or another version of the detector.", plural.Count(integer(first[5]), "recording"), others))
		}
	}
	return sentences
}
