package signalfile

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/file"
)

// A signal's hash tells a recording that is there already, whichever release stored it, so the bytes must not change.
func TestPagesHaveTheBytesThatArrowsWriterGives(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 33, 129, 130, 1000, pageRows} {
		for _, width := range []int{0, 1, 9, 13, 14, 16, 24, 32} {
			x := make([]int32, n)
			for i := range x {
				x[i] = int32(random.Uint64N(1 << width))
			}
			var ours, theirs bytes.Buffer
			s, err := newStream(&ours, parquet.Types.Int32)
			check := func(errs ...error) {
				for _, err := range errs {
					if err != nil {
						t.Fatal(err)
					}
				}
			}
			check(err, s.writePage(appendDeltas(nil, x), n), s.finish("text"))
			w := file.NewParquetWriter(&theirs, s.index.Schema.Root(), file.WithWriterProps(s.properties))
			group, err := w.AppendRowGroupChecked()
			check(err)
			column, err := group.NextColumn()
			check(err)
			_, err = column.(*file.Int32ColumnChunkWriter).WriteBatch(x, nil, nil)
			check(err, w.AppendKeyValueMetadata(metaKey, "text"), w.Close())
			if !bytes.Equal(ours.Bytes(), theirs.Bytes()) {
				t.Errorf("%d numbers of %d bits give other bytes", n, width)
			}
		}
	}
}
