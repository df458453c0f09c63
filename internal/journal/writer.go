package journal

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"eigentrace/internal/messages"
	"eigentrace/internal/platform/atomicfile"
)

const (
	// groupInterval, and the time of one sync, bound the work that a crash loses.
	groupInterval = 200 * time.Millisecond
	// A group of groupBytes is written without waiting for the interval.
	groupBytes = 1 << 20
	// At backlogBytes, append waits for the disk.
	backlogBytes = 64 << 20
)

// A disk is the journal's file. Tests supply slow and failing ones.
type disk interface {
	io.WriterAt
	Sync() error
	Truncate(size int64) error
}

// A groupWriter gathers records in one buffer while it syncs the other.
type groupWriter struct {
	disk       disk
	statusPath string
	full       chan struct{}
	stop       chan struct{}
	running    sync.WaitGroup

	// writing is held while a group goes to the disk, and is taken before mu.
	writing sync.Mutex
	size    int64
	spare   []byte
	grown   bool

	mu sync.Mutex
	// pending begins with room for a header.
	pending []byte
	status  []byte
	err     error
}

func startWriter(d disk, size int64, statusPath string) *groupWriter {
	w := &groupWriter{
		disk: d, size: size, statusPath: statusPath,
		full: make(chan struct{}, 1), stop: make(chan struct{}),
		pending: make([]byte, headerSize), spare: make([]byte, headerSize),
	}
	w.running.Go(w.loop)
	return w
}

func (w *groupWriter) loop() {
	ticker := time.NewTicker(groupInterval)
	defer ticker.Stop()
	for {
		select {
		case <-w.stop:
			return
		case <-w.full:
		case <-ticker.C:
		}
		w.flushWithStatus()
	}
}

func (w *groupWriter) append(kind messages.Kind, record []byte) error {
	w.mu.Lock()
	if w.err == nil {
		// Growing a little at a time would copy a large group five times over.
		if need := len(w.pending) + len(record); need > cap(w.pending) {
			w.pending = append(make([]byte, 0, 2*need), w.pending...)
		}
		w.pending = appendRecord(w.pending, kind, record)
	}
	backlog, err := len(w.pending), w.err
	w.mu.Unlock()
	if backlog >= backlogBytes {
		return w.flush()
	}
	if backlog >= groupBytes {
		select {
		case w.full <- struct{}{}:
		default:
		}
	}
	return err
}

func (w *groupWriter) setStatus(status []byte) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.status = bytes.Clone(status)
	return w.err
}

// flushWithStatus writes the status after the records that it counts. A failed
// flush is remembered for the next caller. A failed status is only out of date,
// which is no reason to stop a run.
func (w *groupWriter) flushWithStatus() {
	w.mu.Lock()
	status := w.status
	w.status = nil
	w.mu.Unlock()
	if w.flush() != nil || status == nil {
		return
	}
	_ = atomicfile.Write(w.statusPath, func(to io.Writer) error {
		_, err := to.Write(status)
		return err
	})
}

func (w *groupWriter) flush() error {
	w.writing.Lock()
	defer w.writing.Unlock()
	w.mu.Lock()
	group, err := w.pending, w.err
	w.pending, w.spare = w.spare[:headerSize], group
	w.mu.Unlock()
	if err != nil || len(group) == headerSize {
		return err
	}
	if err = w.write(group); err != nil {
		err = fmt.Errorf("cannot write the journal: %w. The work before this is kept: "+
			"free some space or mend the disk, then run the same command again to resume", err)
		w.mu.Lock()
		w.err = err
		w.mu.Unlock()
	}
	return err
}

func (w *groupWriter) write(group []byte) error {
	putHeader(group, w.size)
	_, err := w.disk.WriteAt(group, w.size)
	if err == nil {
		err = w.disk.Sync()
	}
	if err != nil {
		// After a failed sync the group may read back whole and yet not be on the disk.
		return errors.Join(err, w.disk.Truncate(w.size))
	}
	// The system drops only whole pages, which may be large, so the range reaches back.
	uncache(w.disk, max(0, w.size-2*groupBytes), 2*groupBytes+int64(len(group)))
	w.size += int64(len(group))
	w.grown = true
	return nil
}

func (w *groupWriter) syncedSize() int64 {
	w.writing.Lock()
	defer w.writing.Unlock()
	return w.size
}

// close ends the journal with an empty group, so that damage to the last
// records is not taken for a torn tail. They are safe even if that fails.
func (w *groupWriter) close() error {
	close(w.stop)
	w.running.Wait()
	w.flushWithStatus()
	err := w.flush()
	if err == nil && w.grown {
		_ = w.write(w.spare[:headerSize])
	}
	return err
}
