package eegdb

import (
	"context"
	"slices"

	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/file/settings"
	"github.com/eegdb/eegdb/internal/run/intake"
)

// SettingsRequest changes the study's standing choices. The zero value changes nothing.
type SettingsRequest struct {
	// From is a TOML file whose choices are taken over. Set follows, each item a key=value as for `eegdb settings`.
	From string
	Set  []string
}

// Settings applies the changes, all or none, and returns the study's choices as TOML.
func (s *Study) Settings(ctx context.Context, request SettingsRequest) (string, error) {
	chosen, err := settings.Load(s.dir)
	if err != nil {
		return "", err
	}
	before := chosen.Parameters()
	before = append(before, chosen.Values[settings.Profile])
	if request.From != "" {
		other, err := settings.Read(request.From)
		if err != nil {
			return "", err
		}
		chosen.Merge(other)
	}
	for _, setting := range request.Set {
		if err := chosen.Set(setting); err != nil {
			return "", err
		}
	}
	if err := extractors.Check(chosen); err != nil {
		return "", err
	}
	if request.From != "" || len(request.Set) > 0 {
		if err := chosen.Save(s.dir); err != nil {
			return "", err
		}
		if err := intake.ApplyTimeZone(ctx, intake.Destination{Dir: s.dir, Options: s.options}); err != nil {
			return "", err
		}
	}
	if !slices.Equal(before, append(chosen.Parameters(), chosen.Values[settings.Profile])) {
		s.options.Notify("The next `eegdb extract` finds the events with these settings.")
	}
	text, err := chosen.Encode()
	return string(text), err
}
