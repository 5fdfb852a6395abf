package extractors

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxConfigBytes = 1 << 20

// Load applies a TOML file: an optional profile, then one table of parameters for each extractor.
func (c *Config) Load(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	if err := c.read(f); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func (c *Config) read(r io.Reader) error {
	// Notepad and PowerShell save with a byte-order mark, or as UTF-16.
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(r, unicode.BOMOverride(unicode.UTF8.NewDecoder())), maxConfigBytes+1))
	if err != nil {
		return err
	}
	if len(text) > maxConfigBytes {
		return fmt.Errorf("it is over 1 MiB, so it is not a config file; `eegdb extract --show-params` prints one")
	}
	// Text pasted from a page or a message brings no-break spaces and typographic quotes.
	plain := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ", "“", `"`, "”", `"`).Replace(string(text))
	var file map[string]any
	if _, err := toml.Decode(plain, &file); err != nil {
		return fmt.Errorf("%w; `eegdb extract --show-params` prints a valid file", err)
	}
	for _, key := range slices.Sorted(maps.Keys(file)) {
		table, isTable := file[key].(map[string]any)
		if strings.EqualFold(key, "profile") {
			if err := c.SetProfile(fmt.Sprint(file[key])); err != nil {
				return err
			}
		} else if !isTable {
			return fmt.Errorf("%s stands outside a table; put it under its extractor's name, such as [swds]", key)
		}
		for _, name := range slices.Sorted(maps.Keys(table)) {
			if err := c.Set(fmt.Sprintf("%s.%s=%v", key, name, table[name])); err != nil {
				return err
			}
		}
	}
	return nil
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
