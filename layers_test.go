package eegdb_test

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// layers lists the folders from the bottom up. A package may import its own layer and those before it.
var layers = strings.Fields(`internal/base internal/timeline internal/kinds internal/text internal/dsp internal/stat features
	internal/file internal/extractors ingest warehouse queries internal/run internal/present . internal/sim internal/testkit cmd bench e2e`)

// unknowing lists, for a layer, lower ones that it must not import either.
var unknowing = map[string][]string{"ingest": {"internal/dsp", "internal/stat"}, "warehouse": {"features", "ingest", "internal/dsp"}, "queries": {"ingest"}}

func layerOf(importPath string) (layer string, ours bool) {
	rest, ours := strings.CutPrefix(importPath, "github.com/eegdb/eegdb")
	parts := strings.Split(rest, "/")
	switch {
	case !ours || rest == "":
		return ".", ours
	case parts[1] == "internal":
		return parts[1] + "/" + parts[2], true
	}
	return parts[1], true
}

func TestImportsRunDownwards(t *testing.T) {
	out, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(out)) {
		paths := strings.Fields(line)
		own, _ := layerOf(paths[0])
		if !slices.Contains(layers, own) {
			t.Errorf("%s is in no layer", paths[0])
		}
		for _, path := range paths[1:] {
			if other, ours := layerOf(path); ours && (slices.Index(layers, other) > slices.Index(layers, own) || slices.Contains(unknowing[own], other)) {
				t.Errorf("%s must not import %s", paths[0], path)
			}
		}
	}
}

func TestTheArchitecturePageNamesEveryInternalFolder(t *testing.T) {
	page, err := os.ReadFile("docs/architecture.md")
	folders, _ := os.ReadDir("internal")
	if err != nil || len(folders) == 0 || len(folders) > 12 {
		t.Fatalf("internal/ has %d folders, and may have 12: %v", len(folders), err)
	}
	for _, folder := range folders {
		if !strings.Contains(string(page), "`internal/"+folder.Name()+"/`") {
			t.Errorf("docs/architecture.md does not name internal/%s/", folder.Name())
		}
	}
}
