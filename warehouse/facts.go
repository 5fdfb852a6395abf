package warehouse

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"
)

// Facts are what a sheet or the user says about a recording. Empty fields change nothing,
// unless Emptied names them; an empty attribute is deleted.
type Facts struct {
	Subject        string            `json:"subject,omitempty"`
	Strain         string            `json:"strain,omitempty"`
	Sex            string            `json:"sex,omitempty"`
	AgeMonths      *float64          `json:"age_months,omitempty"`
	Treatment      string            `json:"treatment,omitempty"`
	PrimaryChannel string            `json:"primary_channel,omitempty"`
	StartedAt      *time.Time        `json:"started_at,omitempty"`
	Duration       float64           `json:"duration_s,omitempty"`
	Attributes     map[string]string `json:"attributes,omitempty"`
	// StartZone goes with StartedAt: its zone, if the recorder kept UTC.
	StartZone string `json:"start_zone,omitempty"`
	// Emptied lists, by column name, the fields whose stored values are withdrawn.
	Emptied []string `json:"emptied,omitempty"`
}

func over[T comparable](f Facts, name string, given, stored T) T {
	if slices.Contains(f.Emptied, name) {
		return given
	}
	return cmp.Or(given, stored)
}

// over returns the stored facts of a recording as f changes them.
func (f Facts) over(recording string, stored Facts) Facts {
	attributes := map[string]string{}
	maps.Copy(attributes, stored.Attributes)
	maps.Copy(attributes, f.Attributes)
	maps.DeleteFunc(attributes, func(_, value string) bool { return value == "" })
	if f.StartedAt == nil && !slices.Contains(f.Emptied, "started_at") {
		f.StartZone = stored.StartZone
	}
	return Facts{
		StartZone:      f.StartZone,
		Subject:        cmp.Or(over(f, "subject", f.Subject, stored.Subject), recording),
		Strain:         over(f, "strain", f.Strain, stored.Strain),
		Sex:            over(f, "sex", f.Sex, stored.Sex),
		AgeMonths:      over(f, "age_months", f.AgeMonths, stored.AgeMonths),
		Treatment:      over(f, "treatment", f.Treatment, stored.Treatment),
		PrimaryChannel: over(f, "primary_channel", f.PrimaryChannel, stored.PrimaryChannel),
		StartedAt:      over(f, "started_at", f.StartedAt, stored.StartedAt),
		Duration:       over(f, "duration_s", f.Duration, stored.Duration),
		Attributes:     attributes,
	}
}

// Values returns the facts that are known, as text by column name.
func (f Facts) Values() map[string]string {
	values := map[string]string{}
	maps.Copy(values, f.Attributes)
	own := map[string]string{"subject": f.Subject, "strain": f.Strain, "sex": f.Sex, "treatment": f.Treatment,
		"primary_channel": f.PrimaryChannel, "age_months": "", "started_at": "", "duration_s": ""}
	if f.AgeMonths != nil {
		own["age_months"] = strconv.FormatFloat(*f.AgeMonths, 'f', -1, 64)
	}
	if f.StartedAt != nil {
		own["started_at"] = f.StartedAt.Format("2006-01-02 15:04:05.999999")
	}
	if f.Duration != 0 {
		own["duration_s"] = strconv.FormatFloat(f.Duration, 'f', -1, 64)
	}
	for name, value := range own {
		if attribute, clash := f.Attributes[name]; clash {
			values["sheet_"+name] = attribute
		}
		values[name] = value
	}
	maps.DeleteFunc(values, func(_, value string) bool { return value == "" })
	return values
}

// Cohort holds all that is known of each recording and its animal, by the recording's name.
type Cohort map[string]Facts

// With returns the cohort after changes, which may add recordings. An animal that they would
// give two strains or sexes is an error; the cohort returned with it keeps the stored value.
func (c Cohort) With(changes map[string]Facts) (Cohort, error) {
	after := Cohort{}
	maps.Copy(after, c)
	for name, f := range changes {
		after[name] = f.over(name, c[name])
	}
	// Unchanged recordings go first, so that theirs is the value that stands.
	names := slices.SortedFunc(maps.Keys(after), func(a, b string) int {
		_, aChanged := changes[a]
		_, bChanged := changes[b]
		if aChanged == bChanged {
			return cmp.Compare(a, b)
		} else if aChanged {
			return 1
		}
		return -1
	})
	return after, errors.Join(
		after.settle(names, "strains", func(f *Facts) *string { return &f.Strain }),
		after.settle(names, "sexes", func(f *Facts) *string { return &f.Sex }))
}

// settle gives every recording of an animal the first value that any of them has.
func (c Cohort) settle(names []string, plural string, field func(*Facts) *string) error {
	type claim struct{ value, recording string }
	claims, conflicts := map[string]claim{}, map[string]error{}
	for _, name := range names {
		f := c[name]
		first, claimed := claims[f.Subject]
		switch value := *field(&f); {
		case value == "":
		case !claimed:
			claims[f.Subject] = claim{value, name}
		case value != first.value && conflicts[f.Subject] == nil:
			conflicts[f.Subject] = fmt.Errorf("the animal %q would have two %s: %q in the recording %s and %q in %s; "+
				"correct it with one sheet that lists all its recordings, or give two animals two names",
				f.Subject, plural, first.value, first.recording, value, name)
		}
	}
	for name, f := range c {
		*field(&f) = claims[f.Subject].value
		c[name] = f
	}
	var errs []error
	for _, subject := range slices.Sorted(maps.Keys(conflicts)) {
		errs = append(errs, conflicts[subject])
	}
	return errors.Join(errs...)
}

// Changed lists, in order, the recordings that are new or different in after.
func (c Cohort) Changed(after Cohort) []string {
	var names []string
	for name, f := range after {
		if before, known := c[name]; !known || !maps.Equal(before.Values(), f.Values()) || before.StartZone != f.StartZone {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}
