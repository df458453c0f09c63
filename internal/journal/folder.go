// Package journal keeps a run folder: the record of a job from which it can be
// resumed after any crash. docs/run-folders.md describes the files.
package journal

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/google/uuid"

	"eigentrace/internal/messages"
	"eigentrace/internal/platform/atomicfile"
)

// Format is the version of the run folder, the records in its journal included.
const Format = 1

// The files of a run folder.
const (
	manifestName = "run.json"
	journalName  = "journal"
	lockName     = "run.lock"
	leaseName    = "run.lease"
	statusName   = "status.json"
)

// Owns reports whether a run folder keeps a file of this name, in any letter case.
func Owns(name string) bool {
	return slices.Contains([]string{manifestName, journalName, lockName, leaseName, statusName}, strings.ToLower(name))
}

// A RefusedError says why a folder cannot serve this job. The folder is sound,
// and was left as it was.
type RefusedError struct{ Message string }

func (e *RefusedError) Error() string { return e.Message }

func refuse(format string, args ...any) error {
	return &RefusedError{fmt.Sprintf(format, args...)}
}

// A Folder is an open, locked run folder. It is safe for concurrent use.
type Folder struct {
	id      uuid.UUID
	dropped int64
	lock    *folderLock
	file    *os.File
	writer  *groupWriter
}

// Open locks dir and checks its journal, or makes a run folder of it if it is
// missing or empty. A folder made with another identity is refused.
func Open(dir string, identity Identity) (*Folder, error) {
	if err := prepare(dir); err != nil {
		return nil, err
	}
	lock, err := acquire(dir)
	if err != nil {
		return nil, err
	}
	f := &Folder{lock: lock}
	if err := f.load(dir, identity); err != nil {
		return nil, errors.Join(err, lock.release())
	}
	return f, nil
}

// prepare makes sure that dir exists and is ours, before any file is put in it.
func prepare(dir string) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return refuse("%s is a file, not a run folder: give --run-dir a new or empty folder", dir)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("cannot make the run folder: %w", err)
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return fmt.Errorf("cannot read the run folder: %w", err)
	}
	// The listing comes first, because a run writes its manifest before the rest.
	if _, err := readManifest(dir); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		if name := entry.Name(); !mayPrecedeManifest(name) {
			return refuse("%s is not a run folder and is not empty (it holds %q, and no %s): give --run-dir a new or empty folder",
				dir, name, manifestName)
		}
	}
	return nil
}

// mayPrecedeManifest knows the leftovers of a crash during the first start, and
// what systems put in a folder that its user sees as empty.
func mayPrecedeManifest(name string) bool {
	return name == lockName || name == leaseName || atomicfile.IsTemp(name) || name == "lost+found" || name == ".DS_Store"
}

func (f *Folder) load(dir string, identity Identity) error {
	m, err := readManifest(dir)
	if errors.Is(err, fs.ErrNotExist) {
		m, err = createManifest(dir, identity)
	}
	if err != nil {
		return err
	}
	if err := m.Identity.match(dir, identity); err != nil {
		return err
	}
	f.id = m.Job
	if f.file, err = openJournal(filepath.Join(dir, journalName), f.id); err != nil {
		return err
	}
	size, dropped, err := recoverJournal(f.file, f.id)
	if err != nil {
		return errors.Join(err, f.file.Close())
	}
	removeLeftovers(dir)
	f.dropped = dropped
	f.writer = startWriter(f.file, size, filepath.Join(dir, statusName))
	return nil
}

// removeLeftovers clears the temporary files of a coordinator that was killed.
func removeLeftovers(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if atomicfile.IsTemp(entry.Name()) {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// ID names the job, and is the same each time the folder is opened.
func (f *Folder) ID() uuid.UUID { return f.id }

// Dropped returns the bytes of torn tail that Open cut from the journal.
func (f *Folder) Dropped() int64 { return f.dropped }

// Notice is what the user should be told about the folder's lock, if anything.
func (f *Folder) Notice() string { return f.lock.notice }

// Append copies a record, which reaches the disk with the next group. It waits
// only if the disk has fallen far behind. Once a write has failed, Append,
// Sync and Close all return that error.
func (f *Folder) Append(kind messages.Kind, record []byte) error {
	if err := f.lock.check(); err != nil {
		return err
	}
	return f.writer.append(kind, record)
}

// Sync returns once every record appended so far is on the disk.
func (f *Folder) Sync() error {
	if err := f.lock.check(); err != nil {
		return err
	}
	return f.writer.flush()
}

// SaveStatus has status written along with the next group, for ReadStatus.
func (f *Folder) SaveStatus(status []byte) error {
	if err := f.lock.check(); err != nil {
		return err
	}
	return f.writer.setStatus(status)
}

// Replay calls visit with each record of one kind, oldest first, until it
// returns an error. A record is valid only during the call.
func (f *Folder) Replay(kind messages.Kind, visit func(record []byte) error) error {
	if err := f.Sync(); err != nil {
		return err
	}
	return replay(f.file, f.id, f.writer.syncedSize(), kind, visit)
}

// Close syncs the journal and releases the lock.
func (f *Folder) Close() error {
	return errors.Join(f.writer.close(), f.file.Close(), f.lock.release())
}
