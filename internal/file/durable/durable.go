// Package durable writes files so that a crash leaves either the old content or the new.
package durable

import (
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
)

// Replace has write fill a temporary file beside path, then gives it path's name.
// After an error, path is as it was.
func Replace(path string, write func(io.Writer) error) error {
	return ReplaceByName(path, func(temporary string) error {
		f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		// Hiding Close keeps encoders that close their sink from doing it twice.
		return errors.Join(write(struct{ io.Writer }{f}), f.Close())
	})
}

// ReplaceByName is Replace for writers that create the file themselves.
func ReplaceByName(path string, write func(temporary string) error) error {
	temporary := filepath.Join(filepath.Dir(path), ".eegdb-"+rand.Text()[:10]+".tmp")
	defer os.Remove(temporary)
	if err := write(temporary); err != nil {
		return err
	}
	if err := Sync(temporary); err != nil {
		return err
	}
	return Rename(temporary, path)
}

// WriteFile replaces path's content with data.
func WriteFile(path string, data []byte) error {
	return Replace(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Sync flushes the file at path to disk.
func Sync(path string) error {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}

// Rename renames a file or folder and flushes the folder that receives it.
func Rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	// Not every system can flush a folder; the rename itself has succeeded.
	if dir, err := os.Open(filepath.Dir(to)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return nil
}
