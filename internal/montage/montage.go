// Package montage tells from labels and units which channels hold EEG, and which is the frontal one.
package montage

import (
	"fmt"
	"regexp"
	"strings"
)

// word matches any of the alternatives where no letter stands next to it.
func word(alternatives string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(?:^|\P{L})(?:` + alternatives + `)(?:\P{L}|$)`)
}

var (
	eegLabel   = word(`[is]?eeg|ecog|lfp|ээг|эког`)
	otherLabel = regexp.MustCompile(`(?i)emg|ecg|ekg|eog|эмг|экг|эог|` + word(
		`resp\pL*|temp|temperature|status|trig\pL*|stim\pL*|sync\pL*|ttl|mark(?:er)?s?|events?|annotations?|activity|move(?:ment)?|`+
			`acc(?:el\pL*)?[xyz]?|gyro\pL*|s[ap]o2|pleth|pressure|airflow|gsr|eda|light|battery|signal ?strength|дыхание|метка|движение`).String())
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

// Primary returns the label of the first frontal channel, else of the first EEG channel, else "".
func Primary(channels []Channel) string {
	first := ""
	for _, c := range channels {
		if NotEEG(c.Label, c.Unit) != "" {
			continue
		}
		// In a bipolar label the reference, after the dash, does not make the lead frontal.
		if active, _, _ := strings.Cut(eegLabel.ReplaceAllString(c.Label, ""), "-"); frontalLabel.MatchString(active) {
			return c.Label
		}
		if first == "" {
			first = c.Label
		}
	}
	return first
}
