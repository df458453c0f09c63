package journal

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/google/uuid"

	"eigentrace/internal/messages"
	"eigentrace/internal/platform/atomicfile"
)

// scanBlock is how much of a bad tail is searched for a header at a time.
const scanBlock = 1 << 20

var errBadGroup = errors.New("bad group")

// A DamageError reports a journal that was changed after it had been synced.
type DamageError struct {
	Path string
	// Sound counts the bytes before the damage.
	Sound int64
}

func (e *DamageError) Error() string {
	place := fmt.Sprintf("after byte %d", e.Sound)
	if e.Sound == 0 {
		place = "in its first line, or is another run's"
	}
	return fmt.Sprintf("the journal %s is damaged %s, and nothing was changed: restore it from a backup, or run the same "+
		"command with a new --run-dir and with --salvage %s, which keeps the work that is sound", e.Path, place, filepath.Dir(e.Path))
}

func openJournal(path string, job uuid.UUID) (*os.File, error) {
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		err := atomicfile.Write(path, func(w io.Writer) error {
			_, err := io.WriteString(w, firstLine(job))
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return os.OpenFile(path, os.O_RDWR, 0)
}

// recoverJournal checks every group and cuts off a torn tail.
func recoverJournal(file *os.File, job uuid.UUID) (size, dropped int64, err error) {
	info, err := file.Stat()
	if err != nil {
		return 0, 0, err
	}
	r, err := newGroupReader(file, job, info.Size())
	for err == nil {
		_, err = r.next()
	}
	if errors.Is(err, errBadGroup) {
		err = r.dropTail()
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, 0, err
	}
	// A killed coordinator may have written its last group and not synced it.
	return r.offset, r.size - r.offset, file.Sync()
}

func replay(file *os.File, job uuid.UUID, size int64, kind messages.Kind, visit func([]byte) error) error {
	r, err := newGroupReader(file, job, size)
	if err != nil {
		return err
	}
	for r.offset < size {
		damage := &DamageError{file.Name(), r.offset}
		body, err := r.next()
		if errors.Is(err, errBadGroup) {
			return damage
		} else if err != nil {
			return err
		}
		for len(body) > 0 {
			k, record, rest, ok := cutRecord(body)
			if !ok {
				return damage
			}
			if body = rest; k != kind {
				continue
			}
			if err := visit(record); err != nil {
				return err
			}
		}
	}
	return nil
}

// A groupReader walks the first size bytes of a journal.
type groupReader struct {
	file         *os.File
	offset, size int64
	buffer       []byte
}

func newGroupReader(file *os.File, job uuid.UUID, size int64) (*groupReader, error) {
	want := firstLine(job)
	r := &groupReader{file: file, offset: int64(len(want)), size: size}
	got, err := r.read(0, r.offset)
	if err == nil && string(got) != want {
		err = &DamageError{file.Name(), 0}
	}
	return r, err
}

// read returns up to n bytes, which are valid until the next call.
func (r *groupReader) read(offset, n int64) ([]byte, error) {
	n = min(n, r.size-offset)
	r.buffer = slices.Grow(r.buffer[:0], int(n))[:n]
	_, err := r.file.ReadAt(r.buffer, offset)
	if errors.Is(err, io.EOF) {
		err = fmt.Errorf("the journal %s was cut short while it was being read", r.file.Name())
	}
	return r.buffer, err
}

// next returns the body of the next group and moves past it. At the end it
// returns io.EOF, and it stays put if it returns errBadGroup.
func (r *groupReader) next() ([]byte, error) {
	if r.offset == r.size {
		return nil, io.EOF
	}
	front, err := r.read(r.offset, headerSize)
	if err != nil {
		return nil, err
	}
	h, ok := parseHeader(front)
	if ok && h.offset != uint64(r.offset) {
		return nil, &DamageError{r.file.Name(), r.offset}
	}
	if !ok || h.bodySize > uint64(r.size-r.offset-headerSize) {
		return nil, errBadGroup
	}
	body, err := r.read(r.offset+headerSize, int64(h.bodySize))
	if err != nil {
		return nil, err
	}
	if checksum(body) != h.bodySum {
		return nil, errBadGroup
	}
	r.offset += headerSize + int64(len(body))
	return body, nil
}

// dropTail cuts the file at a bad group, unless a later group shows that the
// bad one had been whole.
func (r *groupReader) dropTail() error {
	for at := r.offset + 1; at < r.size; at += scanBlock {
		block, err := r.read(at, scanBlock+headerSize)
		if err != nil {
			return err
		}
		if holdsHeader(block) {
			return &DamageError{r.file.Name(), r.offset}
		}
	}
	return r.file.Truncate(r.offset)
}
