package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image/png"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/present/figures"
	"github.com/eegdb/eegdb/internal/present/wire"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/internal/timeline"
	"github.com/eegdb/eegdb/queries"
)

func clientCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use: "client", Short: "Answer one request of the R or Python package", Hidden: true, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			request, err := wire.ReadRequest(a.stdin)
			if err != nil {
				return err
			}
			var messages []string
			a.dir, a.divert = request.Warehouse, func(message string) { messages = append(messages, message) }
			s, err := a.study().Session(cmd.Context())
			if err != nil {
				return err
			}
			// The database is let go before the answer is written, so a slow reader holds up no commit.
			write, err := a.answer(cmd.Context(), s, request)
			if err := errors.Join(err, s.Close()); err != nil {
				return err
			}
			out := wire.NewWriter(a.stdout, messages)
			return errors.Join(write(out), out.Flush())
		},
	}
}

func (a *app) answer(ctx context.Context, s *queries.Session, r wire.Request) (write func(wire.Writer) error, err error) {
	var statement *queries.Statement
	switch r.Verb {
	case "samples":
		return clientSamples(ctx, s, r)
	case "plot":
		return a.clientFigure(ctx, s, r)
	case "sql":
		statement, err = a.lastOf(ctx, s, r.Text, r.Values)
	case "query":
		var args queries.Args
		if args, err = clientArgs(r.Values); err == nil {
			statement, err = s.Prepare(ctx, r.Text, args)
		}
		if err == nil {
			a.showNotes(statement)
			statement = statement.WithCaveats()
		}
	default:
		err = fmt.Errorf("there is no request %q; install the program and its R or Python package from one release", r.Verb)
	}
	if err != nil {
		return nil, err
	}
	rows, err := s.Conn().QueryContext(ctx, statement.SQL, statement.Args...) //nolint:rowserrcheck // Gather checks it
	if err != nil {
		return nil, explainSQLError(err)
	}
	frame, err := wire.Gather(rows)
	return func(out wire.Writer) error { out.Frame(frame); return nil }, err
}

// clientArgs writes values as they would be typed after `eegdb query`.
func clientArgs(values map[string]any) (queries.Args, error) {
	args := queries.Args{}
	for name, value := range values {
		if t, ok := value.(time.Time); ok {
			value = t.Format(time.DateTime)
		}
		var err error
		if args[name], err = queries.ArgumentText(name, value); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	return args, nil
}

func clientSamples(ctx context.Context, s *queries.Session, r wire.Request) (func(wire.Writer) error, error) {
	within := timeline.Interval{Onset: math.Inf(-1), End: math.Inf(1)}
	for name, bound := range map[string]*float64{"from_s": &within.Onset, "to_s": &within.End} {
		if r.Values[name] != nil {
			*bound = tabular.Float(r.Values[name])
		}
	}
	if !(within.Onset <= within.End) {
		return nil, errors.New("from_s and to_s must be numbers of seconds, and from_s not the later one")
	}
	paths, err := s.SignalPaths(ctx, r.Text, tabular.Text(r.Values["channel"]))
	if err != nil {
		return nil, err
	}
	signal, err := signalfile.OpenSignal(paths...)
	return func(out wire.Writer) error { return errors.Join(out.Samples(signal, within), signal.Close()) }, err
}

// clientFigure gives the figure in every format, since the package may later be asked to save any, and as pixels if asked.
func (a *app) clientFigure(ctx context.Context, s *queries.Session, r wire.Request) (func(wire.Writer) error, error) {
	name, wantsPixels := strings.CutSuffix(r.Text, " pixels")
	figure, err := figures.Lookup(name)
	if err != nil {
		return nil, err
	}
	args, err := clientArgs(r.Values)
	if err != nil {
		return nil, err
	}
	picture, err := figure.Draw(ctx, s, args)
	if err != nil {
		return nil, err
	}
	a.showFigureNotes(picture)
	return func(out wire.Writer) error {
		var file bytes.Buffer
		for _, format := range []string{"svg", "pdf", "png"} {
			file.Reset()
			if _, err := picture.Write(&file, format, 300); err != nil {
				return err
			}
			out.File(file.Bytes())
		}
		if !wantsPixels {
			return nil
		}
		pixels, err := png.Decode(&file)
		if err == nil {
			out.Pixels(pixels)
		}
		return err
	}, nil
}
