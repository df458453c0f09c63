package journal

import (
	"os"

	"golang.org/x/sys/unix"
)

// uncache tells the system that a synced part of the journal will not be read soon. Its
// pages then serve for the next group, and leave the cache to the file of vectors.
func uncache(d disk, offset, size int64) {
	if file, ok := d.(*os.File); ok {
		_ = unix.Fadvise(int(file.Fd()), offset, size, unix.FADV_DONTNEED) // it is only advice
	}
}
