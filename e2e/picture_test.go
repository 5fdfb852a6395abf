//go:build unix

package e2e

import (
	"bytes"
	"flag"
	"image/png"
	"os"
	"testing"
)

var update = flag.Bool("update", false, "replace the pictures in docs")

// wantSamePicture allows for the rounding of other processors.
func wantSamePicture(t *testing.T, drawn, kept string) {
	data := must(os.ReadFile(drawn))
	if *update {
		if err := os.WriteFile(kept, data, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	a, b := must(png.Decode(bytes.NewReader(data))), must(png.Decode(bytes.NewReader(must(os.ReadFile(kept)))))
	size, unlike := a.Bounds().Size(), 0
	for i := range size.X * size.Y {
		_, p, _, _ := a.At(i%size.X, i/size.X).RGBA()
		_, q, _, _ := b.At(i%size.X, i/size.X).RGBA()
		if max(p, q)-min(p, q) > 0x1000 {
			unlike++
		}
	}
	if a.Bounds() != b.Bounds() || unlike > size.X*size.Y/1000 {
		t.Errorf("%s differs in %d pixels from what its command draws; -update replaces it", kept, unlike)
	}
}
