package intake

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/eegdb/eegdb/ingest/cohort"
	"github.com/eegdb/eegdb/internal/file/sheet"
	"github.com/eegdb/eegdb/internal/text/montage"
	"github.com/eegdb/eegdb/internal/text/vocabulary"
	"github.com/eegdb/eegdb/warehouse"
)

// undated is the day of a recording of which only the time of day is known.
var undated = time.Unix(0, 0).UTC()

func dayOf(t time.Time) time.Time { return t.Truncate(24 * time.Hour) }

// spellings maps the key of a name to the spelling that came first.
type spellings map[string]string

func (s spellings) usual(key, name string) string {
	s[key] = cmp.Or(s[key], name)
	return s[key]
}

// knownSpellings collects the strains and subjects of the recordings that are not being described anew.
func knownSpellings(stored warehouse.Cohort, anew map[string]bool) (strains, subjects spellings) {
	strains, subjects = spellings{}, spellings{}
	for _, name := range slices.Sorted(maps.Keys(stored)) {
		if facts := stored[name]; !anew[name] {
			strains.usual(vocabulary.StrainKey(facts.Strain), facts.Strain)
			if facts.Subject != name {
				subjects.usual(fold(facts.Subject), facts.Subject)
			}
		}
	}
	return strains, subjects
}

// describeAll works out the facts of every job from its row, the flags and its file.
func (f *flow) describeAll() error {
	anew := map[string]bool{}
	for _, j := range f.jobs {
		anew[j.name] = true
	}
	f.described = slices.DeleteFunc(f.described, func(j *job) bool {
		return anew[j.name] && slices.ContainsFunc(f.jobs, func(other *job) bool { return other.name == j.name && other.row != nil })
	})
	// A row may name a recording that a file is about to fill.
	for _, j := range f.jobs {
		if i := slices.IndexFunc(f.described, func(other *job) bool { return j.row == nil && other.name == j.name }); i >= 0 {
			j.sheet, j.row = f.described[i].sheet, f.described[i].row
			f.described = slices.Delete(f.described, i, i+1)
		}
	}
	for _, j := range f.described {
		anew[j.name] = true
		if f.held.Recordings[j.name] == nil {
			j.action = Added
		}
	}
	f.strains, f.subjects = knownSpellings(f.held.Cohort, anew)
	var errs []error
	for _, j := range slices.Concat(f.jobs, f.described) {
		if err := f.describe(j); err != nil && j.row != nil {
			errs = append(errs, fmt.Errorf("%s: line %d: %w", j.sheet.Path, j.row.Line, err))
		}
	}
	return errors.Join(errs[:min(len(errs), 20)]...)
}

func (f *flow) describe(j *job) error {
	row := cohort.Row{}
	facts := warehouse.Facts{Attributes: map[string]string{}}
	if j.row != nil {
		row = *j.row
		// An empty cell withdraws a value, and so does a column that the sheet has lost.
		for _, column := range slices.Concat(j.sheet.columns(), f.held.SheetColumns[j.sheet.absolute]) {
			if facts.Attributes[column] = row.Extra[column]; slices.Contains(factColumns, column) && !slices.Contains(j.sheet.Extra, column) {
				facts.Emptied = append(facts.Emptied, column)
			}
		}
		f.warnOfIgnored(j, row)
	}
	facts.Sex, facts.Treatment, facts.AgeMonths, facts.Duration = row.Sex, row.Treatment, row.AgeMonths, row.DurationS
	strain := vocabulary.Strain(cmp.Or(row.Strain, f.Strain))
	facts.Strain = f.strains.usual(vocabulary.StrainKey(strain), strain)
	subject := cmp.Or(row.Subject, f.Subject)
	if facts.Subject = f.subjects.usual(fold(subject), subject); facts.Subject != subject {
		f.warn("%s: the subject %q is taken to be %q", j.name, subject, facts.Subject)
	}
	keep := func(column string) {
		facts.Emptied = slices.DeleteFunc(facts.Emptied, func(name string) bool { return name == column })
	}

	// What the recorder says stands in for an empty cell.
	stored, before := f.held.Recordings[j.name], f.held.Cohort[j.name]
	channels := j.recording.Channels
	recorded, zone := localStart(j.info, f.timeZone)
	sameSignal := stored != nil && stored.SignalKey() != "" && (len(channels) == 0 || stored.SignalKey() == j.recording.SignalKey() || j.extends != nil)
	if sameSignal && len(channels) == 0 {
		channels, recorded = stored.Channels, time.Time{}
		keep("started_at")
	}
	// A later file says nothing of when its recording began.
	if j.extends != nil && j.extends.SourcePath != j.path {
		recorded, row.StartTime, row.Date, row.Born = time.Time{}, nil, time.Time{}, time.Time{}
		keep("started_at")
		keep("age_months")
	}
	known := recorded
	if known.IsZero() && before.StartedAt != nil {
		known = *before.StartedAt
	}
	if facts.StartedAt, facts.StartZone = f.startInSheet(row, known); facts.StartedAt == nil && !recorded.IsZero() && (!sameSignal || slices.Contains(facts.Emptied, "started_at")) {
		facts.StartedAt, facts.StartZone = &recorded, zone
		// The stored start has the fraction of a second that only reading the whole file shows.
		if sameSignal && before.StartedAt != nil && before.StartedAt.Truncate(time.Second).Equal(recorded) {
			facts.StartedAt = before.StartedAt
		}
		j.ownStart = true
	}
	if len(channels) > 0 {
		facts.Duration = 0
		keep("duration_s")
		if !sameSignal || row.PrimaryChannel != "" || slices.Contains(facts.Emptied, "primary_channel") {
			var err error
			if facts.PrimaryChannel, err = primary(channels, row.PrimaryChannel); err != nil {
				return fmt.Errorf("%s %w", j.name, err)
			}
		}
	}
	if facts.AgeMonths == nil && !row.Born.IsZero() {
		switch day := cmp.Or(row.Date, dayOf(known)); {
		case day.IsZero() || day.Equal(undated):
			f.warn("%s: line %d: the birth date gives no age, because the date of %s is unknown; add a column date", j.sheet.Path, row.Line, j.name)
		case day.Before(row.Born):
			return fmt.Errorf("the birth date is after the date of the recording, %s; if the recorder's clock was wrong, add a column date", day.Format(time.DateOnly))
		default:
			facts.AgeMonths = new(sheet.Months(day.Sub(row.Born).Seconds()))
		}
	}
	facts.AgeMonths = cmp.Or(facts.AgeMonths, f.AgeMonths)
	j.facts = facts
	return nil
}

// startOf returns the start that a row gives, completed from the one known before, or nil.
func startOf(row cohort.Row, known time.Time) *time.Time {
	switch {
	case row.StartTime != nil:
		return new(cmp.Or(row.Date, dayOf(known), undated).Add(*row.StartTime))
	case !row.Date.IsZero() && dayOf(known).Equal(undated):
		return new(row.Date.Add(known.Sub(undated)))
	}
	return nil
}

// primary returns the channel that the sheet names, or else the one that the labels suggest.
func primary(channels []warehouse.Channel, wanted string) (string, error) {
	var labels []string
	var all []montage.Channel
	for _, c := range channels {
		labels, all = append(labels, c.Name), append(all, montage.Channel{Label: c.Name, Unit: c.Unit})
	}
	if wanted == "" {
		return montage.Primary(all), nil
	}
	i := slices.IndexFunc(labels, func(label string) bool { return strings.EqualFold(label, wanted) })
	if i < 0 {
		i = slices.IndexFunc(channels, func(c warehouse.Channel) bool { return strconv.Itoa(c.Index+1) == wanted })
	}
	if i < 0 {
		return "", fmt.Errorf("has no channel %q to be its primary one; it has %q", wanted, labels)
	}
	return labels[i], nil
}

// warnOfIgnored tells of flags that a row overrules, and of cells that need the file to take effect.
func (f *flow) warnOfIgnored(j *job, row cohort.Row) {
	overruled := func(flag string, differs bool) {
		if differs {
			f.warn("%s: line %d overrules --%s for %s", j.sheet.Path, row.Line, flag, j.name)
		}
	}
	overruled("subject", f.Subject != "" && row.Subject != "" && row.Subject != f.Subject)
	overruled("strain", f.Strain != "" && row.Strain != "" && row.Strain != vocabulary.Strain(f.Strain))
	overruled("age-months", f.AgeMonths != nil && row.AgeMonths != nil && *row.AgeMonths != *f.AgeMonths)
	overruled("rate", f.RateHz != 0 && row.RateHz != 0 && row.RateHz != f.RateHz)
	overruled("unit", f.Unit != "" && row.Unit != "" && canonicalUnit(row.Unit) != canonicalUnit(f.Unit))
	stored := f.held.Recordings[j.name]
	if j.path != "" || stored == nil || len(stored.Channels) == 0 {
		return
	}
	was := storedOptions(stored)
	kept := splitChannels(row.Channels, was.Channels)
	otherChannels := len(kept) > 0 && len(kept) != len(stored.Channels) || slices.ContainsFunc(kept, func(name string) bool {
		_, err := primary(stored.Channels, name)
		return err != nil
	})
	otherUnit := row.Unit != "" && canonicalUnit(row.Unit) != was.Unit && (was.Unit != "" || stored.Channels[0].Unit == "")
	if otherChannels || otherUnit || row.RateHz != 0 && was.RateHz != 0 && row.RateHz != was.RateHz {
		f.warn("%s: line %d: %s keeps its rate, unit and channels; to change them, ingest its file again with this sheet and --replace", j.sheet.Path, row.Line, j.name)
	}
}
