// Package unsupported recognises recordings that eegdb cannot read, and says how to export them.
package unsupported

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// Format is the package's entry in the list of formats.
var Format format.Format = unsupported{}

type unsupported struct{}

type kind struct {
	name string
	// A file is of the kind if it starts with one of the marks, or is binary and has one of the extensions.
	marks      []string
	extensions []string
	remedy     string
}

const throughPython = "convert it to EDF, for example with Python's Neo or MNE"

var kinds = []kind{
	{"a LabChart document (.adicht)", []string{"A\x00D\x00I\x00n\x00s\x00t\x00r\x00u\x00"}, []string{".adicht", ".adidat"},
		"in LabChart or the free LabChart Reader, choose File > Export and save it as a LabChart text file, with the block header and comments"},
	{"a LabChart binary export", []string{"CFWB\x01\x00"}, nil, "export it from LabChart again as a LabChart text file"},
	{"a 64-bit Spike2 file (.smrx)", nil, []string{".smrx"}, "in Spike2, choose File > Export As and save it as a 32-bit .smr file or as EDF"},
	{"a MATLAB file of version 7.3 or 4", []string{"MATLAB 7.3 MAT"}, []string{".mat"},
		"in MATLAB, load it and save it again with save('rat.mat', 'eeg', 'fs', '-v7'), or export it as EDF with edfwrite"},
	{"an HDF5 or NWB file", []string{"\x89HDF\r\n"}, nil, "save its samples with Python's numpy.save, or " + throughPython},
	{"an Intan RHS file", []string{"\xac\x27\x91\xd6"}, nil, throughPython},
	{"a Plexon, Blackrock, Neuroscan, GDF, EEGLAB or FIF file", nil, []string{".plx", ".pl2", ".ns2", ".ns5", ".ns6", ".cnt", ".gdf", ".set", ".fif"}, throughPython},
	{"a compressed file", []string{"\x1f\x8b\x08"}, nil, "unpack it first"},
}

func kindOf(in *format.Input) *kind {
	extension := strings.ToLower(filepath.Ext(in.Path))
	for i, k := range kinds {
		if slices.ContainsFunc(k.marks, func(mark string) bool { return bytes.HasPrefix(in.Head, []byte(mark)) }) {
			return &kinds[i]
		}
	}
	for i, k := range kinds {
		if slices.Contains(k.extensions, extension) && !textfile.IsText(in.Head) {
			return &kinds[i]
		}
	}
	return nil
}

func (unsupported) Name() string { return "unsupported" }

func (unsupported) Detect(in *format.Input) bool { return kindOf(in) != nil }

func (unsupported) Open(in *format.Input) (*format.Recording, error) {
	k := kindOf(in)
	return nil, fmt.Errorf("it is %s, which eegdb does not read; %s", k.name, k.remedy)
}
