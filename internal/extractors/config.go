package extractors

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/features"
)

// Profiles lists the profiles, the default first.
var Profiles = []features.Profile{features.Rat, features.Mouse, features.Human}

// Config is a profile and the user's departures from its defaults.
// The zero value is the rat profile.
type Config struct {
	Profile features.Profile
	// settings maps an extractor to its parameters' values as typed.
	settings map[string]map[string]string
}

// Find returns the extractor with the given name.
func Find(name string) (features.Extractor, error) {
	var names []string
	for _, e := range All {
		if e.Spec().Name == name {
			return e, nil
		}
		names = append(names, e.Spec().Name)
	}
	return nil, fmt.Errorf("there is no extractor %q; choose from %s", name, strings.Join(names, ", "))
}

// SetProfile chooses the profile by name.
func (c *Config) SetProfile(name string) error {
	profile := features.Profile(strings.ToLower(strings.TrimSpace(name)))
	if !slices.Contains(Profiles, profile) {
		return fmt.Errorf("there is no profile %q; choose rat, mouse or human", name)
	}
	c.Profile = profile
	return nil
}

// Set applies one "extractor.parameter=value".
func (c *Config) Set(setting string) error {
	key, value, hasValue := strings.Cut(setting, "=")
	extractor, param, hasDot := strings.Cut(strings.ToLower(strings.TrimSpace(key)), ".")
	if !hasValue || !hasDot {
		return fmt.Errorf("%q is not a setting; write extractor.parameter=value, as in swds.method=mca", setting)
	}
	e, err := Find(extractor)
	if err != nil {
		return err
	}
	value = strings.TrimSpace(value)
	if err := assign(e.Defaults(features.Rat), param, value); err != nil {
		return fmt.Errorf("%s: %w", extractor, err)
	}
	// Copied on write, so that copies of a Config stay independent.
	settings := map[string]map[string]string{}
	maps.Copy(settings, c.settings)
	settings[extractor] = map[string]string{}
	maps.Copy(settings[extractor], c.settings[extractor])
	settings[extractor][param] = value
	c.settings = settings
	return nil
}

func (c Config) profile() features.Profile { return cmp.Or(c.Profile, features.Rat) }

// Sets reports whether the user set any parameter of the extractor.
func (c Config) Sets(extractor string) bool { return len(c.settings[extractor]) > 0 }

// Params returns the extractor's validated parameters.
func (c Config) Params(e features.Extractor) (features.Params, error) {
	name := e.Spec().Name
	params := e.Defaults(c.profile())
	for param, value := range c.settings[name] {
		if err := assign(params, param, value); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	if err := params.Validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return params, nil
}

// DecodeParams reads parameters that were stored as JSON. Those missing keep the rat defaults.
func DecodeParams(e features.Extractor, stored []byte) (features.Params, error) {
	params := e.Defaults(features.Rat)
	if err := json.Unmarshal(stored, params); err != nil {
		return nil, fmt.Errorf("reading the parameters of %s: %w", e.Spec().Name, err)
	}
	return params, params.Validate()
}

// Param is one parameter, as users see it.
type Param struct {
	Name, Help string
	Value      any
	field      reflect.Value
}

// Describe lists params in the order of their declaration.
func Describe(params features.Params) []Param {
	v := reflect.ValueOf(params).Elem()
	var list []Param
	for _, f := range reflect.VisibleFields(v.Type()) {
		if name, _, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" && name != "-" {
			field := v.FieldByIndex(f.Index)
			list = append(list, Param{name, f.Tag.Get("help"), field.Interface(), field})
		}
	}
	return list
}

// Text returns the value of a text parameter, or "" if there is none of that name.
func Text(params features.Params, name string) string {
	for _, p := range Describe(params) {
		if p.Name == name && p.field.Kind() == reflect.String {
			return p.field.String()
		}
	}
	return ""
}

func assign(params features.Params, name, value string) error {
	var names []string
	for _, p := range Describe(params) {
		if p.Name == name {
			return p.parse(value)
		}
		names = append(names, p.Name)
	}
	return fmt.Errorf("there is no parameter %q; choose from %s", name, strings.Join(names, ", "))
}

func (p Param) parse(value string) error {
	switch p.field.Kind() {
	case reflect.String:
		p.field.SetString(value)
	case reflect.Bool:
		b, err := strconv.ParseBool(value)
		if err != nil {
			return fmt.Errorf("%s must be true or false, not %q", p.Name, value)
		}
		p.field.SetBool(b)
	case reflect.Int, reflect.Int64:
		n, err := strconv.ParseInt(value, 10, 64)
		if err != nil {
			return fmt.Errorf("%s must be a whole number, not %q", p.Name, value)
		}
		p.field.SetInt(n)
	default:
		x, err := strconv.ParseFloat(value, 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return fmt.Errorf("%s must be a number such as 2.5, not %q", p.Name, value)
		}
		p.field.SetFloat(x)
	}
	return nil
}
