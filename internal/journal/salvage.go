package journal

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"eigentrace/internal/messages"
)

// Remains is what can still be read of a damaged run folder. It never writes there.
type Remains struct {
	reader groupReader
	first  int64
}

// OpenRemains opens a folder that was made with the same identity.
func OpenRemains(dir string, identity Identity) (*Remains, error) {
	m, err := readManifest(dir)
	if errors.Is(err, fs.ErrNotExist) {
		err = refuse("%s is not a run folder (it has no %s): give --salvage the folder that the damaged run had as --run-dir", dir, manifestName)
	}
	if err != nil {
		return nil, err
	}
	if err := m.Identity.match(dir, identity); err != nil {
		return nil, err
	}
	if isHeld(dir) {
		return nil, refuse("a coordinator is using the run folder %s: stop it before you give the folder to --salvage", dir)
	}
	file, err := os.Open(filepath.Join(dir, journalName))
	if err != nil {
		return nil, fmt.Errorf("cannot read the journal to salvage: %w", err)
	}
	info, err := file.Stat()
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &Remains{groupReader{file: file, size: info.Size()}, int64(len(firstLine(m.Job)))}, nil
}

// Close releases the journal.
func (r *Remains) Close() error { return r.reader.file.Close() }

// Replay calls visit with each record of one kind in the groups that are whole, and says
// whether anything was lost since the last call. It returns the bytes that it passed over.
func (r *Remains) Replay(kind messages.Kind, visit func(record []byte, afterLoss bool) error) (skipped int64, err error) {
	// follows is where the next group was written, which is not where it is now if
	// bytes have been cut out or put in.
	follows, afterLoss := uint64(r.first), false
	for at := r.first; at < r.reader.size; {
		h, body := r.groupAt(at)
		if body == nil || h.offset < follows {
			next := r.nextMark(at + 1)
			skipped, at = skipped+next-at, next
			continue
		}
		afterLoss = afterLoss || h.offset > follows
		at, follows = at+headerSize+int64(len(body)), h.offset+headerSize+h.bodySize
		for len(body) > 0 {
			k, record, rest, ok := cutRecord(body)
			if body = rest; !ok {
				afterLoss = true
			} else if k == kind {
				if err := visit(record, afterLoss); err != nil {
					return 0, err
				}
				afterLoss = false
			}
		}
	}
	return skipped, nil
}

// groupAt returns a nil body if no whole group begins at a place, or if the disk cannot
// read it: that is damage too.
func (r *Remains) groupAt(at int64) (h header, body []byte) {
	front, err := r.reader.read(at, headerSize)
	h, ok := parseHeader(front)
	if err != nil || !ok || h.bodySize > uint64(r.reader.size-at-headerSize) {
		return h, nil
	}
	if body, err = r.reader.read(at+headerSize, int64(h.bodySize)); err != nil || checksum(body) != h.bodySum {
		return h, nil
	}
	return h, body
}

// nextMark returns the next place at which a group may begin, or the end.
func (r *Remains) nextMark(at int64) int64 {
	for ; at < r.reader.size; at += scanBlock {
		block, err := r.reader.read(at, scanBlock+int64(len(groupMark)))
		if i := bytes.Index(block, []byte(groupMark)); err == nil && i >= 0 {
			return at + int64(i)
		}
	}
	return r.reader.size
}
