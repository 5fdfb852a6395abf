package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTableSaysWhatWasMissed(t *testing.T) {
	slow := timed("work", usage{wall: 9, cpu: 3}, "other", usage{wall: 6, cpu: 6}, 1)
	slow.row = "all"
	got := table([]line{slow, {ratio: 1.8, atLeast: 1.7}, {ratio: 0.004567}})
	for _, want := range []string{
		"| `all` | work | 9.00 s (CPU 3.00) | other: 6.00 s (CPU 6.00) | 1.50 (CPU 0.500) | ≤ 1, **missed** |\n",
		"| 1.80 | ≥ 1.7, met |\n", "| 0.00457 | none |\n",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
}

func TestSizing(t *testing.T) {
	want := "| 1,000 | 50.0 GB | 20.0 GB | 900 million | 2.00 |"
	if got := sizingTable(50e6, 20e6, 9e5, 7.2); !strings.Contains(got, want) {
		t.Errorf("no %q in\n%s", want, got)
	}
}

func TestRewriteKeepsTheProse(t *testing.T) {
	page := filepath.Join(t.TempDir(), "page.md")
	form := "a\n<!-- results -->\nR<!-- end of results -->\nb\n<!-- sizing -->\nS<!-- end of sizing -->\nc\n"
	if err := os.WriteFile(page, []byte(form), 0o644); err != nil {
		t.Fatal(err)
	}
	if err := rewrite(page, map[string]string{"results": "1\n", "sizing": "2\n"}); err != nil {
		t.Fatal(err)
	}
	if got, _ := os.ReadFile(page); string(got) != strings.NewReplacer("R", "1\n", "S", "2\n").Replace(form) {
		t.Errorf("got %q", got)
	}
}
