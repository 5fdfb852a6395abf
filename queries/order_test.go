package queries

import (
	"slices"
	"strings"
	"testing"
)

func TestTheUsualOrderHasTheControlFirstAndThenRisingDoses(t *testing.T) {
	for _, list := range []string{"Vehicle|low|Medium|high", "0.9% NaCl|ESM 5 mg|ESM 12,5 mg|ESM 100 mg|VPA 2", "wild-type|het|KO", "WAG/Rij|Wistar"} {
		got := slices.Sorted(strings.SplitSeq(list, "|"))
		if slices.SortStableFunc(got, compareUsually); strings.Join(got, "|") != list {
			t.Errorf("%s became %q", list, got)
		}
	}
}
