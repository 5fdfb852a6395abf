// Package workbench serves the page on which a warehouse is queried, its traces seen and its events reviewed.
package workbench

import (
	"bytes"
	"context"
	"crypto/rand"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"path"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/warehouse"
)

//go:embed page
var page embed.FS

// The system's own table, the registry on Windows, can be wrong about these.
var contentTypes = map[string]string{
	".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml",
}

const (
	maxRequestBytes = 4 << 20
	// shutdownWait lets interrupted requests close the database and remove their temporary files.
	shutdownWait = 3 * time.Second
)

// Server is the workbench of one warehouse.
type Server struct {
	// Blind, if set before Serve, leaves only the blind review, so that no name can reach the page.
	Blind bool

	w        *warehouse.Warehouse
	listener net.Listener
	routes   *http.ServeMux
	// token stands in the page's address, and starts the path of all that the page asks for.
	// A cookie would be sent to every other port of this host too.
	token string
	// ticket is exchanged for the token once.
	ticket     string
	ticketUsed atomic.Bool
	// signals maps a signal's checksum to its file, so that drawing needs no database and no request names a path.
	signals sync.Map
	tiles   *tileCache
	queues  recent[*queue]
	figures recent[drawnFigure]
	// patience is how long a query may keep a commit waiting.
	patience time.Duration
}

// Listen binds a port of the loopback interface; port 0 takes a free one.
func Listen(w *warehouse.Warehouse, port int) (*Server, error) {
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return nil, fmt.Errorf("%w; choose another --port, or leave it out to get a free one", err)
	}
	s := &Server{
		w: w, listener: listener, routes: http.NewServeMux(), token: rand.Text(), ticket: rand.Text(),
		tiles: newTileCache(tileCacheBytes), patience: 5 * time.Second,
	}
	s.route(true, map[string]handler{
		"GET /{file}":                   serveFile,
		"GET /api/kinds":                func(out http.ResponseWriter, _ *http.Request) error { return writeJSON(out, kinds.All) },
		"GET /api/blind":                func(out http.ResponseWriter, _ *http.Request) error { return writeJSON(out, s.Blind) },
		"POST /api/queue":               s.serveQueue,
		"GET /api/queue/{id}/excerpts":  s.serveExcerpts,
		"POST /api/queue/{id}/verdicts": s.serveVerdicts,
	})
	s.route(false, map[string]handler{
		"GET /api/overview":                          s.serveOverview,
		"GET /api/catalog":                           s.serveCatalog,
		"GET /api/choices":                           s.serveChoices,
		"POST /api/query":                            s.serveQuery,
		"POST /api/expand":                           s.serveExpansion,
		"POST /api/download/{format}":                s.serveDownload,
		"POST /api/figure":                           s.serveFigure,
		"GET /api/figure/{id}/{format}":              s.serveFigureFile,
		"GET /api/recording":                         s.serveRecording,
		"POST /api/review":                           s.serveReview,
		"GET /api/signal/{id}":                       s.serveSignal,
		"GET /api/signal/{id}/{kind}/{level}/{tile}": s.serveTile,
	})
	return s, nil
}

type handler = func(http.ResponseWriter, *http.Request) error

func (s *Server) route(evenIfBlind bool, handlers map[string]handler) {
	for pattern, handle := range handlers {
		s.routes.HandleFunc(pattern, func(out http.ResponseWriter, r *http.Request) {
			if s.Blind && !evenIfBlind {
				http.Error(out, "this workbench was started with --blind, and only reviews", http.StatusForbidden)
			} else if err := handle(out, r); err != nil {
				http.Error(out, err.Error(), statusOf(err))
			}
		})
	}
}

// URL returns the page's address, token included.
func (s *Server) URL() string { return fmt.Sprintf("http://%s/?token=%s", s.listener.Addr(), s.token) }

// TicketURL returns an address that leads to the page once. It is for a browser's command line,
// which the machine's other users can read.
func (s *Server) TicketURL() string {
	return fmt.Sprintf("http://%s/?ticket=%s", s.listener.Addr(), s.ticket)
}

// Serve answers requests until ctx ends.
func (s *Server) Serve(ctx context.Context) error {
	server := &http.Server{
		Handler: s, ReadHeaderTimeout: time.Minute,
		BaseContext: func(net.Listener) context.Context { return ctx },
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(s.listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownWait)
	defer cancel()
	_ = server.Shutdown(grace)
	return server.Close()
}

// ServeHTTP implements http.Handler.
func (s *Server) ServeHTTP(out http.ResponseWriter, r *http.Request) {
	for name, value := range safetyHeaders {
		out.Header().Set(name, value)
	}
	if refuseStrangers(out, r) {
		return
	}
	first, _, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
	switch query := r.URL.Query(); {
	case matches(first, s.token):
		r.Body = http.MaxBytesReader(out, r.Body, maxRequestBytes)
		http.StripPrefix("/"+s.token, s.routes).ServeHTTP(out, r)
	case r.URL.Path == "/" && matches(query.Get("token"), s.token):
		index, _ := page.ReadFile("page/index.html")
		out.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = out.Write(bytes.ReplaceAll(index, []byte("{{token}}"), []byte(s.token)))
	case r.URL.Path == "/" && matches(query.Get("ticket"), s.ticket) && !s.ticketUsed.Swap(true):
		http.Redirect(out, r, "/?token="+s.token, http.StatusSeeOther)
	default:
		http.Error(out, "open the whole address that `eegdb serve` printed; its token changes at every start", http.StatusForbidden)
	}
}

func serveFile(out http.ResponseWriter, r *http.Request) error {
	name := r.PathValue("file")
	content, err := page.ReadFile("page/" + name)
	contentType := contentTypes[path.Ext(name)]
	if err != nil || contentType == "" {
		return refusal{http.StatusNotFound, fmt.Errorf("the page has no file %q", name)}
	}
	out.Header().Set("Content-Type", contentType)
	_, _ = out.Write(content)
	return nil
}

// refusal is an error that is the request's fault.
type refusal struct {
	status int
	error
}

func (r refusal) Unwrap() error { return r.error }

func badRequest(format string, args ...any) error {
	return refusal{http.StatusBadRequest, fmt.Errorf(format, args...)}
}

func statusOf(err error) int {
	if _, busy := errors.AsType[*warehouse.BusyError](err); busy || errors.Is(err, errGaveWay) {
		return http.StatusServiceUnavailable
	}
	if r, ok := errors.AsType[refusal](err); ok {
		return r.status
	}
	return http.StatusInternalServerError
}

func readJSON(r *http.Request, value any) error {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(value); err != nil {
		return badRequest("reading the request: %w", err)
	}
	return nil
}

func writeJSON(out http.ResponseWriter, value any) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	out.Header().Set("Content-Type", "application/json")
	_, _ = out.Write(body)
	return nil
}
