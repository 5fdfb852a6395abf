package montage

import "testing"

func TestNotEEG(t *testing.T) {
	for _, c := range []Channel{{"FrL", "uV"}, {"CA1", ""}, {"C3-A1", "uV"}, {"EEG Temp L", "uV"}, {"Temporal", "uV"}, {"ch1", "a.u."}, {"ECoG", "x"}, {"Accumbens", "uV"}} {
		if reason := NotEEG(c.Label, c.Unit); reason != "" {
			t.Errorf("%v: %s", c, reason)
		}
	}
	for _, c := range []Channel{{"EMG", "uV"}, {"neckEMG2", "uV"}, {"EEG EKG1", "uV"}, {"Status", ""}, {"ch3", "degC"}, {"Resp_nasal", "uV"}, {"ЭМГ", "uV"}, {"AccX", ""}} {
		if NotEEG(c.Label, c.Unit) == "" {
			t.Errorf("%v was taken for EEG", c)
		}
	}
}

func TestPrimary(t *testing.T) {
	for want, labels := range map[string][]string{
		"FrL":       {"OcR", "FrL", "FrR"},
		"EEG F3-A2": {"EMG", "EEG C3-Fz", "EEG F3-A2"},
		"EEG-Fr":    {"EEG-Oc", "EEG-Fr"},
		"Frontal":   {"LFP1", "Frontal"},
		"CA1":       {"EMG", "CA1", "LFP"},
		"":          {"ECG"},
	} {
		var channels []Channel
		for _, label := range labels {
			channels = append(channels, Channel{label, "uV"})
		}
		if got := Primary(channels); got != want {
			t.Errorf("primary of %q = %q, want %q", labels, got, want)
		}
	}
}
