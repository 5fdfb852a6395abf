package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// confine returns the words to put before a command so that all its threads share n cores.
func confine(n int) ([]string, error) {
	var allowed unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil {
		return nil, err
	}
	if allowed.Count() < n {
		return nil, fmt.Errorf("needs %d cores and has %d", n, allowed.Count())
	}
	var cores []string
	for core := 0; len(cores) < n; core++ {
		if allowed.IsSet(core) {
			cores = append(cores, strconv.Itoa(core))
		}
	}
	return []string{"taskset", "-c", strings.Join(cores, ",")}, nil
}

func peakMiB(state *os.ProcessState) float64 {
	return float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024
}

// ownCPU returns the user and system seconds of this process so far.
func ownCPU() float64 {
	var r syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &r) // it fails only on a bad argument
	return float64(r.Utime.Nano()+r.Stime.Nano()) / 1e9
}
