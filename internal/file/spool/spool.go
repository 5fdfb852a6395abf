// Package spool keeps a signal that is costly to compute in a temporary file, so that several
// passes over it compute it once, in memory that does not grow with its length.
package spool

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"unsafe"

	"github.com/eegdb/eegdb/internal/timeline"
)

// chunk is the number of samples that are computed at a time.
const chunk = 1 << 14

// Signal reads as its source does. It computes each part when that is first read.
type Signal struct {
	timeline.Signal
	file   *os.File
	length int64
	chunks []filling
}

// filling computes one chunk, once.
type filling struct {
	sync.Once
	err error
}

// New starts an empty spool. Close it when the passes are done.
func New(source timeline.Signal) (*Signal, error) {
	file, err := os.CreateTemp("", "eegdb-spool-")
	if err != nil {
		return nil, explain(err)
	}
	// Where an open file can be deleted, not even a crash leaves it behind.
	_ = os.Remove(file.Name())
	s := &Signal{Signal: source, file: file}
	for _, segment := range source.Segments() {
		s.length += segment.Len
	}
	s.chunks = make([]filling, (s.length+chunk-1)/chunk)
	return s, nil
}

func explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("keeping a working copy of the signal (TMPDIR names another folder for it): %w", err)
}

// ReadAt implements timeline.Signal.
func (s *Signal) ReadAt(dst []float32, first int64) error {
	end := first + int64(len(dst))
	if first < 0 || end > s.length {
		return fmt.Errorf("reading %d samples at %d of %d", len(dst), first, s.length)
	}
	for k := first / chunk; k*chunk < end; k++ {
		c := &s.chunks[k]
		if c.Do(func() { c.err = s.fill(k * chunk) }); c.err != nil {
			return c.err
		}
	}
	_, err := s.file.ReadAt(bytesOf(dst), 4*first)
	return explain(err)
}

func (s *Signal) fill(first int64) error {
	values := make([]float32, min(chunk, s.length-first))
	if err := s.Signal.ReadAt(values, first); err != nil {
		return err
	}
	_, err := s.file.WriteAt(bytesOf(values), 4*first)
	return explain(err)
}

func bytesOf(x []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 4*len(x))
}

// Close deletes the file.
func (s *Signal) Close() error {
	err := s.file.Close()
	if removeErr := os.Remove(s.file.Name()); !errors.Is(removeErr, os.ErrNotExist) {
		err = errors.Join(err, removeErr)
	}
	return err
}
