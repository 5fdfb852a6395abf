package settings

import (
	"reflect"
	"strings"
	"testing"
)

func TestSettingsComeBackFromTheirFile(t *testing.T) {
	var want Settings
	for _, setting := range []string{
		"Profile=mouse", "lights_on=08:00", "swds.min_duration_s=1.5", "sleep.emg=007", `source=it's "mine"`,
		"order.treatment=vehicle, é", "labels.dose.0.5=0.5 mg/kg",
	} {
		if err := want.Set(setting); err != nil {
			t.Fatal(err)
		}
	}
	dir := t.TempDir()
	if err := want.Save(dir); err != nil {
		t.Fatal(err)
	}
	if got, err := Load(dir); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v, want %v", got, err, want)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for text, fault := range map[string]string{
		"\ufeffLIGHTS_ON = “08:00:00”\r\n":  "",
		"lights_on = 08:00:00 # r\xe9glage": "",
		"source = \"r\xe9vis\xe9\"":         "save it as UTF-8",
		`lights_on = "late"`:                "a time of day",
		`min_duration_s = 1`:                "such as [swds]",
	} {
		s, err := Decode(strings.NewReader(text))
		if fault == "" && (err != nil || s.Values[LightsOn] != "08:00:00") || fault != "" && (err == nil || !strings.Contains(err.Error(), fault)) {
			t.Errorf("%q gave %v, %v", text, s, err)
		}
	}
}
