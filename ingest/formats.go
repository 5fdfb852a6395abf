package ingest

import (
	"github.com/eegdb/eegdb/ingest/brainvision"
	"github.com/eegdb/eegdb/ingest/delimited"
	"github.com/eegdb/eegdb/ingest/edf"
	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/ingest/labchart"
	"github.com/eegdb/eegdb/ingest/openephys"
	"github.com/eegdb/eegdb/ingest/unsupported"
	"github.com/eegdb/eegdb/ingest/windaq"
)

// formats is tried in order; the first to recognise a file reads it.
var formats = []format.Format{
	edf.Format,
	unsupported.Format,
	windaq.Format,
	brainvision.Format,
	openephys.Format,
	labchart.Format,
	delimited.Format,
}
