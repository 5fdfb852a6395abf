package ingest

import (
	"github.com/eegdb/eegdb/ingest/edf"
	"github.com/eegdb/eegdb/ingest/internal/format"
)

// formats is tried in order; the first to recognise a file reads it.
var formats = []format.Format{
	edf.Format,
}
