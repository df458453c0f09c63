package journal

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"github.com/google/uuid"
)

// leaseFormat is the version of the lease file.
const leaseFormat = 1

// leaseRenewal is the time between renewals. It is a variable for the tests.
var leaseRenewal = time.Second

// renewalsMissed is how many may fail to come before a lease has expired.
const renewalsMissed = 15

// A leaseRecord is the content of the lease file.
type leaseRecord struct {
	Format int       `json:"format"`
	Holder uuid.UUID `json:"holder"`
	Host   string    `json:"host"`
	// Machine tells apart the systems, and containers, in which PID has a meaning.
	Machine  string `json:"machine"`
	PID      int    `json:"pid"`
	Renewals int64  `json:"renewals"`
}

// A lease is a file that only one coordinator can create, and that it keeps
// rewriting. Others watch it for a change, so the machines' clocks need not agree.
type lease struct {
	dir      string
	stop     context.CancelFunc
	renewing sync.WaitGroup

	mu      sync.Mutex
	record  leaseRecord
	renewed time.Time
	lost    error
}

func takeLease(dir string) (*lease, error) {
	if err := clearLease(dir); err != nil {
		return nil, err
	}
	host, _ := os.Hostname()
	l := &lease{dir: dir, record: leaseRecord{Format: leaseFormat, Holder: uuid.New(), Host: host, Machine: thisMachine(), PID: os.Getpid()}}
	file, err := os.OpenFile(l.path(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return nil, inUse(dir, "")
	}
	if err == nil {
		err = errors.Join(l.write(file), file.Close())
	}
	if err != nil {
		return nil, fmt.Errorf("cannot lock the run folder %s: %w", dir, err)
	}
	// Two who found the same lease expired may each remove the other's new one.
	time.Sleep(leaseRenewal / 5)
	if l.renew() != nil {
		return nil, inUse(dir, "")
	}
	var ctx context.Context
	ctx, l.stop = context.WithCancel(context.Background())
	l.renewing.Go(func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(leaseRenewal):
				_ = l.renew() // check reports a loss
			}
		}
	})
	return l, nil
}

func (l *lease) path() string { return filepath.Join(l.dir, leaseName) }

// write needs no truncation, since a record never gets shorter.
func (l *lease) write(file *os.File) error {
	l.record.Renewals++
	encoded, err := json.Marshal(l.record)
	if err == nil {
		_, err = file.WriteAt(append(encoded, '\n'), 0)
	}
	return err
}

// renew opens the file anew, which is what makes NFS show others' changes. It
// returns an error only if the lease is lost.
func (l *lease) renew() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.lost != nil {
		return l.lost
	}
	var contents []byte
	file, err := os.OpenFile(l.path(), os.O_RDWR, 0)
	if err == nil {
		defer file.Close()
		contents, err = io.ReadAll(file)
	}
	switch {
	case errors.Is(err, fs.ErrNotExist), err == nil && parseLease(contents).Holder != l.record.Holder:
		l.lost = fmt.Errorf("another coordinator has taken over the run folder %s, or its %s was removed: this one stops", l.dir, leaseName)
	case err == nil && l.write(file) == nil:
		l.renewed = time.Now()
	}
	return l.lost
}

// check looks at the file itself if this process may have been frozen.
func (l *lease) check() error {
	l.mu.Lock()
	// The wall clock, unlike the monotonic one, runs while a machine sleeps.
	lost, stale := l.lost, time.Since(l.renewed.Round(0)).Abs() > 2*leaseRenewal
	l.mu.Unlock()
	if stale {
		return l.renew()
	}
	return lost
}

func (l *lease) release() error {
	l.stop()
	l.renewing.Wait()
	if err := l.renew(); err != nil {
		return err
	}
	return os.Remove(l.path())
}

// clearLease removes a lease whose holder is gone, and refuses if it is not.
func clearLease(dir string) error {
	path := filepath.Join(dir, leaseName)
	first, err := os.ReadFile(path)
	if err == nil {
		err = awaitExpiry(dir, first)
	}
	if err == nil {
		err = os.Remove(path)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func awaitExpiry(dir string, first []byte) error {
	holder, patience := parseLease(first), renewalsMissed*leaseRenewal
	local := holder.Machine == thisMachine()
	if local {
		patience = lockPatience
	}
	for start := time.Now(); ; time.Sleep(leaseRenewal / 10) {
		latest, err := os.ReadFile(filepath.Join(dir, leaseName))
		switch overdue := time.Since(start) > patience; {
		case err != nil:
			return err
		case !bytes.Equal(latest, first):
			return inUse(dir, parseLease(latest).describe())
		case local && !isRunning(holder.PID), overdue && !local:
			return nil
		case overdue:
			return inUse(dir, holder.describe())
		}
	}
}

// isLeased cannot wait to see a renewal, and so trusts the clocks to a minute.
func isLeased(dir string) bool {
	path := filepath.Join(dir, leaseName)
	contents, err := os.ReadFile(path)
	if holder := parseLease(contents); err == nil && holder.Machine == thisMachine() {
		return isRunning(holder.PID)
	}
	info, err := os.Stat(path)
	return err == nil && time.Since(info.ModTime()) < time.Minute
}

// parseLease takes a file that it cannot read for that of an unknown holder.
func parseLease(contents []byte) (record leaseRecord) {
	if json.Unmarshal(contents, &record) != nil || record.Format != leaseFormat {
		return leaseRecord{}
	}
	return record
}

func (r leaseRecord) describe() string {
	if r.PID == 0 {
		return ""
	}
	return fmt.Sprintf(" (process %d on %q; if that is no coordinator, remove %s)", r.PID, r.Host, leaseName)
}

func thisMachine() string {
	host, _ := os.Hostname()
	boot, _ := os.ReadFile("/proc/sys/kernel/random/boot_id") // these two are Linux's
	namespace, _ := os.Readlink("/proc/self/ns/pid")
	return fmt.Sprintf("%s %s %s", host, bytes.TrimSpace(boot), namespace)
}

func isRunning(pid int) bool {
	process, err := os.FindProcess(pid)
	if err != nil {
		return false
	}
	defer func() { _ = process.Release() }()
	return !errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone)
}
