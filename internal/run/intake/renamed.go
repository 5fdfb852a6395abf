package intake

import (
	"cmp"
	"path/filepath"
	"slices"

	"github.com/eegdb/eegdb/warehouse"
)

// underStoredNames keeps the names that a file went in under, wherever it has moved since,
// unless the user now gives others. stored holds the recordings with the file's content.
func (f *flow) underStoredNames(jobs []*job, stored []*warehouse.Recording) []*job {
	first := jobs[0]
	own := slices.DeleteFunc(slices.Clone(stored), func(r *warehouse.Recording) bool { return r.SourcePath != first.path })
	if len(own) == 0 && !f.AllowCopies && !slices.ContainsFunc(stored, func(r *warehouse.Recording) bool { return r.Name == first.name }) {
		own = slices.DeleteFunc(slices.Clone(stored), func(r *warehouse.Recording) bool { return !f.movedFrom(first, r) })
	}
	if len(own) == 0 || first.named || len(own) > 1 && first.row != nil {
		return jobs
	}
	var renamed []*job
	for _, r := range own {
		j := *first
		j.name, renamed = r.Name, append(renamed, &j)
		if filepath.Base(r.SourcePath) != filepath.Base(j.path) {
			f.warn("%s went in as %s and stays the recording %q; to rename that, `eegdb remove` it and ingest again", j.source.Path, r.SourcePath, r.Name)
		}
	}
	slices.SortFunc(renamed, func(a, b *job) int { return cmp.Compare(a.name, b.name) })
	return renamed
}

// movedFrom reports whether r's file is gone, and nothing says that j is another animal.
func (f *flow) movedFrom(j *job, r *warehouse.Recording) bool {
	subject := f.Subject
	if j.row != nil {
		subject = cmp.Or(j.row.Subject, subject)
	}
	return !exists(r.SourcePath) && (subject == "" || fold(subject) == fold(f.held.Cohort[r.Name].Subject))
}

// keepSiblingNames lets a sheet correct the subject of one of a file's animals, although the
// subject is part of the name that the recording would get today.
func (f *flow) keepSiblingNames(jobs []*job, stored []*warehouse.Recording) {
	for _, j := range jobs {
		if j.err != nil || !j.siblings || j.row.Recording != "" || f.held.Recordings[j.name] != nil {
			continue
		}
		for _, r := range stored {
			claimed := slices.ContainsFunc(jobs, func(other *job) bool { return other.name == r.Name })
			if !claimed && r.Options == j.recording.Options && (r.SourcePath == j.path || !exists(r.SourcePath)) {
				j.name, j.recording.Name = r.Name, r.Name
				break
			}
		}
	}
}

// nameApart puts its folder's name before that of each file whose own is shared by one in another
// folder, as in ratA_baseline. A file that is in already keeps the name that it has.
func (f *flow) nameApart() {
	byName := map[string][]*job{}
	for _, j := range f.jobs {
		if !j.named && !f.Join && len(j.info.Channels) > 0 {
			byName[j.name] = append(byName[j.name], j)
		}
	}
	for name, jobs := range byName {
		stored := f.held.Recordings[name]
		if !slices.ContainsFunc(jobs, func(j *job) bool { return j.recording.SHA256 != jobs[0].recording.SHA256 }) {
			continue
		}
		for depth := 1; depth <= 3; depth++ {
			names := map[string]bool{}
			for _, j := range jobs {
				names[underFolders(j.path, name, depth)] = true
			}
			if len(names) < len(jobs) {
				continue
			}
			for _, j := range jobs {
				if stored == nil || stored.SHA256 != j.recording.SHA256 && stored.SourcePath != j.path {
					j.name = underFolders(j.path, name, depth)
					j.recording.Name = j.name
				}
			}
			break
		}
	}
}

// underFolders puts the names of the nearest folders of path before a name.
func underFolders(path, name string, depth int) string {
	for range depth {
		path = filepath.Dir(path)
		name = filepath.Base(path) + "_" + name
	}
	return name
}
