package e2e

import (
	"archive/zip"
	"math"
	"os"
	"testing"
)

// The archive is a warehouse of one simulated rat as schema version 1 wrote it. It is never
// regenerated: each later version adds its own.
func schema1Lab(t *testing.T) lab {
	l := newLab(t)
	archive := must(zip.OpenReader("testdata/schema-1.zip"))
	defer archive.Close()
	check(t, os.CopyFS(l.dir, archive))
	return l
}

func TestAWarehouseOfSchemaVersion1OpensWhole(t *testing.T) {
	l := schema1Lab(t)
	l.run("check")
	for query, want := range map[string]float64{
		"select count(*) from swds":                           4,
		"select sum(duration_s) from swds":                    18.942419,
		"select count(*) from events":                         19,
		"select swd_count from measures":                      4,
		"select count(*) from wave_trains":                    1026,
		"select count(*) from cohort where diet = 'standard'": 1,
		"select sum(value) from samples('rat1', 'FrL')":       -3252.662740,
	} {
		if got := l.number(query); math.Abs(got-want) > 1e-6 {
			t.Errorf("%s = %v, want %v", query, got, want)
		}
	}
	if rows := l.rows("query", "swd_stats", "by=diet", "source=expert"); len(rows) != 1 || rows[0]["swds_per_hour"] != 30.0 {
		t.Errorf("one mark in two minutes gave %v", rows)
	}
	l.run("extract", "--only", "swds", "--as", "again")
	l.run("check")
}
