package intake

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/eegdb/eegdb/warehouse"
)

// siblingsOf returns the recordings that share the one file that a list is named after.
func (f *marksFlow) siblingsOf(name string) (siblings []*warehouse.Recording) {
	if f.held.Recordings[name] != nil {
		return nil
	}
	for _, other := range slices.Sorted(maps.Keys(f.held.Recordings)) {
		r := f.held.Recordings[other]
		if r.SourcePath != "" && fold(stem(filepath.ToSlash(r.SourcePath))) == fold(name) && (siblings == nil || r.SHA256 == siblings[0].SHA256) {
			siblings = append(siblings, r)
		}
	}
	if len(siblings) < 2 {
		return nil
	}
	return siblings
}

// shareOut gives each animal of a file the marks on its own channels.
func (f *marksFlow) shareOut(imports []*Import) (shared []*Import, err error) {
	for _, i := range imports {
		siblings := f.siblingsOf(i.Recording)
		if siblings == nil {
			shared = append(shared, i)
			continue
		}
		unplaced := len(slices.DeleteFunc(slices.Clone(i.Marks), func(m warehouse.Mark) bool { return m.Channel != "" }))
		if unplaced > 0 && unplaced == len(i.Marks) {
			return nil, fmt.Errorf("%s: the file %s holds several animals, and these marks name no channel; add a column channel, or name one animal's recording, as in --recording %s", i.Path, i.Recording, siblings[0].Name)
		} else if unplaced > 0 {
			f.warn("%s: %d marks name no channel, and go to every animal of the file %s", i.Path, unplaced, i.Recording)
		}
		for _, r := range siblings {
			own := *i
			own.Recording, own.facts = r.Name, warehouse.Facts{}
			own.Marks = slices.DeleteFunc(slices.Clone(i.Marks), func(m warehouse.Mark) bool {
				return m.Channel != "" && !slices.ContainsFunc(r.Channels, func(c warehouse.Channel) bool { return c.Name == m.Channel })
			})
			shared = append(shared, &own)
		}
	}
	return shared, nil
}

// ownAnnotations returns a file's annotations, without those on channels that are not the recording's.
func (f *flow) ownAnnotations(j *job) []warehouse.Mark {
	var unplaced int
	var marks []warehouse.Mark
	for _, m := range f.annotationMarks(j.source.Path, j.info.Annotations) {
		inFile := slices.IndexFunc(j.allLabels, func(label string) bool { return fold(label) == fold(m.Channel) })
		if inFile < 0 {
			m.Channel = ""
			unplaced++
		} else if m.Channel = j.allLabels[inFile]; len(j.options.Channels) > 0 && !slices.Contains(j.options.Channels, m.Channel) {
			continue
		}
		marks = append(marks, m)
	}
	if j.siblings && unplaced > 0 {
		f.warn("%s holds several animals, and %d of its annotations name no channel, so they go to %s as to the others; a mark list with a column channel can take their place", j.source.Path, unplaced, j.name)
	}
	return marks
}
