package queries

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/textfile"
)

// ownFolder is where, in a warehouse, a lab keeps queries of its own.
const ownFolder = "queries"

var queryName = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)

func spelt(name string) string {
	return strings.ToLower(strings.NewReplacer("-", "_", " ", "_").Replace(name))
}

// ownFiles returns the paths of a lab's queries by their names.
func ownFiles(dir string) map[string]string {
	entries, _ := os.ReadDir(filepath.Join(dir, ownFolder))
	paths := map[string]string{}
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(spelt(entry.Name()), ".sql"); ok && !strings.HasPrefix(name, ".") {
			paths[name] = filepath.Join(dir, ownFolder, entry.Name())
		}
	}
	return paths
}

// ListIn is List, followed by the lab's own queries in the warehouse in dir. The error names the files that cannot
// be used. Those are listed too, so that asking for one tells its fault.
func ListIn(dir string) ([]Query, error) {
	list, paths := List(), ownFiles(dir)
	var faults []error
	for _, name := range slices.Sorted(maps.Keys(paths)) {
		if _, err := Lookup(name); err == nil {
			faults = append(faults, errors.New(clash(paths[name])))
			continue
		}
		q, err := readOwn(name, paths[name])
		list, faults = append(list, q), append(faults, err)
	}
	return list, errors.Join(faults...)
}

func clash(path string) string {
	return path + " is not used, because one of eegdb's own queries has that name; rename the file"
}

// LookupIn is Lookup, which also knows the lab's own queries in the warehouse in dir.
func LookupIn(dir, name string) (Query, error) {
	q, err := Lookup(name)
	if err == nil {
		return q, nil
	}
	if path := ownFiles(dir)[spelt(name)]; path != "" {
		return readOwn(spelt(name), path)
	}
	all, _ := ListIn(dir)
	names := make([]string, len(all))
	for i, q := range all {
		names[i] = q.Name
	}
	return q, unknown("query", name, names)
}

func readOwn(name, path string) (q Query, err error) {
	text, err := readText(path)
	switch {
	case err != nil:
	case !queryName.MatchString(name):
		err = errors.New("a query's name takes only Latin letters, digits and underscores, and begins with a letter; rename the file")
	default:
		q, err = parseQuery(name, strings.TrimSpace(text)+"\n")
	}
	if err != nil {
		return Query{Name: name, Summary: "This file cannot be read.", own: true}, fmt.Errorf("%s: %w", path, err)
	}
	q.own = true
	q.complete()
	return q, nil
}

func readText(path string) (string, error) {
	const mostBytes = 1 << 20
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > mostBytes || info.Size() == 0 {
		return "", errors.Join(err, errors.New("it is not a file of SQL, of up to 1 MiB"))
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	lines, err := textfile.NewReader(io.LimitReader(file, mostBytes))
	if err != nil {
		return "", err
	}
	var text strings.Builder
	for lines.Scan() {
		text.WriteString(lines.Text() + "\n")
	}
	if lines.CodePage() != "" {
		return "", errors.New("it is not saved as Unicode, so its letters can be read in several ways; save it as UTF-8")
	}
	return text.String(), lines.Err()
}
