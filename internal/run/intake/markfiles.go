package intake

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/ingest"
	"github.com/eegdb/eegdb/ingest/marklist"
	"github.com/eegdb/eegdb/warehouse"
)

// annotatedFormats are the extensions of recordings that can hold annotations.
var annotatedFormats = []string{".edf", ".bdf", ".rec", ".vhdr", ".vmrk", ".wdq", ".wdh"}

func (f *marksFlow) read(ctx context.Context, path string) ([]*Import, error) {
	origin := filepath.Base(absolute(path))
	if slices.Contains(annotatedFormats, strings.ToLower(filepath.Ext(strings.TrimSuffix(path, ".gz")))) {
		return f.readAnnotations(ctx, path, origin)
	}
	options := f.Reading
	options.Describe = func(own string) marklist.Recording { return f.describe(f.recording(path, own)) }
	if f.Recording == "" {
		options.Spell = func(own string) string { return f.recording(path, own) }
		options.RecordingOf = f.recordingOf
		options.Knows = func(own string) bool {
			name := cmp.Or(own, recordingFor(stem(filepath.ToSlash(path)), func(name string) bool { return f.names[fold(name)] != "" }))
			return f.held.Recordings[f.names[fold(name)]] != nil
		}
	}
	file, err := marklist.Read(path, options)
	if err != nil {
		return nil, err
	}
	for _, warning := range file.Warnings {
		f.warn("%s: %s", path, warning)
	}
	const shown = 200
	for _, fault := range file.Faults[:min(len(file.Faults), shown)] {
		f.warn("%s: line %d: %s", path, fault.Line, fault.Message)
	}
	if len(file.Faults) > shown {
		f.warn("%s: %d more lines are faulty", path, len(file.Faults)-shown)
	}
	if f.Strict && len(file.Faults) > 0 {
		return nil, fmt.Errorf("%s: it has faulty lines (%d); correct them, or leave out --strict to import the rest", path, len(file.Faults))
	}
	var imports []*Import
	lists := map[[2]string]marklist.List{}
	for _, l := range file.Lists {
		if len(l.Marks) > longList {
			debug.FreeOSMemory()
		}
		i := &Import{Path: path, Recording: f.recording(path, l.Recording), facts: warehouse.Facts{Subject: l.Subject, Strain: l.Strain},
			MarkList: warehouse.MarkList{Source: cmp.Or(f.Source, l.Source, DefaultMarkSource), Origin: origin, Marks: toStored(l.Marks)}}
		if other, taken := lists[[2]string{i.Recording, i.Source}]; taken && other.Recording != l.Recording {
			return nil, fmt.Errorf("%s: its recordings %q and %q would both be %q; leave out --recording", path, other.Recording, l.Recording, i.Recording)
		} else if taken {
			return nil, fmt.Errorf("%s: its sources %q and %q would both be %q; import one source at a time", path, other.Source, l.Source, i.Source)
		}
		if err := checkFixedSource(i.Source); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		if l.FromMidnight {
			i.facts.StartedAt = &undated
		} else if !l.Start.IsZero() {
			i.facts.StartedAt = &l.Start
		}
		lists[[2]string{i.Recording, i.Source}], imports = l, append(imports, i)
	}
	if len(imports) == 0 {
		return nil, fmt.Errorf("%s: it has a header and no marks", path)
	}
	f.Faults += len(file.Faults)
	return imports, nil
}

func (f *marksFlow) readAnnotations(ctx context.Context, path, origin string) ([]*Import, error) {
	source, err := ingest.Identify(path)
	if err != nil {
		return nil, err
	}
	// Annotations lie among the samples, so only a conversion finds them all.
	scratch, err := os.MkdirTemp("", "eegdb-marks-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	info, err := source.Inspect(ingest.Options{})
	if err != nil {
		return nil, err
	}
	var one ingest.Options
	if len(info.Channels) > 0 {
		one.Channels = []string{info.Channels[0].Label}
	}
	if info, err = source.Convert(ctx, scratch, one); err != nil {
		return nil, err
	}
	marks, warnings, err := marklist.WithStages(f.annotated(path, info.Annotations), f.Reading)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for _, warning := range warnings {
		f.warn("%s: %s", path, warning)
	}
	i := &Import{Path: path, Recording: f.recording(path, ""),
		MarkList: warehouse.MarkList{Source: cmp.Or(f.Source, warehouse.AnnotationSource), Origin: origin, Marks: toStored(marks)}}
	if len(i.Marks) == 0 {
		return nil, errors.New(path + ": it has no annotations")
	}
	f.align(path, i.Marks, info.Start, f.held.Recordings[i.Recording])
	return []*Import{i}, nil
}
