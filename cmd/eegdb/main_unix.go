//go:build unix

package main

import (
	"os/signal"
	"syscall"
)

// A write past the limit on file size must fail with a message. On one of DuckDB's threads the
// signal would end the process without one.
func init() { signal.Ignore(syscall.SIGXFSZ) }
