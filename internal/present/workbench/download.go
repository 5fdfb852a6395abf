package workbench

import (
	"database/sql"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/present/export"
)

// serveDownload writes the result to a temporary file first: the database is free before the
// transfer starts, and a query that fails halfway gives an error, not half a file.
func (s *Server) serveDownload(out http.ResponseWriter, r *http.Request) error {
	format := r.PathValue("format")
	if !slices.Contains(export.TableFormats, format) {
		return badRequest("there is no format %q; choose from %q", format, export.TableFormats)
	}
	file, err := os.CreateTemp("", "eegdb-download-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	defer file.Close()
	var remarks []string
	writer := export.Writer{Format: format, Notify: func(remark string) { remarks = append(remarks, remark) }}
	notes, err := s.answer(r, 0, func(rows *sql.Rows) error { return writer.Write(file, rows) })
	if err != nil {
		return err
	}
	out.Header().Set("Content-Type", "application/octet-stream")
	out.Header().Set("Eegdb-Note", url.PathEscape(strings.Join(append(notes, remarks...), "\n")))
	http.ServeContent(out, r, "", time.Time{}, file)
	return nil
}
