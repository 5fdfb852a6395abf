package warehouse

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"time"

	"github.com/gofrs/flock"
)

// DuckDB's own lock belongs to the process and ends when any of its handles on the file closes,
// so eegdb's readers and writers also take lockFile, whose locks belong to the handle.
const (
	lockFile    = ".lock"
	waitingFile = ".waiting"
	pollEvery   = 25 * time.Millisecond
	// Commits are brief; a shorter wait is not worth a message.
	quietWait = time.Second
)

// BusyError says that another program kept the database for longer than Options.Wait.
type BusyError struct {
	// Path is the database file and Holder the program, with its process id where known.
	Path, Holder string
}

func (e *BusyError) Error() string {
	return fmt.Sprintf("%s is held by %s; close it there and run the command again, or wait longer with --wait", e.Path, e.Holder)
}

// whileBusy calls try until it gives anything but a BusyError or the wait is over.
func (w *Warehouse) whileBusy(ctx context.Context, try func() error) error {
	start, told := time.Now(), false
	for {
		err := try()
		busy, isBusy := errors.AsType[*BusyError](err)
		if !isBusy || time.Since(start) >= w.options.Wait {
			return err
		}
		if !told && time.Since(start) >= quietWait {
			w.notify("waiting up to %s for %s to release %s", w.options.Wait, busy.Holder, busy.Path)
			told = true
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pollEvery):
		}
	}
}

// newLock opens the file for writing if it may: NFS grants an exclusive lock on no other, and a shared one only if it is open for reading.
func (w *Warehouse) newLock(name string) *flock.Flock {
	flag := os.O_CREATE | os.O_RDWR
	if file, err := os.OpenFile(w.Path(name), flag, 0o666); err != nil {
		flag = os.O_RDONLY
	} else {
		_ = file.Close()
	}
	return flock.New(w.Path(name), flock.SetPermissions(0o666), flock.SetFlag(flag))
}

// tryLock takes the lock that eegdb's own commands share.
func (w *Warehouse) tryLock(exclusive bool) (unlock func(), err error) {
	lock := w.newLock(lockFile)
	take := lock.TryRLock
	if exclusive {
		take = lock.TryLock
	}
	switch locked, err := take(); {
	case err != nil && exclusive:
		return nil, fmt.Errorf("locking the warehouse (is its folder writable?): %w", err)
	case err == nil && !locked:
		return nil, &BusyError{w.Path(databaseFile), "another eegdb command"}
	}
	// A reader that cannot make the file is in a read-only folder, where DuckDB's lock is enough.
	return func() { _ = lock.Close() }, nil
}

// announceWriter makes WriterWaiting true until done is called.
func (w *Warehouse) announceWriter() (done func()) {
	lock := w.newLock(waitingFile)
	for range 10 {
		if locked, err := lock.TryRLock(); locked || err != nil {
			break
		}
		time.Sleep(time.Millisecond)
	}
	return func() { _ = lock.Close() }
}

// WriterWaiting reports whether a command waits to commit, so that a long reader can give way.
func (w *Warehouse) WriterWaiting() bool {
	lock := w.newLock(waitingFile)
	defer lock.Close()
	locked, err := lock.TryLock()
	return err == nil && !locked
}

var lockHolder = regexp.MustCompile(`(?:lock is held in|already open in)\s+(.*?\(PID \d+\))`)

// asBusy turns DuckDB's complaint about a locked file into a BusyError.
func asBusy(path string, err error) error {
	if match := lockHolder.FindStringSubmatch(err.Error()); match != nil {
		return &BusyError{path, match[1]}
	}
	if strings.Contains(err.Error(), "Could not set lock") || strings.Contains(err.Error(), "used by another process") {
		return &BusyError{path, "another program"}
	}
	return fmt.Errorf("opening %s: %w", path, err)
}
