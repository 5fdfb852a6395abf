package ingest

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// A signal packs to a half or, as text, a tenth. Past freeBytes, a file may unpack to mostRatio times what has been read of it.
const freeBytes, mostRatio = 64 << 20, 200

func isGzip(file io.ReaderAt) bool {
	var mark [3]byte
	_, err := file.ReadAt(mark[:], 0)
	return err == nil && mark == [3]byte{0x1f, 0x8b, 8}
}

func withoutGz(path string) string {
	if strings.HasSuffix(strings.ToLower(path), ".gz") {
		return path[:len(path)-3]
	}
	return path
}

// unpacked reads a gzip file at any place. What has been unpacked so far is kept in a temporary
// file, since most formats point backwards somewhere.
type unpacked struct {
	stream *gzip.Reader
	spool  *os.File
	held   int64
}

// unpackedSizes remembers the sizes, which only a pass over the whole file can tell.
var unpackedSizes sync.Map

func (d *disk) unpack(path string, file *os.File, info fs.FileInfo) (*io.SectionReader, error) {
	packed := func() *io.SectionReader { return io.NewSectionReader(watchedFile{file, d}, 0, info.Size()) }
	key := fmt.Sprint(resolved(path), info.Size(), info.ModTime())
	size, known := unpackedSizes.Load(key)
	if !known {
		counted, err := unpackedSize(packed())
		if err != nil {
			return nil, err
		}
		size, _ = unpackedSizes.LoadOrStore(key, counted)
	}
	stream, err := gzip.NewReader(bufio.NewReaderSize(packed(), 1<<16))
	if err != nil {
		return nil, damagedGzip(err)
	}
	spool, err := os.CreateTemp("", "eegdb-gzip-")
	if err != nil {
		return nil, fmt.Errorf("it is unpacked in the folder for temporary files, which $TMPDIR can name: %w", err)
	}
	// Where the system allows it, the file then goes even if the program is killed.
	_ = os.Remove(spool.Name())
	d.spools = append(d.spools, spool)
	return io.NewSectionReader(&unpacked{stream: stream, spool: spool}, 0, size.(int64)), nil
}

func unpackedSize(packed *io.SectionReader) (size int64, err error) {
	stream, err := gzip.NewReader(bufio.NewReaderSize(packed, 1<<16))
	for err == nil {
		var n int64
		n, err = io.CopyN(io.Discard, stream, 8<<20)
		read, _ := packed.Seek(0, io.SeekCurrent)
		if size += n; size > freeBytes+mostRatio*read {
			return 0, fmt.Errorf("it unpacks to more than the limit of %d times its size, as no recording does; if it is one, unpack it first", mostRatio)
		}
	}
	if errors.Is(err, io.EOF) {
		return size, nil
	}
	return 0, damagedGzip(err)
}

func damagedGzip(err error) error {
	return fmt.Errorf("it is compressed with gzip and cannot be unpacked (%w); %s", err, format.Damaged)
}

func (u *unpacked) ReadAt(dst []byte, offset int64) (int, error) {
	if more := offset + int64(len(dst)) - u.held; more > 0 {
		n, err := io.CopyN(u.spool, u.stream, max(more, 1<<18))
		if u.held += n; err != nil && !errors.Is(err, io.EOF) {
			return 0, fmt.Errorf("unpacking it into the folder for temporary files, which $TMPDIR can name: %w", err)
		}
	}
	return u.spool.ReadAt(dst, offset)
}
