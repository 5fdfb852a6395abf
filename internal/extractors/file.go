package extractors

import (
	"bytes"
	"fmt"
	"io"

	"github.com/BurntSushi/toml"

	"github.com/eegdb/eegdb/internal/file/settings"
)

// Load applies a TOML file: an optional profile, then one table of parameters for each extractor.
func (c *Config) Load(path string) error {
	chosen, err := settings.Read(path)
	if err != nil {
		return err
	}
	if err := c.Apply(chosen); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// Apply takes the profile and the parameters from a study's settings.
func (c *Config) Apply(chosen settings.Settings) error {
	if profile := chosen.Values[settings.Profile]; profile != "" {
		if err := c.SetProfile(profile); err != nil {
			return err
		}
	}
	for _, setting := range chosen.Parameters() {
		if err := c.Set(setting); err != nil {
			return err
		}
	}
	return nil
}

// Check returns an error unless every extractor can run with the settings.
func Check(chosen settings.Settings) error {
	var c Config
	if err := c.Apply(chosen); err != nil {
		return err
	}
	return c.Write(io.Discard)
}

// Write prints every parameter, with its meaning, as a file that Load reads.
func (c Config) Write(w io.Writer) error {
	var out bytes.Buffer
	fmt.Fprintf(&out, "profile = %q\n", c.profile())
	for _, e := range All {
		params, err := c.Params(e)
		if err != nil {
			return err
		}
		fmt.Fprintf(&out, "\n[%s]\n", e.Spec().Name)
		for _, p := range Describe(params) {
			line, err := toml.Marshal(map[string]any{p.Name: p.Value})
			if err != nil {
				return err
			}
			fmt.Fprintf(&out, "%-30s # %s\n", bytes.TrimSpace(line), p.Help)
		}
	}
	_, err := out.WriteTo(w)
	return err
}
