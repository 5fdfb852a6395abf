// Command bench times eegdb beside its released commit, PyWavelets and FFTW on generated input, and prints each
// figure with its ratio to its target. See docs/performance.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
)

// row is a group of measurements that can be chosen by name.
type row struct {
	name    string
	measure func(*session) ([]line, error)
}

// rows run in this order. queries and auc are last because they grow this process, and a child's peak
// memory is never reported below its parent's.
var rows = []row{
	{"all", allExtractors},
	{"trains", waveTrainsOnly},
	{"pywavelets", againstPyWavelets},
	{"methods", publishedMethods},
	{"fft", transforms},
	{"cores", twoCores},
	{"memory", dayMemory},
	{"days", tenDays},
	{"parquet", parquetSignals},
	{"portable", otherKernels},
	{"recordings", manyRecordings},
	{"live", liveChannels},
	{"pairs", channelPairs},
	{"wide", wideRecording},
	{"queries", colonyQueries},
	{"auc", aucDiagram},
}

func rowNames() []string {
	var names []string
	for _, r := range rows {
		names = append(names, r.name)
	}
	return names
}

func main() {
	log.SetFlags(0)
	s := session{timings: map[string]usage{}}
	chosen := flag.String("rows", strings.Join(rowNames(), ","), "the rows to measure")
	page := flag.String("write", "", "replace the figures in this `page`, such as docs/performance.md")
	scratch := flag.String("dir", "", "`folder` for about 6 GB of scratch files (default the system's)")
	flag.IntVar(&s.repeats, "repeat", 3, "runs of each timing, of which the fastest counts")
	flag.StringVar(&s.binary, "eegdb", "", "the `program` to time (default a build of this checkout)")
	flag.StringVar(&s.released, "released", "b5f98c9", "the `commit` to compare with")
	flag.StringVar(&s.python, "python", "/usr/bin/python3", "a Python `program` that has PyWavelets")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	s.ctx = ctx
	if err := run(&s, strings.Split(*chosen, ","), *scratch, *page); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(s *session, chosen []string, scratch, page string) (err error) {
	for _, name := range append(chosen, flag.Args()...) {
		if !slices.Contains(rowNames(), name) || flag.NArg() > 0 {
			return fmt.Errorf("give -rows some of %s", strings.Join(rowNames(), ","))
		}
	}
	if page != "" {
		if slices.ContainsFunc(rowNames(), func(name string) bool { return !slices.Contains(chosen, name) }) {
			return errors.New("-write replaces the whole table, so it needs every row; leave out -rows")
		}
		if err := rewrite(page, nil); err != nil {
			return err
		}
	}
	if s.dir, err = os.MkdirTemp(scratch, "eegdb-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(s.dir)

	var lines []line
	var failed error
	for _, r := range rows {
		if !slices.Contains(chosen, r.name) || s.ctx.Err() != nil {
			continue
		}
		log.Printf("measuring %s", r.name)
		measured, err := r.measure(s)
		if err != nil {
			failed = errors.Join(failed, fmt.Errorf("%s: %w", r.name, err))
		}
		for _, l := range measured {
			l.row = r.name
			lines = append(lines, l)
		}
	}
	sections := map[string]string{"results": table(lines) + "\n" + s.conditions(), "sizing": s.sizing}
	fmt.Print(sections["results"], "\n", sections["sizing"])
	if failed = errors.Join(failed, s.ctx.Err()); failed != nil || page == "" {
		return failed
	}
	return rewrite(page, sections)
}
