// Package settings reads and writes eegdb.toml, a study's standing choices. It knows their spelling;
// the extractors check their own parameters.
package settings

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // Windows and slim containers have no table of zones
	"unicode"

	"github.com/BurntSushi/toml"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// FileName is the file's name in the warehouse's folder.
const FileName = "eegdb.toml"

// The keys that stand alone, and the tables that are no extractor's.
const (
	Profile   = "profile"
	Source    = "source"
	TimeZone  = "time_zone"
	LightsOn  = "lights_on"
	LightsOff = "lights_off"

	order  = "order"
	labels = "labels"
)

// Plain lists the keys that stand alone.
var Plain = []string{Profile, Source, TimeZone, LightsOn, LightsOff}

// Settings holds the choices. The zero value has none.
type Settings struct {
	// Values holds the plain keys, and each extractor's parameters as extractor.name.
	Values map[string]string
	// Order lists, for a cohort column, the values that come first. Labels renames its values in figures.
	Order  map[string][]string
	Labels map[string]map[string]string
}

// Load returns the settings of the warehouse in dir, or none if it has no such file.
func Load(dir string) (Settings, error) {
	s, err := Read(filepath.Join(dir, FileName))
	if errors.Is(err, fs.ErrNotExist) {
		return Settings{}, nil
	}
	return s, err
}

// Read reads a file of settings, such as calibrate and `extract --show-params` write.
func Read(path string) (s Settings, err error) {
	file, err := os.Open(path)
	if err != nil {
		return s, err
	}
	defer file.Close()
	if s, err = Decode(file); err != nil {
		return s, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

const maxBytes = 1 << 20

// Decode reads settings from TOML in any usual encoding.
func Decode(r io.Reader) (s Settings, err error) {
	data, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	if len(data) > maxBytes {
		return s, errors.New("it is over 1 MiB, so it is not a config file; `eegdb extract --show-params` prints one")
	}
	var text strings.Builder
	guessed := false
	if err == nil && len(data) > 0 {
		var lines *textfile.Reader
		for lines, err = textfile.NewReader(bytes.NewReader(data)); err == nil && lines.Scan(); {
			text.WriteString(lines.Text() + "\n")
		}
		if err == nil {
			err, guessed = lines.Err(), lines.CodePage() != ""
		}
	}
	if err != nil {
		return s, err
	}
	// Text pasted from a page or a message brings no-break spaces and typographic quotes.
	var file map[string]any
	if _, err := toml.Decode(strings.NewReplacer("\u00a0", " ", "“", `"`, "”", `"`).Replace(text.String()), &file); err != nil {
		return s, fmt.Errorf("%w; `eegdb extract --show-params` prints a valid file", err)
	}
	if guessed && strings.ContainsFunc(fmt.Sprint(file), func(r rune) bool { return r > unicode.MaxASCII }) {
		return s, errors.New("it is not saved as Unicode, so its letters can be read in several ways; save it as UTF-8")
	}
	return s, s.take(nil, file)
}

func (s *Settings) take(path []string, value any) error {
	switch value := value.(type) {
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(value)) {
			if err := s.take(append(slices.Clip(path), key), value[key]); err != nil {
				return err
			}
		}
		return nil
	case []any:
		var items []string
		for _, item := range value {
			items = append(items, strings.TrimSpace(fmt.Sprint(item)))
		}
		if len(path) != 2 || !strings.EqualFold(path[0], order) {
			return fmt.Errorf("%s takes one value, not a list", strings.Join(path, "."))
		}
		put(&s.Order, path[1], items)
		return nil
	case time.Time: // TOML's own 08:00:00
		return s.set(path, value.Format(time.TimeOnly))
	}
	return s.set(path, fmt.Sprint(value))
}

// Set applies key=value as a user types it. An empty value takes the setting away.
func (s *Settings) Set(setting string) error {
	key, value, ok := strings.Cut(setting, "=")
	if !ok {
		return fmt.Errorf("%q is not key=value; write, say, time_zone=Europe/Amsterdam, or time_zone= to take it away", setting)
	}
	return s.set(strings.SplitN(strings.TrimSpace(key), ".", 3), value)
}

func (s *Settings) set(path []string, value string) error {
	head, value := strings.ToLower(strings.TrimSpace(path[0])), strings.TrimSpace(value)
	switch {
	case head == order && len(path) == 2:
		items := strings.Split(value, ",")
		for i := range items {
			items[i] = strings.TrimSpace(items[i])
		}
		if put(&s.Order, path[1], items); value == "" {
			delete(s.Order, path[1])
		}
	case head == labels && len(path) == 3:
		own := s.Labels[path[1]]
		if put(&own, path[2], value); value == "" {
			delete(own, path[2])
		}
		put(&s.Labels, path[1], own)
	case head == order || head == labels:
		return errors.New("write the order of groups as order.treatment=vehicle,low,high, and a label as labels.treatment.low=0.5 mg/kg")
	case len(path) == 1 && !slices.Contains(Plain, head):
		return fmt.Errorf("%s stands outside a table and is none of %s; put it under its extractor's name, such as [swds]", path[0], strings.Join(Plain, ", "))
	case len(path) > 2:
		return fmt.Errorf("%s is no setting; write extractor.parameter, as in swds.min_duration_s", strings.Join(path, "."))
	default:
		key := strings.ToLower(strings.Join(path, "."))
		if put(&s.Values, key, value); value == "" {
			delete(s.Values, key)
			return nil
		}
		return check(key, value)
	}
	return nil
}

func put[V any](m *map[string]V, key string, value V) {
	if *m == nil {
		*m = map[string]V{}
	}
	(*m)[key] = value
}

func check(key, value string) error {
	switch key {
	case TimeZone:
		if _, err := time.LoadLocation(value); err != nil || value == "Local" {
			return fmt.Errorf("there is no time zone %q; name it by a city, as in Europe/Amsterdam or America/New_York", value)
		}
	case LightsOn, LightsOff:
		if t, ok := clock.ParseTime(value); !ok || t.Seconds > clock.Day {
			return fmt.Errorf(`%s must be a time of day such as "08:00", not %q`, key, value)
		}
	}
	return nil
}

// Zone returns the lab's time zone, or nil if it is not set.
func (s Settings) Zone() *time.Location {
	if s.Values[TimeZone] == "" {
		return nil
	}
	zone, _ := time.LoadLocation(s.Values[TimeZone])
	return zone
}

// Parameters returns the extractors' parameters, each as extractor.name=value.
func (s Settings) Parameters() (list []string) {
	for _, key := range slices.Sorted(maps.Keys(s.Values)) {
		if !slices.Contains(Plain, key) {
			list = append(list, key+"="+s.Values[key])
		}
	}
	return list
}

// Merge takes over all that other sets.
func (s *Settings) Merge(other Settings) {
	for key, value := range other.Values {
		put(&s.Values, key, value)
	}
	for column, values := range other.Order {
		put(&s.Order, column, values)
	}
	for column, names := range other.Labels {
		put(&s.Labels, column, names)
	}
}
