package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/eegdb/eegdb"
	"github.com/eegdb/eegdb/warehouse"
)

// app is what all commands share: the streams and the global flags.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	dir            string
	wait           time.Duration

	// detachSignals and ownsSignals serve takeOverSignals.
	detachSignals func() bool
	ownsSignals   bool

	mu  sync.Mutex
	bar *progressbar.ProgressBar
	// divert, if set, takes the messages in place of standard error.
	divert func(message string)
}

func (a *app) options() warehouse.Options {
	return warehouse.Options{Wait: a.wait, Notify: a.notify}
}

func (a *app) study() *eegdb.Study { return eegdb.Open(a.dir, new(a.options())) }

// open returns the existing warehouse.
func (a *app) open() (*warehouse.Warehouse, error) { return a.study().Warehouse() }

// takeOverSignals is for a command, such as the shell, that goes on after Ctrl-C.
func (a *app) takeOverSignals(ctx context.Context) context.Context {
	if a.detachSignals != nil {
		a.detachSignals()
	}
	a.ownsSignals = true
	return context.WithoutCancel(ctx)
}

// notify prints a line on standard error. Any goroutine may call it.
func (a *app) notify(message string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.divert != nil {
		a.divert(message)
		return
	}
	if a.bar != nil {
		_ = a.bar.Clear()
	}
	fmt.Fprintln(a.stderr, message)
}

// progress shows a bar on a terminal until done is called. Any goroutine may call update.
func (a *app) progress(label string) (update func(fraction float64), done func()) {
	if !isTerminal(a.stderr) {
		return func(float64) {}, func() {}
	}
	const steps = 1000
	bar := progressbar.NewOptions(steps, progressbar.OptionSetWriter(a.stderr), progressbar.OptionSetDescription(label),
		progressbar.OptionSetWidth(30), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	update = func(fraction float64) {
		a.mu.Lock()
		defer a.mu.Unlock()
		a.bar = bar
		_ = bar.Set(min(int(fraction*steps), steps-1))
	}
	return update, func() {
		a.mu.Lock()
		defer a.mu.Unlock()
		_ = bar.Finish()
		a.bar = nil
	}
}

func isTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}
