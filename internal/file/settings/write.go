package settings

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/eegdb/eegdb/internal/file/durable"
)

// Encode returns the settings as the text of their file.
func (s Settings) Encode() ([]byte, error) {
	file := map[string]any{}
	for key, value := range s.Values {
		extractor, name, isParameter := strings.Cut(key, ".")
		if !isParameter {
			file[key] = value
			continue
		}
		table, _ := file[extractor].(map[string]any)
		put(&table, name, typed(value))
		file[extractor] = table
	}
	if len(s.Order) > 0 {
		file[order] = s.Order
	}
	if len(s.Labels) > 0 {
		file[labels] = s.Labels
	}
	var out bytes.Buffer
	encoder := toml.NewEncoder(&out)
	encoder.Indent = ""
	err := encoder.Encode(file)
	return out.Bytes(), err
}

// typed writes a number without quotes, unless it would then read back as other text.
func typed(value string) any {
	x, err := strconv.ParseFloat(value, 64)
	switch {
	case err != nil || math.IsNaN(x) || math.IsInf(x, 0) || strconv.FormatFloat(x, 'f', -1, 64) != value:
		return value
	case x == math.Trunc(x) && math.Abs(x) < 1e15:
		return int64(x)
	}
	return x
}

// Save writes the settings into the warehouse's folder, whole or not at all.
func (s Settings) Save(dir string) error {
	text, err := s.Encode()
	if err == nil {
		err = os.MkdirAll(dir, 0o777)
	}
	if err != nil {
		return err
	}
	return durable.WriteFile(filepath.Join(dir, FileName), append([]byte("# This study's standing choices; `eegdb settings --help` explains them.\n"), text...))
}
