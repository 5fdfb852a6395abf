package brainvision

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// scanINI passes each setting to use, with its section and key in lower case.
func scanINI(file *io.SectionReader, use func(section, key, value string, line int) error) error {
	if file.Size() > format.MaxHeaderBytes {
		return fmt.Errorf("it is larger than the limit of %d MiB for a header or marker file", format.MaxHeaderBytes>>20)
	}
	text, err := textfile.NewReader(format.Stream(file))
	if err != nil {
		return err
	}
	section := ""
	for text.Scan() {
		line := strings.TrimSpace(text.Text())
		if name, _, closed := strings.Cut(line, "]"); closed && line[0] == '[' {
			section = strings.ToLower(strings.TrimSpace(name[1:]))
		} else if key, value, ok := strings.Cut(line, "="); ok && line[0] != ';' && section != "comment" {
			if err := use(section, strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value), text.Line()); err != nil {
				return err
			}
		}
	}
	return text.Err()
}

// fields splits a channel's or marker's entry into at least n fields. \1 stands for a comma.
func fields(entry string, n int) []string {
	parts := strings.Split(entry, ",")
	for i, part := range parts {
		parts[i] = strings.TrimSpace(strings.ReplaceAll(part, `\1`, ","))
	}
	return append(parts, make([]string, max(0, n-len(parts)))...)
}

// header holds the settings that matter, whose keys are unique across their sections.
type header map[string]string

func readHeader(file *io.SectionReader) (header, error) {
	h := header{}
	return h, scanINI(file, func(section, key, value string, line int) error {
		switch section {
		case "common infos", "binary infos", "ascii infos", "channel infos":
			if old, ok := h[key]; ok && old != value {
				return fmt.Errorf("line %d sets %s a second time, to %q after %q; remove the wrong one", line, key, value, old)
			}
			h[key] = value
		}
		return nil
	})
}

func (h header) text(key string) string { return h[strings.ToLower(key)] }

func (h header) keyword(key, fallback string) string {
	return strings.ToUpper(cmp.Or(h.text(key), fallback))
}

func (h header) bad(key, want string) error {
	return fmt.Errorf("its %s is %q, and eegdb needs %s; correct the header or export the recording again", key, h.text(key), want)
}

// count returns a whole number, zero if the key is absent.
func (h header) count(key string) (int64, error) {
	value, ok := textfile.ParseNumber(cmp.Or(h.text(key), "0"))
	if !ok || value < 0 || value > 1e15 || value != math.Trunc(value) {
		return 0, h.bad(key, "a whole number")
	}
	return int64(value), nil
}

func (h header) channels() ([]format.Channel, error) {
	count, err := h.count("NumberOfChannels")
	if err != nil || count == 0 {
		return nil, h.bad("NumberOfChannels", "a whole number from 1")
	}
	if err := format.CheckChannels(int(count)); err != nil {
		return nil, err
	}
	microseconds, ok := textfile.ParseNumber(h.text("SamplingInterval"))
	if !ok || microseconds <= 0 {
		return nil, h.bad("SamplingInterval", "a positive number of microseconds")
	}
	rate := format.RateOfInterval(microseconds / 1e6)
	if err := format.CheckRate(rate); err != nil {
		return nil, fmt.Errorf("its SamplingInterval is %g µs: %w", microseconds, err)
	}
	if extra := fmt.Sprint("Ch", count+1); h.text(extra) != "" {
		return nil, fmt.Errorf("its NumberOfChannels is %d, but it also describes %s; correct the header or export the recording again", count, extra)
	}
	channels := make([]format.Channel, count)
	for i := range channels {
		key := fmt.Sprint("Ch", i+1)
		f := fields(h.text(key), 4)
		resolution, ok := textfile.ParseNumber(cmp.Or(f[2], "1"))
		// A number where the unit belongs is the rest of a resolution with a decimal comma.
		_, numericUnit := textfile.ParseNumber(f[3])
		if h.text(key) == "" || !ok || resolution == 0 || numericUnit {
			return nil, h.bad(key, "name,reference,resolution,unit with a decimal point in the resolution")
		}
		// The format defines a missing unit as microvolts.
		channels[i] = format.Channel{Label: f[0], Index: i, Unit: cmp.Or(f[3], "µV"), RateHz: rate, Scale: resolution}
	}
	return channels, nil
}

// locate finds the companion that the header names under key. Renaming the files leaves the
// old names in the header, so a file with the header's own stem comes first. It returns "" for none.
func (h header) locate(in *format.Input, rec *format.Recording, key string, extensions ...string) (string, error) {
	dir := filepath.Dir(in.Path)
	stem := strings.TrimSuffix(filepath.Base(in.Path), filepath.Ext(in.Path))
	named := strings.ReplaceAll(strings.Trim(h.text(key), `"`), "$b", stem)
	named = named[strings.LastIndexAny(named, `/\`)+1:] // companions lie beside the header
	candidates := []string{stem + filepath.Ext(named), named}
	for _, extension := range extensions {
		candidates = append(candidates, stem+extension)
	}
	entries, err := in.ReadDir(dir)
	if err != nil {
		return "", err
	}
	for _, candidate := range candidates {
		found := ""
		for _, entry := range entries {
			if name := entry.Name(); !entry.IsDir() && name != filepath.Base(in.Path) && (name == candidate || found == "" && strings.EqualFold(name, candidate)) {
				found = name
			}
		}
		if found == "" {
			continue
		}
		if named != "" && !strings.EqualFold(found, named) {
			rec.Warn("its %s is %q, but the files seem to have been renamed, so %q is read", key, named, found)
		}
		return filepath.Join(dir, found), nil
	}
	return "", nil
}
