package intake

import (
	"cmp"
	"context"
	"slices"

	"github.com/eegdb/eegdb/warehouse"
)

// decide gives each job with a signal its action, or the reason why it is refused.
func (f *flow) decide(ctx context.Context, byContent map[string][]*warehouse.Recording) {
	taken, subjects := map[string]*job{}, map[string]string{}
	for name, facts := range f.held.Cohort {
		subjects[name] = facts.Subject
	}
	// A file that is in already keeps its name, wherever it comes in the order.
	for _, j := range f.jobs {
		stored := f.held.Recordings[j.name]
		if stored != nil && stored.SignalKey() == j.recording.SignalKey() && (taken[j.name] == nil || stored.SourcePath == j.path) {
			taken[j.name] = j
		}
	}
	for _, j := range f.jobs {
		stored, first := f.held.Recordings[j.name], taken[j.name]
		switch {
		case len(j.info.Channels) == 0:
			j.action = Added
			continue
		case first == j && f.Replace && !f.Warehouse.Intact(ctx, stored):
			j.action = Restored
		case first == j:
			j.action = Unchanged
		case first != nil && first.recording.SignalKey() == j.recording.SignalKey():
			f.warn("%s is a copy of %s and is passed over", j.source.Path, first.source.Path)
		case first != nil:
			j.fail("%s also gives a recording named %q; name each in a sheet, with the columns file and recording, or ingest this one alone with --recording NAME", first.source.Path, j.name)
		case stored == nil || stored.SignalKey() == "":
			j.action = Added
		case j.extends != nil:
			j.action = Extended
		case f.Replace:
			j.action = Replaced
		case stored.SHA256 == j.recording.SHA256:
			j.fail("it is in the warehouse as %q, read with %s and not %s; --replace reads it again and deletes its events",
				j.name, cmp.Or(stored.Options, "no options"), cmp.Or(j.recording.Options, "no options"))
		default:
			j.fail("the name %q is taken by a file with other content, %s; give this one another with --recording NAME or a sheet's column recording, or add --replace to delete the old signal and its events",
				j.name, stored.SourcePath)
		}
		if j.action == Added || j.action == Replaced {
			f.checkCopies(j, byContent[j.recording.SHA256], subjects)
		}
		if j.err == nil && j.action != "" {
			taken[j.name], subjects[j.name] = j, cmp.Or(j.facts.Subject, j.name)
			if j.recording.SourcePath = j.path; j.extends != nil {
				j.recording.SourcePath = j.extends.SourcePath
			}
			byContent[j.recording.SHA256] = append(byContent[j.recording.SHA256], &j.recording)
		}
	}
	f.jobs = slices.DeleteFunc(f.jobs, func(j *job) bool { return j.err == nil && j.action == "" })
}

// checkCopies keeps one animal from counting twice.
func (f *flow) checkCopies(j *job, sameContent []*warehouse.Recording, subjects map[string]string) {
	j.recording.Unique = true
	for _, twin := range sameContent {
		if twin.Name == j.name || !twin.SharesSignal(&j.recording) {
			continue
		}
		j.recording.Unique = false
		sharesReference := j.siblings && twin.SourcePath == j.path && twin.Options != "" && twin.Options != j.recording.Options
		otherAnimal := j.facts.Subject != "" && j.facts.Subject != subjects[twin.Name] && twin.SourcePath != j.path && exists(twin.SourcePath)
		switch {
		case sharesReference || f.beingReplaced(twin):
			continue
		case f.AllowCopies || otherAnimal:
			f.warn("%s has the same content as the recording %q, and both will count; `eegdb remove` deletes one", j.source.Path, twin.Name)
		case twin.SourcePath == j.path || !exists(twin.SourcePath):
			j.fail("the signal of %q is in the warehouse as %q, and the animal would count twice; delete that recording with `eegdb remove` and ingest again, or add --allow-copies", j.name, twin.Name)
		default:
			j.fail("the recording %q, from %s, has the same content, and the animal would count twice; delete the copy, or delete that recording with `eegdb remove`, or add --allow-copies", twin.Name, twin.SourcePath)
		}
		return
	}
}

// beingReplaced reports whether a stored recording gives way to other channels of its file,
// as when a sheet had two animals the wrong way round.
func (f *flow) beingReplaced(r *warehouse.Recording) bool {
	return f.Replace && r == f.held.Recordings[r.Name] && slices.ContainsFunc(f.jobs, func(j *job) bool {
		return j.name == r.Name && j.siblings && j.recording.SHA256 == r.SHA256 && j.recording.Options != r.Options
	})
}
