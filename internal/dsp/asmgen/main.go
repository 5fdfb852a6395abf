// Command asmgen writes the AVX2, AVX-512 and NEON kernels of packages fft and vec, as Go assembly.
//
// Each kernel does the same operations in the same order as its portable twin, and none
// fuses a multiplication with an addition, so both give the same bits.
package main

import (
	"log"
	"os"
	"path/filepath"
	"slices"
)

//go:generate go run .

// files returns the text of each generated file, by its path from this folder.
func files() map[string]string {
	out := map[string]string{}
	for name, write := range map[string]struct{ avx2, neon func(*program) }{"fft": {fftKernels, neonFFT}, "vec": {vecKernels, neonVec}} {
		avx2, neon := newProgram("Y%d", 16), newProgram("V%d", 28)
		write.avx2(avx2)
		write.neon(neon)
		path := func(file string) string { return filepath.Join("..", name, "kernels_"+file) }
		out[path("amd64.s")], out[path("amd64.go")] = avx2.assembly.String(), declarations(name, "", avx2.signatures, avx2.signatures)
		out[path("arm64.s")], out[path("arm64.go")] = neon.assembly.String(), declarations(name, "", avx2.signatures, neon.signatures)
		out[path("other.go")] = declarations(name, "//go:build !amd64 && !arm64\n\n", avx2.signatures, nil)
	}
	return out
}

// declarations declares the kernels that a processor has, and gives the others a body that is never reached.
func declarations(pkg, constraint string, all, written []string) string {
	text := header + constraint + "package " + pkg + "\n"
	for _, signature := range all {
		if slices.Contains(written, signature) {
			text += "\n//go:noescape\n" + signature + "\n"
		} else {
			text += "\n" + signature + " {\n\tpanic(\"no such kernel\")\n}\n"
		}
	}
	return text
}

func main() {
	for path, text := range files() {
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}
