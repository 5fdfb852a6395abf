package formattest

import (
	"bytes"
	"encoding/binary"
	"runtime"
	"testing"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// Pack writes numbers, slices of them and texts one after another, little-endian.
func Pack(values ...any) (data []byte) {
	for _, value := range values {
		if text, ok := value.(string); ok {
			value = []byte(text)
		}
		var err error
		if data, err = binary.Append(data, binary.LittleEndian, value); err != nil {
			panic(err)
		}
	}
	return data
}

// Patch returns a copy of data with values at an offset.
func Patch(data []byte, offset int, values ...any) []byte {
	patch := Pack(values...)
	data = append(bytes.Clone(data), make([]byte, max(offset+len(patch)-len(data), 0))...)
	copy(data[offset:], patch)
	return data
}

// Damage cuts a small file at many places, and sets each word of its first headerBytes to extreme values.
// The reader must refuse it or stay consistent, and never allocate much.
func Damage(t *testing.T, f format.Format, data []byte, headerBytes int) {
	try := func(damaged []byte, what string, at int) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		in := File(damaged)
		in.RateHz = 400
		_, _ = Try(t, f, in)
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 64<<20 {
			t.Errorf("%s at byte %d, it took %d MiB", what, at, allocated>>20)
		}
	}
	for at := 1; at < len(data); at += 1 + at/8 {
		try(data[:at], "cut", at)
	}
	for at := 0; at < min(headerBytes, len(data)-4); at += 2 {
		for _, word := range []uint32{0, 0x7fff7f7f, 0xffffffff} {
			try(Patch(data, at, word), "damaged", at)
		}
	}
}
