package format

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
)

// Sibling is a file that holds one channel of a recording.
type Sibling struct {
	Path string
	File *io.SectionReader
}

// EachSibling calls use for each file in turn. If there are several, an error names its file.
func EachSibling(files []Sibling, use func(i int, file *io.SectionReader) error) error {
	for i, file := range files {
		if err := use(i, file.File); err != nil {
			if len(files) > 1 {
				err = fmt.Errorf("%s: %w", filepath.Base(file.Path), err)
			}
			return err
		}
	}
	return nil
}

// Siblings returns the files of a recording that has a file for each channel. A file that the user named stands alone.
// One that a search met is joined by the files beside it of the same session, unless two have the same channel.
// describe reads a file's first headBytes+1 bytes; its session is empty if it has no samples or is of another format.
func Siblings(in *Input, headBytes int, describe func(head []byte) (session, channel string)) ([]Sibling, error) {
	alone := []Sibling{{in.Path, in.File}}
	session, _ := describe(in.Head)
	if !in.InFolder || session == "" {
		return alone, nil
	}
	folder := filepath.Dir(in.Path)
	entries, err := in.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var paths []string
	channels := map[string]bool{}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		if !strings.EqualFold(filepath.Ext(path), filepath.Ext(in.Path)) {
			continue
		}
		if other, channel := describe(in.Peek(path, headBytes+1)); other == session {
			if channels[channel] {
				return alone, nil
			}
			channels[channel], paths = true, append(paths, path)
		}
	}
	if len(paths) < 2 || !slices.Contains(paths, filepath.Clean(in.Path)) {
		return alone, nil
	}
	if err := CheckChannels(len(paths)); err != nil {
		return nil, err
	}
	slices.SortFunc(paths, byNumberInName)
	all := make([]Sibling, len(paths))
	for i, path := range paths {
		if all[i] = (Sibling{path, in.File}); path != filepath.Clean(in.Path) {
			if all[i].File, err = in.Companion(path); err != nil {
				return nil, err
			}
		}
	}
	return all, nil
}

// byNumberInName puts CH2 before CH10.
func byNumberInName(a, b string) int {
	words := func(name string) string {
		return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return r >= '0' && r <= '9' }), "0")
	}
	return cmp.Or(cmp.Compare(words(a), words(b)), cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}

// FolderName returns the name of the folder that holds a file.
func FolderName(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	return filepath.Base(filepath.Dir(path))
}
