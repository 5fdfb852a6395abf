// Package unsupported recognises recordings that eegdb cannot read, and says how to export them.
package unsupported

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/textfile"
)

// Format is the package's entry in the list of formats.
var Format format.Format = unsupported{}

type unsupported struct{}

type kind struct {
	name string
	// A file is of the kind if it has one of the marks at the offset, or is binary and has one of the extensions.
	offset     int
	marks      []string
	extensions []string
	remedy     string
}

const throughPython = "convert it to EDF, for example with Python's Neo or MNE"

var kinds = []kind{
	{"a LabChart document (.adicht)", 0, []string{"A\x00D\x00I\x00n\x00s\x00t\x00r\x00u\x00"}, []string{".adicht", ".adidat"},
		"in LabChart or the free LabChart Reader, choose File > Export and save it as a LabChart text file, with the block header and comments"},
	{"a LabChart binary export", 0, []string{"CFWB\x01\x00"}, nil, "export it from LabChart again as a LabChart text file"},
	{"a Spike2 file", 2, []string{"(C) CED 87"}, []string{".smr", ".smrx"},
		"in Spike2, choose File > Export As and save it as EDF or as spreadsheet text"},
	{"an Axon ABF file", 0, []string{"ABF2\x00", "ABF \x00"}, []string{".abf"},
		"in Clampfit, export it with File > Save As as Axon text (.atf), or convert it to CSV with Python's pyABF"},
	{"a MATLAB MAT file", 0, []string{"MATLAB 5.0 MAT", "MATLAB 7.3 MAT"}, []string{".mat"},
		"in MATLAB, export it as EDF with edfwrite, or as CSV with writematrix (one column a channel) and give --rate and --unit"},
	{"an Open Ephys file in the old .continuous format", 0, []string{"header.format = 'Open Ephys"}, nil, "record in the Binary format, or " + throughPython},
	{"an HDF5 or NWB file", 0, []string{"\x89HDF\r\n"}, nil, throughPython},
	{"a Neuralynx file", 0, []string{"######## Neuralynx"}, nil, throughPython},
	{"an Intan file", 0, []string{"\x02\x27\x91\xc6", "\xac\x27\x91\xd6"}, nil, throughPython},
	{"a Plexon, Blackrock, Biopac, Neuroscan, GDF, EEGLAB or FIF file", 0, nil, []string{".plx", ".pl2", ".ns2", ".ns5", ".ns6", ".acq", ".cnt", ".gdf", ".set", ".fif"}, throughPython},
	{"a compressed file", 0, []string{"\x1f\x8b\x08"}, nil, "unpack it first"},
}

func kindOf(in *format.Input) *kind {
	extension := strings.ToLower(filepath.Ext(in.Path))
	for i, k := range kinds {
		rest := in.Head[min(k.offset, len(in.Head)):]
		if slices.ContainsFunc(k.marks, func(mark string) bool { return bytes.HasPrefix(rest, []byte(mark)) }) {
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
