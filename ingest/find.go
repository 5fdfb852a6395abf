package ingest

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// Found is what lies under some paths.
type Found struct {
	Sources []Source
	// Failed holds damaged and unsupported recordings, unreadable paths,
	// and files that were named outright but are not recordings.
	Failed []*Error
	// Others holds the files in folders that are not recordings, such as sheets and
	// mark lists, each with the reason. Hidden files and companions are not listed.
	Others []*Error
}

// Find searches files and folders for recordings, in order of name. It follows links,
// lists a file once however it is reached, and enters neither hidden folders nor warehouses.
func Find(paths ...string) Found {
	f := finder{visited: map[string]bool{}, companions: map[string]bool{}}
	for _, path := range paths {
		f.visit(path, true)
	}
	// A header may come after its data file, which can look like anything.
	f.Sources = slices.DeleteFunc(f.Sources, func(s Source) bool { return f.companions[resolved(s.Path)] })
	isCompanion := func(e *Error) bool { return f.companions[resolved(e.Path)] }
	f.Failed, f.Others = slices.DeleteFunc(f.Failed, isCompanion), slices.DeleteFunc(f.Others, isCompanion)
	return f.Found
}

type finder struct {
	Found
	visited, companions map[string]bool // by resolved path
}

func resolved(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	return path
}

func (f *finder) visit(path string, named bool) {
	info, err := os.Stat(path)
	if err != nil {
		f.Failed = append(f.Failed, fileError(path, err))
		return
	}
	if named && !info.IsDir() {
		if owner, ok := ownerOf(path); ok {
			path = owner.Path
		}
	}
	key := resolved(path)
	if f.visited[key] || !named && f.companions[key] {
		return
	}
	f.visited[key] = true
	if info.IsDir() {
		f.visitFolder(path)
		return
	}
	if !named && !info.Mode().IsRegular() {
		return
	}
	s, err := identify(path, !named)
	for _, file := range s.Files {
		if companion := resolved(file); companion != key {
			f.companions[companion] = true
		}
	}
	switch {
	case err == nil:
		f.Sources = append(f.Sources, s)
	case errors.Is(err, ErrNotRecording) && !named:
		f.Others = append(f.Others, fileError(path, err))
	default:
		f.Failed = append(f.Failed, fileError(path, err))
	}
}

func (f *finder) visitFolder(path string) {
	entries, err := os.ReadDir(path)
	if err != nil {
		f.Failed = append(f.Failed, fileError(path, err))
	}
	// A warehouse may share its folder with the recordings, so only its own parts are passed over.
	isWarehouse := slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == "warehouse.duckdb" })
	for _, entry := range entries {
		name := entry.Name()
		if isWarehouse && (strings.HasPrefix(name, "warehouse.") || name == "signals" || name == "staging" || name == "set-aside" || name == "eegdb.toml") {
			continue
		}
		if !isHidden(name) {
			f.visit(filepath.Join(path, name), false)
		}
	}
}

// isHidden also covers what operating systems and office programs leave behind.
func isHidden(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") ||
		slices.Contains([]string{"__macosx", "thumbs.db", "desktop.ini", "$recycle.bin", "system volume information"}, strings.ToLower(name))
}

// ownerOf returns the recording of which path is a companion.
func ownerOf(path string) (Source, bool) {
	dir, base := filepath.Dir(path), strings.TrimSuffix(path, filepath.Ext(path))
	for _, header := range []string{base + ".vhdr", base + ".VHDR", filepath.Join(dir, "..", "..", "structure.oebin")} {
		if s, err := identify(header, false); err == nil {
			if slices.ContainsFunc(s.Files[1:], func(file string) bool { return resolved(file) == resolved(path) }) {
				return s, true
			}
		}
	}
	return Source{}, false
}

// claimedFormat returns the format that a file's extension promises.
func claimedFormat(path string) (string, bool) {
	name, ok := map[string]string{
		".edf": "an EDF", ".bdf": "a BDF", ".rec": "an EDF", ".wdq": "a WinDaq", ".wdh": "a WinDaq", ".whc": "a WinDaq",
		".vhdr": "a BrainVision", ".oebin": "an Open Ephys", ".smr": "a Spike2", ".abf": "an Axon", ".acq": "a Biopac", ".rhd": "an Intan",
	}[strings.ToLower(filepath.Ext(withoutGz(path)))]
	return name, ok
}

// unrecognised explains a file that no format claims. Its name only decides how loudly.
func unrecognised(in *format.Input) error {
	extension := strings.ToLower(filepath.Ext(in.Path))
	claimed, promised := claimedFormat(in.Path)
	switch {
	case promised && len(in.Head) == 0:
		return errors.New("it is empty; copy it again")
	case promised:
		return fmt.Errorf("it is named as %s file but does not start with that format's header; %s", claimed, format.Damaged)
	case len(in.Head) == 0:
		return fmt.Errorf("%w: it is empty", ErrNotRecording)
	case extension == ".ncs" || extension == ".continuous":
		return fmt.Errorf("it does not start with the header of a %s file; %s", extension, format.Damaged)
	case extension == ".dat" && len(in.Peek(filepath.Join(filepath.Dir(in.Path), "info.rhd"), 1)) > 0:
		return fmt.Errorf("%w: it is a part of the Intan recording beside it", ErrNotRecording)
	case (extension == ".eeg" || extension == ".dat") && !textfile.IsText(in.Head):
		return errors.New("it looks like samples without their header; put the .vhdr or structure.oebin file back with it, or export the recording as EDF")
	}
	return fmt.Errorf("%w in a format that eegdb reads (EDF, BDF, WinDaq, LabChart text, BrainVision, Open Ephys, "+
		"Spike2, ABF, Biopac, Intan, Neuralynx, MATLAB, NumPy or delimited text)", ErrNotRecording)
}
