package intake

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/warehouse"
)

// filesOf returns the files that a stored recording was made from.
func filesOf(r *warehouse.Recording) []warehouse.File {
	if r == nil || r.SignalKey() == "" {
		return nil
	}
	if len(r.Files) > 0 {
		return r.Files
	}
	return []warehouse.File{{Path: r.SourcePath, SHA256: r.SHA256, StartedAt: r.StartedAt, Duration: r.Duration}}
}

// nameForJoining gives the files that are to be one recording one name: with Join, an animal's or else a folder's.
// A file of a joined recording keeps that recording's name.
func (f *flow) nameForJoining() {
	owners := map[string]string{}
	for name, r := range f.held.Recordings {
		for _, file := range r.Files {
			owners[file.Path], owners[file.SHA256] = name, name
		}
	}
	for _, j := range f.jobs {
		subject := f.Subject
		if j.row != nil {
			subject = cmp.Or(j.row.Subject, subject)
		}
		switch owner := cmp.Or(owners[j.recording.SHA256], owners[j.path]); {
		case len(j.info.Channels) == 0 || f.Recording != "" || j.row != nil && j.row.Recording != "" && j.named:
		case owner != "" && !j.siblings:
			j.name, j.named = owner, true
		case f.Join:
			j.name, j.named = cmp.Or(subject, filepath.Base(filepath.Dir(j.path))), true
		}
		j.recording.Name = j.name
	}
}

// gather makes one job of the files of each recording that is joined, or that has grown.
func (f *flow) gather() {
	f.nameForJoining()
	byName := map[string][]*job{}
	for _, j := range f.jobs {
		if len(j.info.Channels) > 0 {
			byName[j.name] = append(byName[j.name], j)
		}
	}
	absorbed := map[*job]bool{}
	for name, jobs := range byName {
		stored := f.held.Recordings[name]
		if !f.joins(jobs, stored) && !f.hasGrown(jobs, stored) {
			continue
		}
		slices.SortStableFunc(jobs, func(a, b *job) int { return f.startOf(a).Compare(f.startOf(b)) })
		lead := jobs[0]
		for _, j := range jobs[1:] {
			absorbed[j], lead.morePaths = true, append(lead.morePaths, j.source.Path)
			if lead.row != nil && j.row != nil && j.row.Subject != "" && lead.row.Subject != "" && fold(j.row.Subject) != fold(lead.row.Subject) {
				lead.fail("the sheet gives the recording %q two animals, %q and %q; give each its own name in the column recording", name, lead.row.Subject, j.row.Subject)
			}
		}
		if f.Replace || filesOf(stored) == nil {
			stored = nil
		}
		lead.gather(jobs, stored)
	}
	f.jobs = slices.DeleteFunc(f.jobs, func(j *job) bool { return absorbed[j] })
}

// joins reports whether the user has asked for these files, with any that are stored, to be one recording.
func (f *flow) joins(jobs []*job, stored *warehouse.Recording) bool {
	if slices.ContainsFunc(jobs, func(j *job) bool { return !j.named }) {
		return false
	}
	return f.Join || stored != nil && len(stored.Files) > 0 || jobs[0].sheet != nil && jobs[0].sheet.filesOf(jobs[0].name) > 1
}

// hasGrown reports whether a file looks like a stored one that the recorder has since written on. Its samples must yet prove that.
func (f *flow) hasGrown(jobs []*job, stored *warehouse.Recording) bool {
	j := jobs[0]
	return len(jobs) == 1 && !f.Replace && filesOf(stored) != nil && stored.SourcePath == j.path && stored.SHA256 != j.recording.SHA256 &&
		stored.Options == j.recording.Options && (j.info.Duration() == 0 || j.info.Duration() > stored.Duration)
}

// gather notes which of the files are new, and the digest that the recording then has.
func (j *job) gather(jobs []*job, stored *warehouse.Recording) {
	var sums []string
	for _, file := range filesOf(stored) {
		if !slices.ContainsFunc(jobs, func(other *job) bool { return other.path == file.Path && other.recording.SHA256 != file.SHA256 }) {
			sums = append(sums, file.SHA256)
		}
	}
	for _, other := range jobs {
		if !slices.Contains(sums, other.recording.SHA256) {
			j.parts, sums = append(j.parts, new(*other)), append(sums, other.recording.SHA256)
		}
	}
	if slices.Sort(sums); len(sums) > 1 {
		j.recording.SHA256 = fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(sums, "\n"))))
	} else {
		j.recording.SHA256 = sums[0]
	}
	if j.extends = stored; stored != nil {
		j.recording.Options = stored.Options
	} else if len(j.parts) == 1 {
		j.parts = nil
	}
}

// filesOf counts the files that the sheet gives a recording.
func (s *cohortSheet) filesOf(recording string) int {
	if s.fileCounts == nil {
		s.fileCounts = map[string]int{}
		seen := map[[2]string]bool{}
		for _, row := range s.Rows {
			if key := [2]string{row.Recording, row.File}; row.Recording != "" && row.File != "" && !seen[key] {
				seen[key] = true
				s.fileCounts[row.Recording]++
			}
		}
	}
	return s.fileCounts[recording]
}
