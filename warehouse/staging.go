package warehouse

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/eegdb/eegdb/internal/text/sqltext"
)

const (
	temporarySuffix = ".tmp"
	// Another machine's unfinished batch counts as abandoned after this long.
	abandonedAfter = 7 * 24 * time.Hour
)

var hostID = sync.OnceValue(func() uint32 {
	name, _ := os.Hostname()
	// Containers that share a host name do not share process ids.
	namespace, _ := os.Readlink("/proc/self/ns/pid")
	sum := sha256.Sum256([]byte(name + namespace))
	return uint32(sum[0])<<24 | uint32(sum[1])<<16 | uint32(sum[2])<<8 | uint32(sum[3])
})

// temporaryDir names a folder for unfinished work after the process that owns it.
func (w *Warehouse) temporaryDir() string {
	return filepath.Join(w.Path(stagingDir), fmt.Sprintf("%d-%d-%s%s", hostID(), os.Getpid(), rand.Text()[:8], temporarySuffix))
}

// staged returns the finished batches, oldest first, and the folders of damaged ones.
func (w *Warehouse) staged() (batches []manifest, damaged []string, err error) {
	entries, err := os.ReadDir(w.Path(stagingDir))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, nil, err
	}
	for _, entry := range entries {
		if !entry.IsDir() || strings.HasSuffix(entry.Name(), temporarySuffix) {
			continue
		}
		m := manifest{dir: filepath.Join(w.Path(stagingDir), entry.Name())}
		text, err := os.ReadFile(filepath.Join(m.dir, manifestFile))
		switch {
		case err != nil && !errors.Is(err, fs.ErrNotExist):
			return nil, nil, err
		case err != nil || json.Unmarshal(text, &m) != nil:
			damaged = append(damaged, m.dir)
		case m.Schema > len(migrations):
			return nil, nil, fmt.Errorf("%s was staged by a newer eegdb; upgrade eegdb", m.dir)
		case !w.whole(m):
			damaged = append(damaged, m.dir)
		default:
			batches = append(batches, m)
		}
	}
	return batches, damaged, nil
}

// whole reports whether all the files of a batch are there.
func (w *Warehouse) whole(m manifest) bool {
	for table, size := range m.Tables {
		if info, err := os.Stat(filepath.Join(m.dir, table+".parquet")); err != nil || info.Size() != size {
			return false
		}
	}
	if m.Recording != nil {
		for _, c := range m.Recording.Channels {
			if _, err := os.Stat(w.Path(c.Path)); err != nil {
				return false
			}
		}
	}
	return m.Recording != nil || m.Run != nil
}

// Staged returns the number of recordings and runs that are finished but not yet committed.
func (w *Warehouse) Staged() (int, error) {
	batches, _, err := w.staged()
	return len(batches), err
}

// unstage deletes a batch; the rename keeps a crash from leaving half of one.
func (w *Warehouse) unstage(dir string) error {
	trash := w.temporaryDir()
	if err := os.Rename(dir, trash); err != nil {
		return err
	}
	return os.RemoveAll(trash)
}

// sweep deletes the unfinished work of processes that have died.
func (w *Warehouse) sweep() {
	entries, _ := os.ReadDir(w.Path(stagingDir))
	for _, entry := range entries {
		var host uint32
		var pid int
		if _, err := fmt.Sscanf(entry.Name(), "%d-%d-", &host, &pid); err != nil || !strings.HasSuffix(entry.Name(), temporarySuffix) {
			continue
		}
		info, err := entry.Info()
		if err == nil && (host == hostID() && !alive(pid) || time.Since(info.ModTime()) > abandonedAfter) {
			_ = os.RemoveAll(filepath.Join(w.Path(stagingDir), entry.Name()))
		}
	}
}

func alive(pid int) bool {
	process, err := os.FindProcess(pid)
	if err != nil {
		return false
	}
	defer func() { _ = process.Release() }()
	return runtime.GOOS == "windows" || !errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone)
}

// asideDir holds the batches that could not be committed, each with a file that says why.
const asideDir, reasonFile = "set-aside", "WHY.txt"

func (m manifest) rank() int {
	if m.Recording != nil {
		return 0
	}
	return 1
}

func (m manifest) String() string {
	if m.Recording != nil {
		return "the recording " + m.Recording.Name
	}
	return fmt.Sprintf("the %s run of %s, channel %s", m.Run.Extractor, m.Run.Recording, m.Run.Channel)
}

// setAside moves a batch out of the way of all others.
func (w *Warehouse) setAside(m manifest, cause error) error {
	target := filepath.Join(w.Path(asideDir), filepath.Base(m.dir)+"-"+rand.Text()[:4])
	first, _, _ := strings.Cut(cause.Error(), "\n")
	why := fmt.Sprintf("%s could not be committed (%s) and was set aside in %s; ingest or extract does that work again, and the folder can then be deleted", m, first, target)
	if err := errors.Join(os.MkdirAll(filepath.Dir(target), 0o777), os.WriteFile(filepath.Join(m.dir, reasonFile), []byte(why), 0o666)); err != nil {
		return err
	}
	w.notify("warning: %s", why)
	return os.Rename(m.dir, target)
}

// stuck says which batches have been set aside, and which staged ones hold rows that cannot be read.
func (w *Warehouse) stuck(ctx context.Context, q querier) (problems []string) {
	entries, _ := os.ReadDir(w.Path(asideDir))
	for _, entry := range entries {
		if why, err := os.ReadFile(filepath.Join(w.Path(asideDir), entry.Name(), reasonFile)); err == nil {
			problems = append(problems, string(why))
		}
	}
	batches, _, _ := w.staged()
	for _, m := range batches {
		for table := range m.Tables {
			path := sqltext.Path(filepath.Join(m.dir, table+".parquet"))
			if _, err := column[int64](ctx, q, "select count(hash(t) > 0) from read_parquet("+path+", hive_partitioning = false) t"); err != nil {
				problems = append(problems, fmt.Sprintf("%s is staged in %s but cannot be read; `eegdb commit` sets it aside", m, m.dir))
			}
		}
	}
	return problems
}
