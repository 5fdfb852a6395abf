package openephys

import (
	"encoding/binary"
	"errors"
	"io"
	"regexp"
	"strconv"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// array is a NumPy file of one dimension.
type array struct {
	file *io.SectionReader
	// kind is NumPy's letter for the type: i, u, f or S.
	kind           byte
	itemBytes      int
	offset, length int64
}

var npyType = regexp.MustCompile(`'descr':\s*'[<|]?([iufS])(\d{1,4})'`)

// openArray takes the length from the file's size: the header's is stale after a crash.
func openArray(file *io.SectionReader) (*array, error) {
	head := make([]byte, min(file.Size(), 1024))
	if err := format.ReadFull(file, head, 0); err != nil {
		return nil, err
	}
	match := npyType.FindSubmatch(head)
	if match == nil || string(head[:6]) != "\x93NUMPY" {
		return nil, errors.New("not a NumPy array of numbers or text")
	}
	a := &array{file: file, kind: match[1][0], offset: 10 + int64(binary.LittleEndian.Uint16(head[8:]))}
	if head[6] > 1 {
		a.offset = 12 + int64(binary.LittleEndian.Uint32(head[8:]))
	}
	if a.itemBytes, _ = strconv.Atoi(string(match[2])); a.itemBytes == 0 || a.offset > file.Size() {
		return nil, errors.New("a NumPy array with a damaged header")
	}
	a.length = (file.Size() - a.offset) / int64(a.itemBytes)
	return a, nil
}

func (a *array) is(kind byte, itemBytes int) bool {
	return a != nil && a.kind == kind && a.itemBytes == itemBytes
}

// each passes the first n items to use.
func (a *array) each(n int64, use func(item []byte) error) error {
	return format.ReadFrames(a.file, a.offset, min(n, a.length), a.itemBytes, func(block []byte) error {
		for ; len(block) > 0; block = block[a.itemBytes:] {
			if err := use(block[:a.itemBytes]); err != nil {
				return err
			}
		}
		return nil
	})
}
