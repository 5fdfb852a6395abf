package cohort

import "testing"

func TestHeadersWithHintsAndAnimals(t *testing.T) {
	for header, want := range map[string]string{
		"Sex (M/F)": "sex", "Пол животного": "sex", "Rat line": "strain", "Линия крысы": "strain",
		"Date of birth (dd.mm.yyyy)": "birth_date", "Start time [hh:mm:ss]": "started_at",
		"Animal age (weeks)": "age_months", "Возраст крысы, мес": "age_months",
		"Date (surgery)": "", "Rat weight": "", "Animal unit": "", "Rate": "rate_hz",
	} {
		if got, _ := recognise(header); got != want {
			t.Errorf("%q is %q, want %q", header, got, want)
		}
	}
}
