// Package atomicfile writes files that appear whole or not at all.
//
// It is not a library's because renameio does not build for Windows, and
// natefinch/atomic neither streams from a writer nor syncs the folder.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
)

const (
	tempPrefix = ".eigentrace-"
	tempSuffix = ".tmp"
	bufferSize = 256 << 10
)

var errIsFolder = errors.New("it is a folder")

// Write streams what write produces into a temporary file beside path, syncs
// it and renames it. On any error, what was at path stays as it was. A
// symbolic link is followed, and a device or named pipe is written directly.
func Write(path string, write func(io.Writer) error) error {
	to, err := inspect(path)
	if err == nil {
		err = to.write(write)
	}
	return describe(path, err)
}

// CheckWritable reports whether Write could write path now. It changes nothing.
func CheckWritable(path string) error {
	to, err := inspect(path)
	if err != nil || to.isStream() {
		return describe(path, err)
	}
	temp, err := to.createTemp()
	if err != nil {
		return describe(path, err)
	}
	return describe(path, errors.Join(temp.Close(), os.Remove(temp.Name())))
}

// IsTemp reports whether name is that of a temporary file, which a crash
// during Write leaves behind.
func IsTemp(name string) bool {
	return strings.HasPrefix(name, tempPrefix) && strings.HasSuffix(name, tempSuffix)
}

// SyncDir makes the names in a folder survive a power cut.
func SyncDir(dir string) error {
	if runtime.GOOS == "windows" {
		return nil // Windows cannot sync a folder.
	}
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	err = folder.Sync()
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		err = nil // Nor can some network file systems.
	}
	return errors.Join(err, folder.Close())
}

// A target is the place that a path leads to.
type target struct {
	path string
	// old describes what is there now, and is nil if nothing is.
	old fs.FileInfo
}

func inspect(path string) (target, error) {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return target{path: path}, nil
	case err != nil:
		return target{}, err
	case old.IsDir():
		return target{}, errIsFolder
	case !old.Mode().IsRegular():
		return target{path, old}, nil
	}
	path, err = filepath.EvalSymlinks(path)
	return target{path, old}, err
}

func (t target) isStream() bool { return t.old != nil && !t.old.Mode().IsRegular() }

// createTemp leaves the permissions to the umask, as os.CreateTemp does not.
func (t target) createTemp() (*os.File, error) {
	name := filepath.Join(filepath.Dir(t.path), tempPrefix+rand.Text()+tempSuffix)
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func (t target) write(write func(io.Writer) error) error {
	if t.isStream() {
		stream, err := os.OpenFile(t.path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(writeBuffered(stream, write), stream.Close())
	}
	temp, err := t.createTemp()
	if err != nil {
		return err
	}
	err = errors.Join(t.fill(temp, write), temp.Close())
	if err == nil {
		err = os.Rename(temp.Name(), t.path)
	}
	if err != nil {
		_ = os.Remove(temp.Name())
		return err
	}
	return SyncDir(filepath.Dir(t.path))
}

func (t target) fill(temp *os.File, write func(io.Writer) error) error {
	if t.old != nil {
		_ = temp.Chmod(t.old.Mode().Perm()) // Some file systems have no permissions.
	}
	if err := writeBuffered(temp, write); err != nil {
		return err
	}
	return temp.Sync()
}

func writeBuffered(file *os.File, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(file, bufferSize)
	if err := write(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// describe names the user's path in place of the temporary file's.
func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot write %s: %w (create the folder %s first)", path, err, filepath.Dir(path))
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
