// Command asmgen writes the AVX2 kernels of packages fft and vec, as Go assembly.
//
// Each kernel does the same operations in the same order as its portable twin, and none
// fuses a multiplication with an addition, so both give the same bits.
package main

import (
	"log"
	"os"
	"path/filepath"
)

//go:generate go run .

// files returns the text of each generated file, by its path from this folder.
func files() map[string]string {
	out := map[string]string{}
	for name, kernels := range map[string]func(*program){"fft": fftKernels, "vec": vecKernels} {
		p := newProgram(name)
		kernels(p)
		out[filepath.Join("..", name, "avx2_amd64.s")] = p.assembly.String()
		out[filepath.Join("..", name, "avx2_amd64.go")] = p.declarations.String()
		out[filepath.Join("..", name, "avx2_other.go")] = p.stubs.String()
	}
	return out
}

func main() {
	for path, text := range files() {
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}
