package journal

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/gofrs/flock"
	"github.com/google/uuid"

	"eigentrace/internal/messages"
)

// withoutLocks plays a file system whose flock fails with errno.
func withoutLocks(t *testing.T, errno syscall.Errno) {
	system, renewal := tryLock, leaseRenewal
	t.Cleanup(func() { tryLock, leaseRenewal = system, renewal })
	tryLock = func(*flock.Flock, context.Context, time.Duration) (bool, error) { return false, errno }
	leaseRenewal = 100 * time.Millisecond
}

func writeLease(t *testing.T, dir string, record leaseRecord) {
	t.Helper()
	record.Format, record.Holder = leaseFormat, uuid.New()
	encoded, err := json.Marshal(record)
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, leaseName), encoded, 0o666))
}

func requireLocked(t *testing.T, dir string) {
	t.Helper()
	if _, err := Open(dir, someJob); !isRefusal(err) || !strings.Contains(err.Error(), "another coordinator") {
		t.Fatalf("a second Open: %v", err)
	}
	if !isHeld(dir) {
		t.Error("the status would say that the run is not live")
	}
}

func TestLeaseStandsInForAMissingLock(t *testing.T) {
	for _, errno := range []syscall.Errno{syscall.ENOSYS, syscall.ENOLCK, syscall.EOPNOTSUPP} {
		t.Run(errno.Error(), func(t *testing.T) {
			withoutLocks(t, errno)
			dir := t.TempDir()
			f := open(t, dir)
			if !strings.Contains(f.Notice(), "no locks") {
				t.Errorf("notice: %q", f.Notice())
			}
			must(t, f.Append(messages.KindCurves, []byte("kept")))
			requireLocked(t, dir)
			must(t, f.Close())
			if _, left := contents(t, dir)[leaseName]; left || isHeld(dir) {
				t.Error("the lease outlives its holder")
			}
			f = open(t, dir)
			if got := records(t, f, messages.KindCurves); len(got) != 1 {
				t.Errorf("records: %q", got)
			}
			must(t, f.Close())
		})
	}
}

func TestOtherFaultsOfTheLockAreErrors(t *testing.T) {
	withoutLocks(t, syscall.EIO)
	if _, err := Open(t.TempDir(), someJob); err == nil || isRefusal(err) {
		t.Error(err)
	}
}

func TestLeaseOfADeadHolderIsTakenOver(t *testing.T) {
	withoutLocks(t, syscall.ENOSYS)
	ended := exec.Command(os.Args[0], "-test.run=^$")
	must(t, ended.Run())
	for _, holder := range []leaseRecord{{Machine: thisMachine(), PID: ended.Process.Pid}, {Machine: "another", PID: os.Getpid()}} {
		dir := t.TempDir()
		writeLease(t, dir, holder)
		must(t, open(t, dir).Close())
	}
}

func TestFrozenHolderOnThisMachineKeepsItsLease(t *testing.T) {
	for _, locks := range []bool{true, false} {
		if !locks {
			withoutLocks(t, syscall.ENOSYS)
		}
		dir := t.TempDir()
		writeLease(t, dir, leaseRecord{Machine: thisMachine(), PID: os.Getpid()})
		requireLocked(t, dir)
	}
}

func TestLiveHolderOnAnotherMachineKeepsItsLease(t *testing.T) {
	withoutLocks(t, syscall.ENOSYS)
	dir := t.TempDir()
	f := open(t, dir)
	f.lock.lease.mu.Lock()
	f.lock.lease.record.Machine += " elsewhere"
	f.lock.lease.mu.Unlock()
	must(t, f.lock.lease.renew())
	requireLocked(t, dir)
	must(t, f.Close())
}

func TestDisplacedHolderWritesNoMore(t *testing.T) {
	withoutLocks(t, syscall.ENOSYS)
	dir := t.TempDir()
	f := open(t, dir)
	f.lock.lease.stop() // as if the process were frozen
	f.lock.lease.renewing.Wait()
	writeLease(t, dir, leaseRecord{Machine: "another"})
	time.Sleep(3 * leaseRenewal)
	before := contents(t, dir)
	for _, err := range []error{f.Append(messages.KindCurves, []byte("late")), f.SaveStatus([]byte("late")), f.Sync(), f.Close()} {
		if err == nil || !strings.Contains(err.Error(), "taken over") {
			t.Error(err)
		}
	}
	for name, text := range contents(t, dir) {
		if text != before[name] {
			t.Errorf("%s has changed", name)
		}
	}
	if !isHeld(dir) {
		t.Error("the new holder's lease was removed")
	}
}

func TestOneOfManyGetsTheLease(t *testing.T) {
	withoutLocks(t, syscall.ENOSYS)
	dir := t.TempDir()
	var holder atomic.Pointer[Folder]
	var opening sync.WaitGroup
	for range 8 {
		opening.Go(func() {
			if f, err := Open(dir, someJob); err == nil && !holder.CompareAndSwap(nil, f) {
				t.Error("two hold the folder")
			}
		})
	}
	if opening.Wait(); holder.Load() == nil {
		t.Fatal("no one holds the folder")
	}
	must(t, holder.Load().Close())
}
