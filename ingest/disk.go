package ingest

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// disk opens a recording's files for reading. All reads pass through it,
// so no format has to think of cancellation or progress.
type disk struct {
	ctx    context.Context
	onRead func(bytes int)
	paths  []string
	infos  []fs.FileInfo
	files  []*os.File
	// spools hold what has been unpacked of gzip files.
	spools []*os.File
}

func (d *disk) input(path string, rateHz float64) (*format.Input, error) {
	file, err := d.Companion(path)
	if err != nil {
		return nil, err
	}
	head := make([]byte, min(file.Size(), textfile.HeadBytes))
	if err := format.ReadFull(file, head, 0); err != nil {
		return nil, err
	}
	return &format.Input{Path: withoutGz(path), File: file, Head: head, RateHz: rateHz, Peek: peek, Disk: d}, nil
}

func (d *disk) Companion(path string) (*io.SectionReader, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() { // opening a pipe would wait for ever
		return nil, &fs.PathError{Op: "open", Path: path, Err: errors.New("not a regular file")}
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	d.paths, d.infos, d.files = append(d.paths, path), append(d.infos, info), append(d.files, file)
	if withoutGz(path) != path && isGzip(file) {
		return d.unpack(path, file, info)
	}
	return io.NewSectionReader(watchedFile{file, d}, 0, info.Size()), nil
}

func peek(path string, size int) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, int64(size)))
	return head
}

func (d *disk) ReadDir(path string) ([]fs.DirEntry, error) { return os.ReadDir(path) }

func (d *disk) size() (total int64) {
	for _, info := range d.infos {
		total += info.Size()
	}
	return total
}

func (d *disk) close() {
	for _, file := range d.files {
		file.Close()
	}
	for _, spool := range d.spools {
		spool.Close()
		_ = os.Remove(spool.Name())
	}
}

type watchedFile struct {
	file *os.File
	disk *disk
}

func (w watchedFile) ReadAt(dst []byte, offset int64) (int, error) {
	if err := w.disk.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := w.file.ReadAt(dst, offset)
	if w.disk.onRead != nil {
		w.disk.onRead(n)
	}
	return n, err
}
