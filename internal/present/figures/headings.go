package figures

import (
	"strings"
)

// headings words the columns whose names do not read well.
var headings = map[string]string{
	"subject": "Animal", "status": "Epilepsy status", "class": "Spindle class", "edge": "Edge of the event", "phase": "Light phase",
	"bin_start_s": "Start of the bin (s)", "a": "Group A", "b": "Group B", "n_a": "Animals in A", "n_b": "Animals in B",
	"p_value": "p", "p_adjusted": "p, corrected", "gof_p": "p of the fit", "f": "F", "df": "df", "df1": "df of the term", "df2": "df of the error",
	"xmin_s": "Fitted from (s)", "n_tail": "Pauses fitted", "std_error": "Standard error", "mean_hz": "Frequency (Hz)", "share_pct": "Share (%)",
	"start_hz": "Frequency at the start (Hz)", "end_hz": "Frequency at the end (Hz)", "change_hz": "Change of frequency (Hz)",
	"swd_s_per_hour": "SWD time (s per hour)", "swd_s_per_6h": "SWD time (s per 6 h)", "swds_per_hour": "SWD rate (per hour)",
	"spindles_per_min": "Spindle rate (per min)", "ci_low": "95 % interval, from", "ci_high": "95 % interval, to", "params": "Parameters",
	"nrem_pct": "NREM sleep (% of staged time)", "lower": "From", "upper": "To", "effect_name": "Measure of effect", "effect_low": "Its interval, from", "effect_high": "Its interval, to",
}

// unitEndings are tried in order.
var unitEndings = [][2]string{
	{"_per_hour", "per hour"}, {"_per_min", "per min"}, {"_per_s", "per s"}, {"_mg_kg", "mg/kg"}, {"_months", "months"}, {"_hz", "Hz"},
	{"_uv2", "µV²"}, {"_uv", "µV"}, {"_pct", "%"}, {"_rad", "rad"}, {"_min", "min"}, {"_s", "s"}, {"_h", "h"},
}

var spellings = map[string]string{
	"swd": "SWD", "swds": "SWDs", "nrem": "NREM", "rem": "REM", "auc": "AUC", "sd": "SD", "sem": "SEM", "f1": "F1", "analyzed": "analysed", "eegdb": "eegdb",
}

// Heading turns a column's name into words, with its unit in brackets.
func Heading(column string) string {
	if heading, ok := headings[column]; ok {
		return heading
	}
	unit := ""
	for _, ending := range unitEndings {
		if rest, ok := strings.CutSuffix(column, ending[0]); ok && rest != "" {
			column, unit = rest, " ("+ending[1]+")"
			break
		}
	}
	words := strings.Split(strings.TrimPrefix(column, "n_"), "_")
	for i, word := range words {
		if spelt, ok := spellings[word]; ok {
			words[i] = spelt
		}
	}
	return capital(strings.Join(words, " ")) + unit
}
