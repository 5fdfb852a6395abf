package main

import (
	_ "embed"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"time"

	"github.com/eegdb/eegdb/internal/dsp/fft"
	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/sim/simulate"
)

var (
	//go:embed baselines/cwt.py
	cwtScript string
	//go:embed baselines/fftw.c
	fftwSource []byte
)

const pyWaveletsName = "PyWavelets, one hour"

// pyWavelets times PyWavelets' transform of one hour, without Python's start or the reading.
func (s *session) pyWavelets() (usage, error) {
	return s.fastest("pywavelets", func() (u usage, err error) {
		data, err := binary.Append(nil, binary.LittleEndian, simulate.New(simulate.Rat(1, hourSeconds, rateHz)).Samples().Values)
		if err != nil {
			return u, err
		}
		if err := os.WriteFile(s.path("hour.f32"), data, 0o644); err != nil {
			return u, err
		}
		out, _, err := s.execute(oneCore, s.python, "-c", cwtScript, s.path("hour.f32"), fmt.Sprint(rateHz))
		if err != nil {
			return u, fmt.Errorf("%w; install python3-pywt, or name another Python with -python", err)
		}
		var version string
		_, err = fmt.Sscan(out, &u.wall, &u.cpu, &version)
		s.versions = append(s.versions, "PyWavelets "+version)
		return u, err
	})
}

// A transform's time is the median over short batches, which another process seldom interrupts.
const fftBatches, fftCalls = 2000, 8

func transforms(s *session) ([]line, error) {
	if err := os.WriteFile(s.path("fftw.c"), fftwSource, 0o644); err != nil {
		return nil, err
	}
	if _, _, err := s.execute(limits{}, "cc", "-O2", "-o", s.path("fftw"), s.path("fftw.c"), "-lfftw3f", "-lm"); err != nil {
		return nil, fmt.Errorf("%w; install libfftw3-dev", err)
	}
	var lines []line
	for _, n := range []int{1024, 2048, 4096} {
		theirs, err := s.fastest(fmt.Sprint("fftw", n), func() (u usage, err error) {
			out, _, err := s.execute(limits{}, s.path("fftw"), fmt.Sprint(n), fmt.Sprint(fftBatches), fmt.Sprint(fftCalls))
			if err != nil {
				return u, err
			}
			var version string
			_, err = fmt.Sscan(out, &u.wall, &version)
			s.versions = append(s.versions, version)
			return u, err
		})
		if err != nil {
			return lines, err
		}
		compare := func(work string, kernels bool, atMost float64) {
			ours, _ := s.fastest(work, func() (usage, error) { return usage{wall: fftNanoseconds(n, kernels)}, nil })
			lines = append(lines, line{
				work: work, measured: figure(ours.wall/float64(n)) + " ns a point",
				baseline: "FFTW: " + figure(theirs.wall/float64(n)) + " ns", ratio: ours.wall / theirs.wall, atMost: atMost,
			})
		}
		compare(fmt.Sprintf("Complex FFT, %d points", n), vec.Kernels, 2.5)
		if n == 4096 && vec.Kernels {
			compare("The same on the portable path", false, 0)
		}
	}
	return lines, nil
}

func fftNanoseconds(n int, kernels bool) float64 {
	defer func(was bool) { vec.Kernels = was }(vec.Kernels)
	vec.Kernels = kernels
	var f fft.FFT
	re, im, times := make([]float32, n), make([]float32, n), make([]float64, fftBatches)
	for batch := range times {
		// Each transform in place makes the values larger.
		for i := range re {
			re[i], im[i] = rand.Float32()-0.5, rand.Float32()-0.5
		}
		start := time.Now()
		for range fftCalls {
			f.Forward(re, im)
		}
		times[batch] = float64(time.Since(start)) / fftCalls
	}
	slices.Sort(times)
	return times[len(times)/2]
}
