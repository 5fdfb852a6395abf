package workbench

import (
	"bytes"
	"context"
	"crypto/rand"
	"io"
	"mime"
	"net/http"
	"slices"

	"github.com/eegdb/eegdb/internal/present/figures"
	"github.com/eegdb/eegdb/internal/present/report"
	"github.com/eegdb/eegdb/queries"
)

// listedFigure has the fields of a query that the page's form reads.
type listedFigure struct {
	Name    string          `json:"name"`
	Summary string          `json:"summary"`
	Query   string          `json:"query"`
	Params  []queries.Param `json:"params"`
}

func listFigures() (list []listedFigure) {
	for _, f := range figures.All {
		// Any query can suggest recordings, channels and sources.
		list = append(list, listedFigure{f.Name, f.Summary, append(slices.Clone(f.Queries), "swd_stats")[0], f.Params()})
	}
	return list
}

type drawnFigure struct {
	name    string
	picture *figures.Picture
}

func (s *Server) serveFigure(out http.ResponseWriter, r *http.Request) error {
	var q question
	if err := readJSON(r, &q); err != nil {
		return err
	}
	figure, err := figures.Lookup(q.Name)
	if err != nil {
		return badRequest("%w", err)
	}
	var picture *figures.Picture
	err = s.session(r.Context(), func(ctx context.Context, session *queries.Session) (err error) {
		if sql, given := q.Parameters["sql"]; given {
			if _, err := readingSQL(ctx, session, sql, 0); err != nil {
				return err
			}
		}
		if picture, err = figure.Draw(ctx, session, q.Parameters); err != nil {
			return badRequest("%w", err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	id := rand.Text()
	s.figures.add(id, drawnFigure{figure.Name, picture})
	return writeJSON(out, map[string]any{"id": id, "caption": picture.Text(), "notes": picture.Notes, "command": figure.Command(q.Parameters)})
}

func (s *Server) serveFigureFile(out http.ResponseWriter, r *http.Request) error {
	drawn, err := s.figures.get(r)
	if err != nil {
		return err
	}
	format := r.PathValue("format")
	var file bytes.Buffer
	if _, err := drawn.picture.Write(&file, format, 300); err != nil {
		return badRequest("%w", err)
	}
	out.Header().Set("Content-Type", map[string]string{"svg": "image/svg+xml", "pdf": "application/pdf", "png": "image/png"}[format])
	out.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": drawn.name + "." + format}))
	_, _ = file.WriteTo(out)
	return nil
}

func (s *Server) serveOverview(out http.ResponseWriter, r *http.Request) error {
	var summary report.Summary
	nothing := func(context.Context) (io.Closer, error) { return io.NopCloser(nil), nil }
	err := hold(r.Context(), s, nothing, func(ctx context.Context, _ io.Closer) (err error) {
		summary, err = report.Summarize(ctx, s.w)
		return err
	})
	if err != nil {
		return err
	}
	return writeJSON(out, summary)
}
