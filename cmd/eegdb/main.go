// Command eegdb turns rodent EEG recordings into a database that answers questions in SQL.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
)

const exitInterrupted = 130

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second Ctrl-C ends the process at once, which the warehouse survives.
	a := &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, detachSignals: context.AfterFunc(ctx, stop)}
	err := newRootCommand(a).ExecuteContext(ctx)
	switch {
	case err == nil:
	case ctx.Err() != nil && !a.ownsSignals:
		fmt.Fprintln(os.Stderr, "eegdb: interrupted; finished work is kept, and the same command goes on from there")
		os.Exit(exitInterrupted)
	default:
		fmt.Fprintln(os.Stderr, "eegdb:", err)
		os.Exit(1)
	}
}
