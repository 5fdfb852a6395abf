// Package ingest finds recordings, recognises their formats by content and converts
// their channels to Parquet files. It never writes to a source.
package ingest

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// Source is a recording on disk. Get one from Identify or Find.
type Source struct {
	// Path is the recording's main file: the header, where a format has several files.
	Path string
	// Name is the recording's default name: the file's stem.
	Name   string
	Format string
	// Files lists Path and then its companions.
	Files []string
	// Size is the bytes of all Files.
	Size int64

	format format.Format
	// withSiblings says that a search met it, so the files of its other channels belong to it.
	withSiblings bool
	seen         []fs.FileInfo // of Files, to notice a recording that is still being written
}

// Error says what is wrong with a file.
type Error struct {
	Path string
	Err  error
}

func (e *Error) Error() string { return e.Path + ": " + e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// fileError names path once, in front of the cause.
func fileError(path string, err error) *Error {
	if cause := new(fs.PathError); errors.As(err, &cause) && cause.Path == path {
		err = cause.Err
	}
	return &Error{Path: path, Err: err}
}

// ErrNotRecording is wrapped by the error for a file that is something else, such as a sheet.
var ErrNotRecording = format.ErrNotRecording

// Identify recognises the file at path and checks its headers. For the data or marker file
// of a recording that has several files, it returns that recording. Errors are of type *Error.
func Identify(path string) (Source, error) {
	if owner, ok := ownerOf(path); ok {
		return owner, nil
	}
	s, err := identify(path, false)
	if err != nil {
		return Source{}, fileError(path, err)
	}
	return s, nil
}

// identify fills in Files even when it fails, as far as the reader got.
func identify(path string, inFolder bool) (Source, error) {
	files := &disk{ctx: context.Background()}
	defer files.close()
	in, err := files.input(path, 0)
	if err != nil {
		return Source{}, err
	}
	in.InFolder = inFolder
	for _, f := range formats {
		if !f.Detect(in) {
			continue
		}
		s := Source{Path: path, Name: stem(path), Format: f.Name(), format: f}
		rec, err := f.Open(in)
		s.Files, s.seen, s.Size = files.paths, files.infos, files.size()
		s.withSiblings = inFolder && len(s.Files) > 1
		if _, promised := claimedFormat(path); promised && errors.Is(err, ErrNotRecording) {
			break
		}
		if errors.Is(err, format.ErrNeedsRate) || errors.Is(err, format.ErrNeedsLayout) { // options come later
			return s, nil
		}
		if err == nil && rec.Variant != "" {
			s.Format = rec.Variant
		}
		if err == nil && rec.Name != "" {
			s.Name = rec.Name
		}
		return s, err
	}
	return Source{}, unrecognised(in)
}

func stem(path string) string {
	base := filepath.Base(withoutGz(path))
	if name := strings.TrimSuffix(base, filepath.Ext(base)); name != "" {
		base = name
	}
	return textfile.Decode([]byte(base))
}

// Fingerprint returns the SHA-256 of the source's file, in hexadecimal. For several files
// it is the SHA-256 of their SHA-256 lines, each ended by a newline, in the order of Files.
func (s Source) Fingerprint(ctx context.Context) (string, error) {
	files := &disk{ctx: ctx}
	defer files.close()
	var sum string
	all, buffer := sha256.New(), make([]byte, 256<<10)
	for _, path := range s.Files {
		file, err := files.Companion(path)
		if err != nil {
			return "", fileError(path, err)
		}
		one := sha256.New()
		if _, err := io.CopyBuffer(one, file, buffer); err != nil {
			return "", fileError(path, err)
		}
		sum = hex.EncodeToString(one.Sum(nil))
		fmt.Fprintln(all, sum)
	}
	if len(s.Files) > 1 {
		sum = hex.EncodeToString(all.Sum(nil))
	}
	return sum, nil
}

// checkUnchanged makes sure that the fingerprint and the samples come from the same bytes.
func (s Source) checkUnchanged() error {
	for i, before := range s.seen {
		now, err := os.Stat(s.Files[i])
		if err != nil {
			return err
		}
		if now.Size() != before.Size() || !now.ModTime().Equal(before.ModTime()) {
			return errors.New("it changed while it was being read; ingest it again when the recording or copying has ended")
		}
	}
	return nil
}
