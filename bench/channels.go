package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/decimate"
	"github.com/eegdb/eegdb/internal/file/edfwrite"
	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/sim/simulate"
)

// The rows in this file work on many channels of one recording.

// writeChannels writes signals as the channels of an EDF file, and returns its path.
func (s *session) writeChannels(name string, count int, signal func(i int) features.Signal) (string, error) {
	file := edfwrite.File{Subject: name, Simulated: true}
	for i := range count {
		file.Signals = append(file.Signals, features.Channel{Name: fmt.Sprint("EEG", i+1), Unit: "uV", Min: -5000, Max: 5000, Signal: signal(i)})
	}
	return s.path(name + ".edf"), edfwrite.Create(s.path(name+".edf"), file)
}

func wideRecording(s *session) ([]line, error) {
	const channels, seconds, fastHz = 32, 304, 30_000
	fast := simulate.New(simulate.Rat(1, seconds, fastHz)).Samples()
	var onTwoCores usage
	var extracts []func() (usage, error)
	for i, signal := range []features.Signal{fast, decimate.New(fast)} {
		name := []string{"fast", "slow"}[i]
		edf, err := s.writeChannels(name, channels, func(int) features.Signal { return signal })
		if err != nil {
			return nil, err
		}
		defer os.Remove(edf)
		defer os.RemoveAll(s.path(name))
		u, err := s.ingestAndExtract(limits{cores: 2}, name, edf)
		if err != nil {
			return nil, err
		}
		onTwoCores = onTwoCores.plus(u)
		// The baseline has one core, and two busy ones slow each other. A new variant does all the work again.
		round := 0
		extracts = append(extracts, func() (usage, error) {
			round++
			_, u, err := s.eegdb(oneCore, name, "extract", "--as", fmt.Sprint("round", round))
			return u, err
		})
	}
	best, err := s.inTurn(append(extracts, s.readAndDecimate)...)
	if err != nil {
		return nil, err
	}
	perSample := func(u usage) float64 { return 1e9 * u.cpu / channels / float64(len(fast.Values)) }
	extra, least := perSample(best[0])-perSample(best[1]), perSample(best[2])
	return []line{
		memory("Peak memory, 32 channels at 30 kHz, two cores", onTwoCores),
		{
			work: "CPU time of extracting each extra sample", measured: figure(extra) + " ns",
			baseline: "Reading and decimating it: " + figure(least) + " ns", ratio: extra / least, atMost: 1.2,
		},
	}, nil
}

// readAndDecimate goes once through every signal of the warehouse named fast.
func (s *session) readAndDecimate() (usage, error) {
	paths, err := filepath.Glob(s.path("fast", "signals", "*", "*.parquet"))
	start, cpu := time.Now(), ownCPU()
	var values []float32
	for _, path := range paths {
		file, err := signalfile.Open(path)
		if err != nil {
			return usage{}, err
		}
		slow := decimate.New(file)
		if values == nil {
			values = make([]float32, slow.Segments()[0].Len)
		}
		if err := errors.Join(slow.ReadAt(values, 0), file.Close()); err != nil {
			return usage{}, err
		}
	}
	return usage{wall: time.Since(start).Seconds(), cpu: ownCPU() - cpu}, err
}

func channelPairs(s *session) ([]line, error) {
	edf, err := s.writeChannels("array", 64, func(i int) features.Signal { return simulate.New(simulate.Rat(uint64(i), 120, rateHz)) })
	if err != nil {
		return nil, err
	}
	var times [2]usage
	for i, pairs := range []string{"auto", "all"} {
		if times[i], err = s.ingestAndExtract(limits{cores: 2}, pairs, edf, "--only", "autoregression", "--set", "autoregression.pairs="+pairs); err != nil {
			return nil, err
		}
		count, err := s.answer(pairs, "select count(distinct (driver, channel)) from couplings")
		if want := []string{"126", "4032"}[i]; err != nil || count != want {
			return nil, errors.Join(err, fmt.Errorf("pairs=%s tested %s pairs, not %s", pairs, count, want))
		}
	}
	return []line{timed("Autoregression, 64 channels, 2 min: the default 126 pairs", times[0], "All 4,032 pairs", times[1], 0)}, nil
}

// liveChannels sends samples at the pace of a recorder, a millisecond at a time.
func liveChannels(s *session) ([]line, error) {
	const channels, seconds, hz = 64, 30, 1000
	// Each channel is cut from its rat's hour so that it holds a discharge.
	var signals [channels][seconds * hz]float32
	for i := range signals {
		rat := simulate.New(simulate.Rat(uint64(i), hourSeconds, hz))
		if err := rat.ReadAt(signals[i][:], int64(max(rat.Intervals(simulate.SWD)[1].Onset-seconds/2, 0)*hz)); err != nil {
			return nil, err
		}
	}
	if _, err := s.program(false); err != nil {
		return nil, err
	}
	in, recorder := io.Pipe()
	defer in.Close()
	go func() {
		var err error
		var frame [channels]float32
		for i, start := 0, time.Now(); i < seconds*hz && err == nil; i++ {
			for c := range frame {
				frame[c] = signals[c][i]
			}
			time.Sleep(time.Until(start.Add(time.Duration(i) * time.Second / hz)))
			err = binary.Write(recorder, binary.LittleEndian, frame[:])
		}
		recorder.CloseWithError(err)
	}()
	out, u, err := s.eegdb(limits{cores: 1, stdin: in}, "none", "live", "--rate", fmt.Sprint(hz), "--channels", fmt.Sprint(channels))
	if ended := strings.Count(out, "duration_s"); err != nil || ended < channels*9/10 {
		return nil, errors.Join(err, fmt.Errorf("%d discharges were announced in %d channels", ended, channels))
	}
	return []line{{
		work: "`eegdb live`, 64 channels at 1 kHz, one core", measured: "CPU " + figure(u.cpu) + " s",
		baseline: fmt.Sprint(seconds, " s of signal"), ratio: u.cpu / seconds, atMost: 0.1,
	}}, nil
}
