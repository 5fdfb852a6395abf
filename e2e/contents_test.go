package e2e

import (
	"database/sql"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
)

// stockClient opens a database as R or Python would: without any of eegdb's functions.
func stockClient(path string) *sql.DB {
	return must(sql.Open("duckdb", path+"?access_mode=read_only&autoload_known_extensions=false&autoinstall_known_extensions=false"))
}

func texts(t *testing.T, db *sql.DB, query string) (list []string) {
	t.Helper()
	rows, err := db.Query(query)
	check(t, err)
	defer rows.Close()
	for rows.Next() {
		var text string
		check(t, rows.Scan(&text))
		list = append(list, text)
	}
	check(t, rows.Err())
	return list
}

// contents digests a warehouse: for each run and each recording, all its rows in every table.
// Clock times are left out.
func (l lab) contents() map[string]string {
	l.t.Helper()
	db := stockClient(l.database())
	defer db.Close()
	var parts []string
	for _, table := range texts(l.t, db, "select table_name from duckdb_tables() where table_name not in ('schema_migrations', 'sheet_columns')") {
		columns := texts(l.t, db, "select column_name from duckdb_columns() where table_name = '"+table+"'")
		i := slices.IndexFunc([]string{"run_id", "recording", "subject"}, func(c string) bool { return slices.Contains(columns, c) })
		key := []string{"run_id", "recording", "subject"}[i]
		parts = append(parts, "select '"+key+" ' || "+key+" as owner, '"+table+"' as name, count(*) as n, sum(hash(t)) as digest"+
			" from (select columns(c -> c <> 'finished_at') from "+table+") t group by all")
	}
	contents := map[string]string{}
	for _, line := range texts(l.t, db, "select owner || '\t' || string_agg(concat_ws(':', name, n, digest), ' ' order by name) from ("+
		strings.Join(parts, " union all ")+") group by owner") {
		owner, digest, _ := strings.Cut(line, "\t")
		contents[owner] = digest
	}
	return contents
}

// wantPartOf checks that the warehouse, if there is one yet, is sound and holds only whole
// recordings and runs of want.
func (l lab) wantPartOf(want map[string]string) {
	l.t.Helper()
	if _, err := os.Stat(l.database()); err != nil {
		return
	}
	l.run("check")
	for owner, digest := range l.contents() {
		if digest != want[owner] {
			l.t.Fatalf("%s holds %s, want %s", owner, digest, want[owner])
		}
	}
}

func (l lab) wantContents(want map[string]string) {
	l.t.Helper()
	l.wantPartOf(want)
	if got := l.contents(); !maps.Equal(got, want) {
		l.t.Fatalf("the warehouse holds %d of %d recordings, animals and runs", len(got), len(want))
	}
}

// undisturbed returns the contents that the given commands leave in a new warehouse.
func undisturbed(t *testing.T, commands ...[]string) map[string]string {
	l := newLab(t)
	for _, args := range commands {
		l.run(args...)
	}
	return l.contents()
}
