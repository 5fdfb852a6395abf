package warehouse

import (
	"context"
	"database/sql/driver"
	"maps"
	"slices"
)

// Facts are what a sheet or the user says about a recording. Empty fields change nothing.
type Facts struct {
	Subject        string            `json:"subject,omitempty"`
	Strain         string            `json:"strain,omitempty"`
	Sex            string            `json:"sex,omitempty"`
	AgeMonths      *float64          `json:"age_months,omitempty"`
	Treatment      string            `json:"treatment,omitempty"`
	PrimaryChannel string            `json:"primary_channel,omitempty"`
	Attributes     map[string]string `json:"attributes,omitempty"`
}

// EnsureRecording adds a recording without a signal, as its own subject, unless the name exists.
func (tx *Tx) EnsureRecording(ctx context.Context, name string) error {
	tx.cohortChanged = true
	if err := tx.exec(ctx, "insert or ignore into recordings (recording, subject) values ($1, $1)", name); err != nil {
		return err
	}
	return tx.exec(ctx, "insert or ignore into subjects (subject) select subject from recordings where recording = $1", name)
}

// SetFacts stores facts about an existing recording and its animal.
func (tx *Tx) SetFacts(ctx context.Context, recording string, f Facts) error {
	tx.cohortChanged = true
	err := tx.exec(ctx, `update recordings set subject = coalesce($2, subject), age_months = coalesce($3, age_months),
		treatment = coalesce($4, treatment), primary_channel = coalesce($5, primary_channel) where recording = $1`,
		recording, orNull(f.Subject), valueOf(f.AgeMonths), orNull(f.Treatment), orNull(f.PrimaryChannel))
	if err != nil {
		return err
	}
	err = tx.exec(ctx, `insert into subjects select subject, $2, $3 from recordings where recording = $1
		on conflict do update set strain = coalesce(excluded.strain, strain), sex = coalesce(excluded.sex, sex)`,
		recording, orNull(f.Strain), orNull(f.Sex))
	if err != nil || len(f.Attributes) == 0 {
		return err
	}
	names := slices.Sorted(maps.Keys(f.Attributes))
	if err := tx.exec(ctx, "delete from attributes where recording = $1 and list_contains($2::varchar[], name)", recording, names); err != nil {
		return err
	}
	var rows [][]driver.Value
	for _, name := range names {
		if f.Attributes[name] != "" {
			rows = append(rows, []driver.Value{recording, name, f.Attributes[name]})
		}
	}
	return tx.insert("attributes", "recording name value", rows)
}

// RefreshCohort rebuilds the view cohort, and drops animals without a recording, as the change
// ends. Only changes made directly through Conn need to ask for it.
func (tx *Tx) RefreshCohort() { tx.cohortChanged = true }
