//go:build !linux

package main

import (
	"math"
	"os"
)

// confine leaves the limit to GOMAXPROCS, which eegdb passes on to DuckDB.
func confine(int) ([]string, error) { return nil, nil }

// These are measured on Linux only.

func ownCPU() float64 { return math.NaN() }

func peakMiB(*os.ProcessState) float64 { return math.NaN() }
