// Package montage tells from labels and units which channels hold EEG, and which is the frontal one.
package montage

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// word matches any of the alternatives where no letter stands next to it.
func word(alternatives string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(?:^|\P{L})(?:` + alternatives + `)(?:\P{L}|$)`)
}

var (
	eegLabel   = word(`[is]?eeg|ecog|lfp|ээг|эког`)
	otherLabel = regexp.MustCompile(`(?i)emg|muscle|ecg|ekg|eog|эмг|экг|эог|` + word(
		`resp\pL*|temp|temperature|status|trig\pL*|stim\pL*|sync\pL*|ttl|mark(?:er)?s?|events?|annotations?|stages?|hypnogram|activity|move(?:ment)?|`+
			`acc(?:el\pL*)?[xyz]?|gyro\pL*|s[ap]o2|pleth|pressure|airflow|gsr|eda|light|batt\pL*|signal ?str\pL*|piezo\pL*|photometry|wheel|speed|laser|opto|camera|video|keyboard|neck|nuchal|aux|adc|digital ?in\pL*|дыхание|метка|движение`).String())
	frontalLabel = regexp.MustCompile(`(?i)front|лоб|фронт|` + word(`[lr]?(?:fr|fc|fcx|frc|frcx)[lr]?|fp?[lrz]|[lr]f|fp?\d{1,2}`).String())
)

// Units that say nothing of what was measured.
var neutralUnits = map[string]bool{
	"": true, "uv": true, "a.u.": true, "au": true, "adc": true, "adu": true, "count": true, "counts": true,
	"bit": true, "bits": true, "lsb": true, "n/a": true, "na": true, "none": true, "unknown": true, "?": true, "-": true,
}

// NotEEG returns why a channel is not EEG, or "" if it may be.
func NotEEG(label, unit string) string {
	switch {
	case otherLabel.MatchString(label) && !otherIsDetail(label):
		return fmt.Sprintf("not EEG, by its label %q", label)
	case !neutralUnits[strings.ToLower(unit)] && !eegLabel.MatchString(label):
		return fmt.Sprintf("not EEG, by its unit %q", unit)
	}
	return ""
}

var otherBiopotential = regexp.MustCompile(`(?i)emg|ecg|ekg|eog`)

// otherIsDetail tells "EEG Temp L", a temporal lead, from "EEG EKG1", a prefix put on every input.
func otherIsDetail(label string) bool {
	return eegLabel.MatchString(label) && !otherBiopotential.MatchString(label)
}

// Channel is what Primary needs to know of a channel.
type Channel struct{ Label, Unit string }

var referenceLabel = regexp.MustCompile(`(?i)^(?:ref\pL*|gnd|ground)\W*\d*$`)

// Primary returns the label of the likeliest frontal EEG: a frontal channel, else one that is called EEG or
// named for a part of the brain, else any that may be, a reference last. It is "" if there is none.
func Primary(channels []Channel) string {
	best, bestRank := "", 0
	for _, c := range channels {
		// In a bipolar label the reference, after the dash, does not make the lead frontal.
		active, _, _ := strings.Cut(eegLabel.ReplaceAllString(c.Label, ""), "-")
		rank := 2
		switch {
		case NotEEG(c.Label, c.Unit) != "":
			continue
		case frontalLabel.MatchString(active):
			rank = 4
		case referenceLabel.MatchString(strings.TrimSpace(active)):
			rank = 1
		case eegLabel.MatchString(c.Label) || electrodeLabel.MatchString(active):
			rank = 3
		}
		if rank > bestRank {
			best, bestRank = c.Label, rank
		}
	}
	return best
}

var electrodeLabel = regexp.MustCompile(`(?i)pariet|occip|cort|hipp|thal|` + word(`[lr]?(?:oc|occ|par|cx|ctx|hpc|ca)[lr]?|[cpot][z\d]`).String())

var (
	emgLabel    = regexp.MustCompile(`(?i)emg|эмг|muscle|neck|nuchal`)
	signalWords = regexp.MustCompile(`(?i)emg|muscle|eeg|ecog|эмг|ээг|[^\pL\d]`)
)

// EMG returns the label of the muscle channel that goes with an EEG channel, or "". Where a file has
// several, as one with several animals does, it is the one whose label is otherwise the same, or begins the EEG's.
func EMG(eeg string, labels []string) string {
	rest := func(label string) string { return strings.ToLower(signalWords.ReplaceAllString(label, "")) }
	muscles := slices.DeleteFunc(slices.Clone(labels), func(label string) bool { return label == eeg || !emgLabel.MatchString(label) })
	if i := slices.IndexFunc(muscles, func(label string) bool { return rest(label) == rest(eeg) }); i >= 0 {
		return muscles[i]
	}
	namesItsAnimal := func(label string) bool {
		after, found := strings.CutPrefix(rest(eeg), rest(label))
		return found && len(rest(label)) > 1 && strings.TrimLeft(after, "0123456789") == after
	}
	if i := slices.IndexFunc(muscles, namesItsAnimal); i >= 0 {
		return muscles[i]
	}
	// One animal may have two; more are other animals'.
	if len(muscles) == 1 || len(muscles) == 2 {
		return muscles[0]
	}
	return ""
}
