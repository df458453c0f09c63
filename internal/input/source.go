package input

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"eigentrace/internal/input/fault"

	"github.com/klauspost/compress/gzip"
)

const (
	stdinPath = "-"
	gzipMagic = "\x1f\x8b"
	chunkSize = 64 << 10
)

// A source is the content of a file or of standard input, unpacked if it was
// gzipped.
type source struct {
	*bufio.Reader
	// extension is in lower case, with its dot and without any ".gz".
	extension string
	// plain is the same content, if it is a regular file that was not packed.
	plain *io.SectionReader
	// sizeHint is about the number of bytes to come, or 0. It only sizes buffers.
	sizeHint int64
	file     *os.File
	// stopReading ends the goroutine that reads ahead, if there is one.
	stopReading func()
}

func openSource(path string, stdin io.Reader) (*source, *Error) {
	s := &source{extension: filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))}
	content := stdin
	if path != stdinPath {
		file, err := os.Open(path)
		if err != nil {
			return nil, fault.OfReader(err)
		}
		s.file, content = file, file
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			s.plain, s.sizeHint = io.NewSectionReader(file, 0, info.Size()), info.Size()
		}
	} else if stdin == nil {
		content = os.Stdin
	}
	if err := s.start(content); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *source) start(content io.Reader) *Error {
	if s.sizeHint > maxBytes {
		return fault.PastLimit("the size in bytes", maxBytes)
	}
	s.Reader = bufio.NewReader(capped(content))
	if s.startsWith(gzipMagic) {
		if err := s.gunzip(); err != nil {
			return err
		}
	}
	if _, err := s.Peek(1); errors.Is(err, io.EOF) {
		return fault.New("the file is empty")
	} else if err != nil {
		return fault.OfReader(err)
	}
	return nil
}

func (s *source) close() {
	if s.stopReading != nil {
		s.stopReading()
	}
	if s.file != nil {
		_ = s.file.Close() // It was only read.
	}
}

func (s *source) startsWith(magic string) bool {
	start, _ := s.Peek(len(magic)) // A failure shows again at the next read.
	return string(start) == magic
}

// whole gives random access to the content, for archives.
func (s *source) whole() (*io.SectionReader, *Error) {
	if s.plain != nil {
		return s.plain, nil
	}
	content, err := io.ReadAll(s)
	if err != nil {
		return nil, fault.OfReader(err)
	}
	return io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))), nil
}

func (s *source) gunzip() *Error {
	packed, failure := s.whole()
	if failure != nil {
		return failure
	}
	ratio, failure := measureExpansion(packed)
	if failure != nil {
		return failure
	}
	unpacked, err := gzip.NewReader(bufio.NewReaderSize(io.NewSectionReader(packed, 0, packed.Size()), chunkSize))
	if err != nil {
		return fault.OfReader(err)
	}
	s.readAhead(capped(unpacked))
	s.plain, s.sizeHint = nil, int64(ratio*float64(packed.Size()))
	return nil
}

// readAhead unpacks on another core while this one parses: the two take about
// as long.
func (s *source) readAhead(unpacked io.Reader) {
	out, in := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		_, err := io.Copy(in, unpacked)
		in.CloseWithError(err)
	}()
	s.Reader = bufio.NewReader(out)
	s.stopReading = func() {
		out.CloseWithError(nil)
		<-done
	}
}

// measureExpansion unpacks and discards for as long as the stream grows
// suspiciously, so that a bomb is refused before any of it is stored. For an
// ordinary file that is one small step.
func measureExpansion(packed *io.SectionReader) (ratio float64, failure *Error) {
	section := io.NewSectionReader(packed, 0, packed.Size())
	buffered := bufio.NewReader(section)
	unpacked, err := gzip.NewReader(buffered)
	for total := int64(0); err == nil; {
		var n int64
		n, err = io.CopyN(io.Discard, unpacked, 2*chunkSize)
		total += n
		offset, _ := section.Seek(0, io.SeekCurrent) // This seek cannot fail.
		ratio = float64(total) / float64(offset-int64(buffered.Buffered()))
		if ratio <= bloatedRatio || errors.Is(err, io.EOF) {
			return min(ratio, bloatedRatio), nil
		}
		if total > maxBloatedBytes {
			return 0, fault.New("the file grows %.0f-fold when unpacked, past the limit of %d bytes for such a file", ratio, maxBloatedBytes).
				Advise("if it is sound, unpack it first")
		}
	}
	return 0, fault.OfReader(err)
}

// A cappedReader fails, where io.LimitReader would end as if all were well.
type cappedReader struct {
	io.Reader
	left int64
}

func capped(r io.Reader) io.Reader { return &cappedReader{r, maxBytes} }

func (c *cappedReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if c.left -= int64(n); c.left < 0 {
		return 0, fault.PastLimit("the unpacked size in bytes", maxBytes)
	}
	return n, err
}
