package journal

import (
	"errors"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"eigentrace/internal/messages"
)

// A faultyDisk is a real file that can fill up, and whose syncs tests control.
type faultyDisk struct {
	*os.File
	capacity int64
	onSync   func() error
}

func (d faultyDisk) WriteAt(b []byte, offset int64) (int, error) {
	if room := d.capacity - offset; int64(len(b)) > room {
		n, _ := d.File.WriteAt(b[:room], offset)
		return n, syscall.ENOSPC
	}
	return d.File.WriteAt(b, offset)
}

func (d faultyDisk) Sync() error { return d.onSync() }

func openOnFaultyDisk(t *testing.T, dir string, capacity int64, onSync func() error) *Folder {
	t.Helper()
	f := open(t, dir)
	must(t, f.writer.close())
	f.writer = startWriter(faultyDisk{f.file, capacity, onSync}, f.writer.size, f.writer.statusPath)
	return f
}

func TestAppendDoesNotWaitForTheDisk(t *testing.T) {
	syncing, release := make(chan struct{}, 8), make(chan struct{})
	f := openOnFaultyDisk(t, t.TempDir(), 1<<30, func() error {
		syncing <- struct{}{}
		<-release
		return nil
	})
	must(t, f.Append(messages.KindCurves, []byte("first")))
	<-syncing // Nobody called Sync: a group goes out by itself.
	for range 1000 {
		must(t, f.Append(messages.KindCurves, []byte("while the disk is busy")))
	}
	close(release)
	if got := len(records(t, f, messages.KindCurves)); got != 1001 || len(syncing) != 1 {
		t.Errorf("%d records and %d more syncs, want 1001 and 1", got, len(syncing))
	}
	must(t, f.Close())
}

func TestBacklogIsBounded(t *testing.T) {
	f := openOnFaultyDisk(t, t.TempDir(), 200, nil)
	// Only by waiting for the disk can this call learn that it is full.
	if err := f.Append(messages.KindCurves, make([]byte, backlogBytes)); !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("got %v, want the disk's error", err)
	}
	_ = f.Close()
}

func TestFailedWriteStopsTheRunAndKeepsWhatCameBefore(t *testing.T) {
	for cause, capacity := range map[error]int64{syscall.ENOSPC: 200, syscall.EIO: 1 << 30} {
		dir := t.TempDir()
		syncs := 0
		f := openOnFaultyDisk(t, dir, capacity, func() error {
			if syncs++; syncs == 2 {
				return syscall.EIO
			}
			return nil
		})
		must(t, f.Append(messages.KindCurves, []byte("kept")))
		must(t, f.Sync())
		must(t, f.Append(messages.KindCurves, make([]byte, 200)))
		for _, err := range []error{f.Sync(), f.Append(messages.KindCurves, []byte("after the gap")), f.SaveStatus([]byte("{}")), f.Close()} {
			if !errors.Is(err, cause) || !strings.Contains(err.Error(), "resume") {
				t.Errorf("got %v, want %v and the cure", err, cause)
			}
		}
		f = open(t, dir)
		if got := records(t, f, messages.KindCurves); !slices.Equal(got, []string{"kept"}) || f.Dropped() != 0 {
			t.Errorf("after %v: kept %q and dropped %d bytes", cause, got, f.Dropped())
		}
		must(t, f.Close())
	}
}

func BenchmarkWriteAndReplay100MB(b *testing.B) {
	record := make([]byte, 100_000)
	b.SetBytes(1000 * int64(len(record)))
	for b.Loop() {
		dir := b.TempDir()
		f := open(b, dir)
		for range 1000 {
			must(b, f.Append(messages.KindCurves, record))
		}
		must(b, f.Close())
		f = open(b, dir)
		must(b, f.Replay(messages.KindCurves, func([]byte) error { return nil }))
		must(b, f.Close())
	}
}
