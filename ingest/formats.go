package ingest

import (
	"github.com/eegdb/eegdb/ingest/axon"
	"github.com/eegdb/eegdb/ingest/biopac"
	"github.com/eegdb/eegdb/ingest/brainvision"
	"github.com/eegdb/eegdb/ingest/delimited"
	"github.com/eegdb/eegdb/ingest/edf"
	"github.com/eegdb/eegdb/ingest/intan"
	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/ingest/labchart"
	"github.com/eegdb/eegdb/ingest/matlab"
	"github.com/eegdb/eegdb/ingest/neuralynx"
	"github.com/eegdb/eegdb/ingest/numpy"
	"github.com/eegdb/eegdb/ingest/openephys"
	"github.com/eegdb/eegdb/ingest/spike2"
	"github.com/eegdb/eegdb/ingest/unsupported"
	"github.com/eegdb/eegdb/ingest/windaq"
)

// formats is tried in order; the first to recognise a file reads it.
var formats = []format.Format{
	edf.Format,
	spike2.Format,
	axon.Format,
	matlab.Format,
	numpy.Format,
	intan.Format,
	neuralynx.Format,
	openephys.Continuous,
	biopac.Format,
	unsupported.Format,
	windaq.Format,
	brainvision.Format,
	openephys.Format,
	labchart.Format,
	delimited.Format,
}
