package journal

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// A reader of the status holds the lock for an instant, and a killed
// coordinator until the system has cleared it away, so Open tries for a while.
const (
	lockPatience = time.Second
	lockRetry    = 20 * time.Millisecond
)

// tryLock is a variable so that tests can play a file system without locks.
var tryLock = (*flock.Flock).TryLockContext

// A folderLock keeps a second coordinator out of a run folder: by the system's
// lock, or by a lease where the file system has none.
type folderLock struct {
	file *flock.Flock
	// lease is nil if the system's lock does the job.
	lease  *lease
	notice string
}

func acquire(dir string) (*folderLock, error) {
	ctx, cancel := context.WithTimeout(context.Background(), lockPatience)
	defer cancel()
	// NFS grants an exclusive lock only on a file that is open for writing.
	l := &folderLock{file: flock.New(filepath.Join(dir, lockName), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))}
	locked, err := tryLock(l.file, ctx, lockRetry)
	switch {
	case locked:
		// Another machine may have mounted the same folder without locks.
		err = clearLease(dir)
	case errors.Is(err, context.DeadlineExceeded):
		err = inUse(dir, "")
	case lacksLocks(err):
		l.notice = fmt.Sprintf("the file system of %s has no locks, so the file %s guards it instead. "+
			"That is less sure: do not start a second coordinator on this folder", dir, leaseName)
		l.lease, err = takeLease(dir)
	default:
		err = fmt.Errorf("cannot lock the run folder %s: %w", dir, err)
	}
	if err != nil {
		return nil, errors.Join(err, l.release())
	}
	return l, nil
}

// lacksLocks knows Lustre's ENOSYS, the ENOLCK of NFS without its lock daemon,
// and the EOPNOTSUPP of others.
func lacksLocks(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK)
}

func inUse(dir, detail string) error {
	return refuse("the run folder %s is locked: another coordinator is using it%s. Wait for that one or stop it, or give another --run-dir", dir, detail)
}

// check returns an error once the folder has passed to another coordinator.
func (l *folderLock) check() error {
	if l.lease == nil {
		return nil
	}
	return l.lease.check()
}

func (l *folderLock) release() error {
	if l.lease != nil {
		return l.lease.release()
	}
	return l.file.Unlock()
}

// isHeld reports whether a coordinator has the folder now.
func isHeld(dir string) bool {
	lock := flock.New(filepath.Join(dir, lockName), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	return (err == nil && !free) || isLeased(dir)
}
