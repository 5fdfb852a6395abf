package montage

import (
	"strings"
	"testing"
)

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
		"EEG":       {"Piezo", "SignalStr", "BattVoltage", "Ref", "Neck", "Muscle", "Wheel speed", "Photometry", "31 Keyboard", "Input 7", "EEG"},
		"CH1":       {"AUX1", "ADC1", "GND", "CH1"},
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

func TestEMG(t *testing.T) {
	for _, c := range []struct{ eeg, labels, want string }{
		{"FrL", "FrL,OcR,Neck EMG", "Neck EMG"},
		{"EEG10", "EEG09,EMG09,EEG10,EMG10,EEG11,EMG11", "EMG10"},
		{"FrL", "FrL,emg 1,emg 2", "emg 1"},
		{"EEG4", "EEG1,EMG1,EEG2,EMG2,EEG3,EMG3,EEG4", ""},
		{"EEG", "EEG,ECG", ""},
		{"Rat2 Fr", "Rat1 Fr,Rat1 EMG,Rat2 Fr,Rat2 EMG", "Rat2 EMG"},
		{"Rat12 Fr", "Rat1 EMG,Rat12 Fr,Rat12 EMG", "Rat12 EMG"},
		{"Cortex", "Muscle,Cortex", "Muscle"},
	} {
		if got := EMG(c.eeg, strings.Split(c.labels, ",")); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
