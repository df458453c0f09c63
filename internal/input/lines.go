package input

import (
	"bytes"
	"io"
	"slices"
)

const chunkSize = 64 << 10

// A lineScanner yields the lines that are neither blank nor comments, whether
// they end in LF, CRLF or CR. Unlike bufio.Scanner it never yields the torn
// last line of a stream that failed, and it costs a few nanoseconds a line.
type lineScanner struct {
	text   io.Reader
	buffer []byte
	// unread is the part of buffer still to scan. Its line ends are all LF.
	unread  []byte
	afterCR bool
	ended   bool
	// number is that of the last line yielded, from 1.
	number int
	// onComment, if set, sees each comment without its mark.
	onComment func(comment []byte)
	comments  int
	err       *Error
}

// next returns a line without its leading spaces. The line is valid until the
// next call. After false, err says whether the text was whole.
func (s *lineScanner) next() ([]byte, bool) {
	for {
		end := 0
		if len(s.unread) == 0 || s.unread[0] != '\n' {
			end = bytes.IndexByte(s.unread, '\n')
		}
		if end < 0 {
			if !s.fill() {
				return nil, false
			}
			continue
		}
		line := s.unread[:end]
		s.unread = s.unread[end+1:]
		s.number++
		if end == 0 {
			continue
		}
		if isDigit(line[0]) {
			return line, true
		}
		if line = s.withoutComment(line); len(line) > 0 {
			return line, true
		}
	}
}

func (s *lineScanner) withoutComment(line []byte) []byte {
	// Files joined with cat keep their marks, and DOS ends a file with Ctrl-Z.
	line = bytes.TrimLeft(bytes.TrimPrefix(line, []byte(byteOrderMark)), " \x1a")
	text := bytes.TrimSpace(line)
	switch {
	case len(text) == 0, bytes.HasPrefix(text, []byte("```")):
		return nil
	case text[0] == '#' && !isSpreadsheetError(text) || text[0] == '%':
		s.comments++
		if s.onComment != nil {
			s.onComment(text[1:])
		}
		return nil
	}
	return line
}

var spreadsheetErrors = []string{"#N/A", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}

// isSpreadsheetError tells a failed cell at the start of a row from a comment.
func isSpreadsheetError(text []byte) bool {
	return slices.ContainsFunc(spreadsheetErrors, func(cell string) bool { return bytes.HasPrefix(text, []byte(cell)) })
}

// fill reads until unread holds a whole line, and reports whether it does.
func (s *lineScanner) fill() bool {
	s.buffer = append(s.buffer[:0], s.unread...)
	s.unread = nil
	for !s.ended && s.err == nil {
		kept := len(s.buffer)
		s.readChunk()
		end := bytes.IndexByte(s.buffer[kept:], '\n')
		if end < 0 && len(s.buffer) > maxLine || kept+end > maxLine {
			s.err = pastLimit("its length in bytes", maxLine).onLine(s.number + 1)
		}
		if s.err == nil && end >= 0 {
			s.unread = s.buffer
			return s.checkIsText()
		}
	}
	s.buffer = s.buffer[:0]
	return false
}

func (s *lineScanner) readChunk() {
	kept := len(s.buffer)
	if cap(s.buffer)-kept < chunkSize/2 {
		s.buffer = append(make([]byte, 0, 2*kept+chunkSize), s.buffer...)
	}
	n, err := s.text.Read(s.buffer[kept:cap(s.buffer)])
	s.buffer = s.buffer[:kept+s.unifyLineEnds(s.buffer[kept:kept+n])]
	if err == io.EOF {
		s.ended, s.buffer = true, append(s.buffer, '\n')
	} else if err != nil {
		s.err = readFault(err)
	}
}

// unifyLineEnds turns CRLF and CR into LF in place, and returns the new length.
func (s *lineScanner) unifyLineEnds(chunk []byte) int {
	if !s.afterCR && bytes.IndexByte(chunk, '\r') < 0 {
		return len(chunk)
	}
	n := 0
	for _, c := range chunk {
		endsCRLF := s.afterCR && c == '\n'
		if s.afterCR = c == '\r'; s.afterCR {
			c = '\n'
		}
		if !endsCRLF {
			chunk[n] = c
			n++
		}
	}
	return n
}

func (s *lineScanner) checkIsText() bool {
	at := bytes.IndexByte(s.unread, 0)
	if at < 0 {
		return true
	}
	s.err = fault("a NUL byte: the file is damaged, or is not text").
		onLine(s.number + 1 + bytes.Count(s.unread[:at], []byte("\n")))
	s.unread = nil
	return false
}

// countLines counts line ends without storing anything.
func countLines(text io.Reader) (int64, *Error) {
	var feeds, returns int64
	chunk := make([]byte, chunkSize)
	for {
		n, err := text.Read(chunk)
		feeds += int64(bytes.Count(chunk[:n], []byte("\n")))
		returns += int64(bytes.Count(chunk[:n], []byte("\r")))
		if err == io.EOF {
			return max(feeds, returns), nil
		} else if err != nil {
			return 0, readFault(err)
		}
	}
}
