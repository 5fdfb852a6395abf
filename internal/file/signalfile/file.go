package signalfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"sort"
	"sync"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/file"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/vec"
)

// cachedPages lets several goroutines read overlapping blocks and decode each page once.
const cachedPages = 16

// File is an open signal file. It implements features.Signal and is safe for concurrent use.
type File struct {
	disk    *os.File
	footer  footer
	samples int64
	column  parquet.Type
	codec   compress.Compression
	pages   []page

	mu    sync.Mutex
	clock uint64
	cache [cachedPages]slot
}

// page says where a run of samples lies.
type page struct {
	first, offset int64
	rows, size    int32
}

// slot holds one decoded page.
type slot struct {
	wanted *page  // guarded by File.mu
	used   uint64 // guarded by File.mu

	mu     sync.Mutex
	held   *page
	counts []int32   // of an integer column
	values []float64 // of any other
}

// Open opens the signal file at path, reading only its footer and page index.
func Open(path string) (*File, error) {
	disk, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &File{disk: disk}
	if err := f.readFooter(); err != nil {
		disk.Close()
		return nil, f.damaged(err)
	}
	return f, nil
}

func (f *File) damaged(err error) error {
	return fmt.Errorf("cannot read the signal file %s: %w; if it is damaged, remove its recording and ingest it again", f.disk.Name(), err)
}

// recoverDamage turns a panic of the Parquet library over corrupt bytes into an error.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
}

func (f *File) readFooter() (err error) {
	defer recoverDamage(&err)
	reader, err := file.NewParquetReader(f.disk)
	if err != nil {
		return err
	}
	text := reader.MetaData().KeyValueMetadata().FindValue(metaKey)
	if text == nil || reader.MetaData().Schema.NumColumns() != 1 {
		return errors.New("eegdb did not write it")
	}
	if err := json.Unmarshal([]byte(*text), &f.footer); err != nil {
		return err
	}
	if f.footer.Version != layoutVersion {
		return fmt.Errorf("it has layout %d, and this eegdb reads layout %d", f.footer.Version, layoutVersion)
	}
	f.column = reader.MetaData().Schema.Column(0).PhysicalType()
	for group := range reader.NumRowGroups() {
		if err := f.listPages(reader, group); err != nil {
			return err
		}
	}
	return f.footer.check(f.samples)
}

func (f *File) listPages(reader *file.Reader, group int) error {
	meta := reader.MetaData().RowGroup(group)
	chunk, err := meta.ColumnChunk(0)
	if err != nil {
		return err
	}
	if f.codec = chunk.Compression(); !slices.Contains(chunk.Encodings(), encodings[f.column]) {
		return errors.New("another program has rewritten it")
	}
	indexes, err := reader.GetPageIndexReader().RowGroup(group)
	if err != nil {
		return err
	}
	index, err := indexes.GetOffsetIndex(0)
	if err != nil {
		return err
	}
	locations := index.GetPageLocations()
	for i, at := range locations {
		end := meta.NumRows()
		if i+1 < len(locations) {
			end = locations[i+1].FirstRowIndex
		}
		rows := end - at.FirstRowIndex
		if rows <= 0 || rows > groupRows || at.CompressedPageSize <= 0 || at.CompressedPageSize > 16*groupRows {
			return errors.New("its page index is corrupt")
		}
		f.pages = append(f.pages, page{first: f.samples, offset: at.Offset, rows: int32(rows), size: at.CompressedPageSize})
		f.samples += rows
	}
	return nil
}

// Meta returns the signal's description.
func (f *File) Meta() Meta { return f.footer.Meta }

// Len returns the number of samples.
func (f *File) Len() int64 { return f.samples }

// Rate implements features.Signal.
func (f *File) Rate() float64 { return f.footer.RateHz }

// Segments implements features.Signal.
func (f *File) Segments() []features.Segment { return f.footer.Segments }

// Channel returns the signal with its label, unit and range.
func (f *File) Channel() features.Channel {
	return features.Channel{Name: f.footer.Label, Unit: f.footer.Unit, Min: f.footer.Min, Max: f.footer.Max, Signal: f}
}

// ReadAt implements features.Signal.
func (f *File) ReadAt(dst []float32, first int64) error { return read(f, dst, first) }

// ReadFloat64At is ReadAt without rounding to single precision.
func (f *File) ReadFloat64At(dst []float64, first int64) error { return read(f, dst, first) }

// Close closes the file.
func (f *File) Close() error { return f.disk.Close() }

func read[T float32 | float64](f *File, dst []T, first int64) error {
	if first < 0 || first > f.samples-int64(len(dst)) {
		return fmt.Errorf("reading %d samples at %d of the %d in %s", len(dst), first, f.samples, f.disk.Name())
	}
	for i := sort.Search(len(f.pages), func(i int) bool { return f.pages[i].first > first }) - 1; len(dst) > 0; i++ {
		s, err := f.lockPage(&f.pages[i])
		if err != nil {
			return f.damaged(err)
		}
		from := int(first - f.pages[i].first)
		n := min(int(f.pages[i].rows)-from, len(dst))
		switch singles, single := any(dst[:n]).([]float32); {
		case f.column != parquet.Types.Int32:
			calibrate(dst[:n], s.values[from:], &f.footer)
		case single && f.footer.Bias == 0:
			vec.Calibrate(singles, s.counts[from:], f.footer.Scale, f.footer.Offset)
		default:
			calibrate(dst[:n], s.counts[from:], &f.footer)
		}
		s.mu.Unlock()
		dst, first = dst[n:], first+int64(n)
	}
	return nil
}

func calibrate[T float32 | float64, R int32 | float64](dst []T, raw []R, f *footer) {
	bias, scale, offset := f.Bias, f.Scale, f.Offset
	for i, v := range raw[:len(dst)] {
		// The inner conversion forbids a fused multiply-add, so every processor gives the same value.
		dst[i] = T(float64((float64(v)-bias)*scale) + offset)
	}
}

// lockPage returns a locked slot that holds p.
func (f *File) lockPage(p *page) (*slot, error) {
	f.mu.Lock()
	s := &f.cache[0]
	for i := range f.cache {
		if other := &f.cache[i]; other.wanted == p {
			s = other
			break
		} else if other.used < s.used {
			s = other
		}
	}
	f.clock++
	s.wanted, s.used = p, f.clock
	f.mu.Unlock()

	s.mu.Lock()
	if s.held != p {
		s.held = nil
		if err := f.decodePage(s, p); err != nil {
			s.mu.Unlock()
			return nil, err
		}
		s.held = p
	}
	return s, nil
}
