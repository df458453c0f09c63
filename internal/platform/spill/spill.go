// Package spill keeps rows of numbers in a scratch file, so that they take no memory.
// The file is no record: it has no format, is never synced, and ends with the process.
package spill

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"unsafe"
)

// bufferFloats is how much is written at a time. Fewer numbers never make a file.
const bufferFloats = 1 << 17

// A File holds rows of one width. Calls of Read may overlap each other, but not Append.
//
// It reads with system calls, since the pages of a mapped file would count as the
// process's memory. Faults are kept until asked for, so that the mathematics that calls Append
// and Read need not know of the disk. No row is lost to a failed write.
type File struct {
	dir, pattern string
	width        int
	file         *os.File
	// named says that the system would not remove the file while it was open.
	named bool

	// The file has the first written numbers for certain. Then come previous, which is
	// on its way there, and latest.
	written          int
	previous, latest []float64
	writing          sync.WaitGroup

	writeFault, readFault atomic.Pointer[error]
}

// New returns an empty file of rows. It will be in dir, and named as by os.CreateTemp.
func New(dir, pattern string, width int) *File {
	return &File{dir: dir, pattern: pattern, width: width}
}

// Append adds a copy of a row.
func (f *File) Append(row []float64) {
	if len(f.latest) > bufferFloats/64 && cap(f.latest) < bufferFloats {
		f.latest = append(make([]float64, 0, bufferFloats+len(row)), f.latest...)
	}
	if f.latest = append(f.latest, row...); len(f.latest) < bufferFloats {
		return
	}
	f.writing.Wait()
	if f.file == nil && f.WriteErr() == nil {
		f.create()
	}
	if f.WriteErr() != nil {
		return
	}
	f.written += len(f.previous)
	f.previous, f.latest = f.latest, f.previous[:0]
	f.writing.Go(func() {
		_, err := f.file.WriteAt(bytesOf(f.previous), 8*int64(f.written))
		f.note(&f.writeFault, "write", err)
	})
}

func (f *File) create() {
	file, err := os.CreateTemp(f.dir, f.pattern)
	if f.note(&f.writeFault, "make", err); err == nil {
		f.file, f.named = file, os.Remove(file.Name()) != nil
	}
}

// Read fills into with the rows from first on.
func (f *File) Read(first int, into []float64) {
	at := first * f.width
	if n := min(len(into), f.written-at); n > 0 {
		_, err := f.file.ReadAt(bytesOf(into[:n]), 8*int64(at))
		f.note(&f.readFault, "read", err)
		into, at = into[n:], at+n
	}
	at -= f.written
	for _, buffer := range [2][]float64{f.previous, f.latest} {
		if len(into) > 0 && at < len(buffer) {
			n := copy(into, buffer[at:])
			into, at = into[n:], at+n
		}
		at -= len(buffer)
	}
}

func (f *File) note(fault *atomic.Pointer[error], verb string, err error) {
	if err != nil {
		fault.CompareAndSwap(nil, new(fmt.Errorf("cannot %s the scratch file of vectors in %s: %w", verb, f.dir, err)))
	}
}

// WriteErr returns the first fault in writing. All rows since are in memory.
func (f *File) WriteErr() error { return loaded(&f.writeFault) }

// ReadErr returns the first fault in reading. Rows read since may be wrong.
func (f *File) ReadErr() error { return loaded(&f.readFault) }

func loaded(fault *atomic.Pointer[error]) error {
	if err := fault.Load(); err != nil {
		return *err
	}
	return nil
}

// Close frees the disk. It may be called more than once.
func (f *File) Close() error {
	f.writing.Wait()
	if f.file == nil {
		return nil
	}
	err := f.file.Close()
	switch {
	case errors.Is(err, os.ErrClosed):
		return nil
	case f.named:
		return errors.Join(err, os.Remove(f.file.Name()))
	}
	return err
}

// bytesOf spares a copy. Only this process reads the file, so byte order is no matter.
func bytesOf(x []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x))
}
