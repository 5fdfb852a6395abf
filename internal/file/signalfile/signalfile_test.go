package signalfile

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/apache/arrow-go/v18/parquet/file"

	"github.com/eegdb/eegdb/internal/timeline"
)

var testMeta = Meta{Label: "FrL", Unit: "uV", RateHz: 400, Scale: 0.0305, Offset: -1.5, Min: -1000, Max: 1000}

// signals make raw numbers of each kind, one for each way of storing them.
var signals = []struct {
	name string
	kind Kind
	next func(r *rand.Rand, last float64) float64
}{
	{"eeg", Int16, func(r *rand.Rand, last float64) float64 { return math.Round(0.95*last + 500*r.NormFloat64()) }},
	{"flat", Int16, func(*rand.Rand, float64) float64 { return 7 }},
	{"loud", Int16, func(r *rand.Rand, _ float64) float64 {
		return math.Round(max(-32768, min(32767, 9000*r.NormFloat64())))
	}},
	{"white", Int16, func(r *rand.Rand, _ float64) float64 { return float64(int16(r.Uint32())) }},
	{"int32", Int32, func(r *rand.Rand, _ float64) float64 { return float64(int32(r.Uint32())) }},
	{"float32", Float32, func(r *rand.Rand, _ float64) float64 { return float64(float32(r.NormFloat64())) }},
	{"text", Float64, func(r *rand.Rand, _ float64) float64 { return math.Round(r.NormFloat64()*1000) / 100 }},
}

func generate(n int, next func(*rand.Rand, float64) float64) []float64 {
	r, raw, last := rand.New(rand.NewPCG(1, 2)), make([]float64, n), 0.0
	for i := range raw {
		last = next(r, last)
		raw[i] = last
	}
	return raw
}

func write(t testing.TB, kind Kind, raw []float64, chunk int, meta Meta) (path, sum string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "signal.parquet")
	w, err := Create(path, kind)
	if err != nil {
		t.Fatal(err)
	}
	ints := make([]int32, chunk)
	for part := range slices.Chunk(raw, chunk) {
		if kind > Int32 {
			err = w.WriteFloats(part)
		} else {
			for i, v := range part {
				ints[i] = int32(v)
			}
			err = w.WriteInts(ints[:len(part)])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if sum, err = w.Finish(meta); err != nil {
		t.Fatal(err)
	}
	return path, sum
}

func open(t testing.TB, path string) *File {
	t.Helper()
	f, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { f.Close() })
	return f
}

func TestAnyStretchComesBackExactlyFromSeveralGoroutines(t *testing.T) {
	for _, s := range signals {
		for _, n := range []int{1, 2, 129, pageRows, pageRows + 1, groupRows + 777} {
			t.Run(fmt.Sprint(s.name, "/", n), func(t *testing.T) {
				raw := generate(n, s.next)
				path, _ := write(t, s.kind, raw, 1000, testMeta)
				f := open(t, path)
				if f.pages[0].rows > splitPageRows {
					t.Errorf("a page of %d rows", f.pages[0].rows)
				}
				var readers sync.WaitGroup
				for seed := range uint64(4) {
					readers.Go(func() {
						r := rand.New(rand.NewPCG(seed, 0))
						for range 20 {
							first := r.IntN(n)
							exact := make([]float64, min(n-first, r.IntN(3*pageRows)))
							single := make([]float32, len(exact))
							if f.ReadFloat64At(exact, int64(first)) != nil || f.ReadAt(single, int64(first)) != nil {
								t.Errorf("cannot read %d samples at %d", len(exact), first)
							}
							for i, got := range exact {
								if want := float64(raw[first+i]*testMeta.Scale) + testMeta.Offset; got != want || single[i] != float32(want) {
									t.Errorf("sample %d is %v and %v, want %v", first+i, got, single[i], want)
									return
								}
							}
						}
					})
				}
				readers.Wait()
				if f.ReadAt(make([]float32, 2), int64(n-1)) == nil || f.ReadAt(nil, -1) == nil {
					t.Error("a read outside the signal succeeded")
				}
			})
		}
	}
}

func TestEveryBitWidthIsUnpacked(t *testing.T) {
	for width := range 32 {
		raw := generate(1003, func(r *rand.Rand, last float64) float64 { return float64(int32(last) + int32(r.Uint32N(1<<width))) })
		path, _ := write(t, Int32, raw, len(raw), Meta{RateHz: 1, Scale: 1})
		got := make([]float64, len(raw))
		if err := open(t, path).ReadFloat64At(got, 0); err != nil || !slices.Equal(got, raw) {
			t.Errorf("steps of %d bits do not come back: %v", width, err)
		}
	}
}

func TestArrowDecodesTheSameIntegers(t *testing.T) {
	raw := generate(3*pageRows+5, signals[0].next)
	path, _ := write(t, Int16, raw, 999, testMeta)
	reader, err := file.OpenParquetFile(path, false)
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	column, err := reader.RowGroup(0).Column(0)
	if err != nil {
		t.Fatal(err)
	}
	got := make([]int32, len(raw))
	if _, _, err := column.(*file.Int32ColumnChunkReader).ReadBatch(int64(len(got)), got, nil, nil); err != nil {
		t.Fatal(err)
	}
	if !slices.EqualFunc(got, raw, func(a int32, b float64) bool { return float64(a) == b }) {
		t.Error("the samples differ")
	}
}

func TestBytesDependOnlyOnTheSignal(t *testing.T) {
	for _, s := range signals {
		raw := generate(50000, s.next)
		path, sum := write(t, s.kind, raw, 400, testMeta)
		_, again := write(t, s.kind, raw, 33333, testMeta)
		data, _ := os.ReadFile(path)
		if want := fmt.Sprintf("%x", sha256.Sum256(data)); sum != want || again != want {
			t.Errorf("%s: checksums %s and %s, want %s", s.name, sum, again, want)
		}
	}
}

func TestSixteenBitSignalsTakeAtMostTwoBytesASample(t *testing.T) {
	const n = groupRows
	for _, s := range signals[:4] {
		path, _ := write(t, s.kind, generate(n, s.next), n, testMeta)
		info, _ := os.Stat(path)
		limit := 2.0
		if s.name == "white" { // incompressible, so page headers come on top
			limit = 2.002
		}
		size := float64(info.Size()) / n
		t.Logf("%s: %.3f bytes a sample", s.name, size)
		if size > limit {
			t.Errorf("%s: more than %g bytes a sample", s.name, limit)
		}
	}
}

func TestMetaAndMissingValuesAreKept(t *testing.T) {
	meta := testMeta
	meta.Segments = []timeline.Segment{{Len: 2}, {First: 2, Len: 1, Onset: 9.25}}
	path, _ := write(t, Float64, []float64{1, math.NaN(), 3}, 3, meta)
	f, got := open(t, path), make([]float32, 3)
	if !reflect.DeepEqual(f.Meta(), meta) || f.Channel().Max != 1000 {
		t.Errorf("got %+v, want %+v", f.Meta(), meta)
	}
	if err := f.ReadAt(got, 0); err != nil || !math.IsNaN(float64(got[1])) {
		t.Errorf("got %v, %v; want NaN in the middle", got, err)
	}
}

func TestCutFileIsNamed(t *testing.T) {
	path, _ := write(t, Int16, generate(1000, signals[0].next), 1000, testMeta)
	if err := os.Truncate(path, 900); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(path); err == nil || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v, want an error that names the file", err)
	}
}

func FuzzPage(f *testing.F) {
	f.Add(append([]byte{0x15, 0, 0x15, 36, 0x15, 36, 0x80, 1, 4, 3, 2, 1, 2, 0, 0, 0}, make([]byte, 8)...), uint8(2))
	f.Fuzz(func(_ *testing.T, data []byte, n uint8) {
		if body, err := pageBody(data); err == nil {
			_ = unpackDeltas(make([]int32, int(n)+1), body)
		}
	})
}

const day = 24 * 3600 * 400

func BenchmarkReadDay(b *testing.B) {
	for _, s := range signals {
		b.Run(s.name, func(b *testing.B) {
			path, _ := write(b, s.kind, generate(day, s.next), pageRows, testMeta)
			f, block := open(b, path), make([]float32, 8192)
			for b.Loop() {
				for first := int64(0); first+8192 <= day; first += 7000 {
					if err := f.ReadAt(block, first); err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
