//go:build !linux

package main

import (
	"math"
	"os"
)

// confine leaves the limit to GOMAXPROCS, which eegdb passes on to DuckDB.
func confine(int) ([]string, error) { return nil, nil }

// peakMiB is measured on Linux only.
func peakMiB(*os.ProcessState) float64 { return math.NaN() }
