package export

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/ingest"
	"github.com/eegdb/eegdb/internal/file/durable"
)

// CheckOutput refuses a path at which an export would destroy a recording, a sheet or the warehouse.
func CheckOutput(ctx context.Context, conn *sql.Conn, warehouseDir, path string) error {
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return fmt.Errorf("there is no folder %s to write into", filepath.Dir(path))
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil //nolint:nilerr // nothing is there to lose
	}
	same := func(a fs.FileInfo) func(string) bool {
		return func(other string) bool { b, err := os.Stat(other); return err == nil && os.SameFile(a, b) }
	}
	own := []string{filepath.Join(warehouseDir, "warehouse.duckdb"), filepath.Join(warehouseDir, "signals"), filepath.Join(warehouseDir, "staging")}
	for at := path; at != filepath.Dir(at); at = filepath.Dir(at) {
		if part, err := os.Stat(at); err == nil && slices.ContainsFunc(own, same(part)) {
			return fmt.Errorf("%s is part of the warehouse; export to another place", path)
		}
	}
	sources, err := texts(ctx, conn, "select source_path from recordings where source_path is not null union select sheet_path from sheet_columns")
	if err != nil {
		return err
	}
	if slices.ContainsFunc(sources, same(info)) || FormatOf(path) == EDF && holdsSignals(path) {
		return fmt.Errorf("%s is a recording or a cohort sheet and is not overwritten; export under another name", path)
	}
	return nil
}

func holdsSignals(path string) bool {
	source, err := ingest.Identify(path)
	if err != nil {
		return false
	}
	recording, err := source.Inspect(ingest.Options{})
	return err == nil && len(recording.Channels) > 0
}

// contentsFile lists the files of an exported folder. Readers of Hive partitions pass over hidden files.
const contentsFile = ".eegdb-export"

// replaceFolder has fill write into a temporary folder, which then takes dir's place. An existing
// dir must be empty or an earlier export that nobody has added to or edited.
func replaceFolder(dir string, fill func(temporary string) error) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	if target, err := filepath.EvalSymlinks(dir); err == nil {
		dir = target
	}
	if err := checkReplaceable(dir); err != nil {
		return err
	}
	temporary := filepath.Join(filepath.Dir(dir), ".eegdb-"+rand.Text()[:10]+".tmp")
	if err := os.Mkdir(temporary, 0o777); err != nil {
		return err
	}
	defer os.RemoveAll(temporary)
	if err := fill(temporary); err != nil {
		return err
	}
	var contents strings.Builder
	err = walkFiles(temporary, func(name string, _ fs.FileInfo) error {
		contents.WriteString(name + "\n")
		return durable.Sync(filepath.Join(temporary, name))
	})
	if err = errors.Join(err, durable.WriteFile(filepath.Join(temporary, contentsFile), []byte(contents.String())), checkReplaceable(dir)); err != nil {
		return err
	}
	old := temporary + ".old"
	if err := os.Rename(dir, old); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := durable.Rename(temporary, dir); err != nil {
		_ = os.Rename(old, dir)
		return err
	}
	return os.RemoveAll(old)
}

func checkReplaceable(dir string) error {
	info, err := os.Stat(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if here, err := os.Stat("."); !info.IsDir() || err == nil && os.SameFile(here, info) {
		return fmt.Errorf("this export is a folder, which cannot take the place of %s; name a new one", dir)
	}
	listed := map[string]bool{}
	contents, _ := os.ReadFile(filepath.Join(dir, contentsFile))
	for name := range strings.SplitSeq(string(contents), "\n") {
		listed[name] = true
	}
	written, _ := os.Stat(filepath.Join(dir, contentsFile))
	return walkFiles(dir, func(name string, file fs.FileInfo) error {
		leftBySystem := name == contentsFile || file.Name() == ".DS_Store" || strings.HasPrefix(name, "__pycache__/")
		if !leftBySystem && (!listed[name] || written == nil || file.ModTime().After(written.ModTime())) {
			return fmt.Errorf("%s holds %s, which is not as an export left it; export to a new folder", dir, name)
		}
		return nil
	})
}

func walkFiles(dir string, visit func(name string, info fs.FileInfo) error) error {
	return fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		return visit(name, info)
	})
}
