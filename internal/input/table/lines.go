package table

import (
	"bytes"
	"io"
	"slices"
	"strings"

	"eigentrace/internal/input/fault"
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
	// commentMarks holds the bytes that start a comment, and onComment sees each.
	commentMarks string
	onComment    func(comment []byte)
	// joinQuoted lets a quoted field run over several lines.
	joinQuoted bool
	joined     []byte
	err        *fault.Error
}

// next returns a line without its leading spaces. The line is valid until the
// next call. After false, err says whether the text was whole.
func (s *lineScanner) next() ([]byte, bool) {
	for {
		line, ok := s.nextFilled()
		if !ok {
			return nil, false
		}
		if !isDigit(line[0]) {
			line = s.withoutComment(line)
		}
		if s.joinQuoted && endsInQuotes(line, false) {
			return s.join(line)
		}
		if len(line) > 0 {
			return line, true
		}
	}
}

// join adds lines to one that ends inside a quoted field, until that is closed.
func (s *lineScanner) join(line []byte) ([]byte, bool) {
	first := s.number
	s.joined = append(s.joined[:0], line...)
	for len(s.joined) <= MaxLine {
		more, ok := s.nextFilled()
		if !ok {
			break
		}
		s.joined = append(append(s.joined, ' '), more...)
		if !endsInQuotes(more, true) {
			return s.joined, true
		}
	}
	if s.err == nil {
		s.err, s.unread = fault.New("a quote is never closed").OnLine(first), nil
	}
	return nil, false
}

// endsInQuotes takes a quote to open a field only at the start of one.
func endsInQuotes(line []byte, quoted bool) bool {
	for at := 0; ; at++ {
		next := bytes.IndexByte(line[at:], '"')
		if next < 0 {
			return quoted
		}
		at += next
		quoted = !quoted && (at == 0 || bytes.IndexByte([]byte("\t,;\""), line[at-1]) >= 0)
	}
}

// nextFilled returns the next line that has any byte.
func (s *lineScanner) nextFilled() ([]byte, bool) {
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
		if end > 0 {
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
	case strings.IndexByte(s.commentMarks, text[0]) >= 0 && !IsSpreadsheetError(text):
		s.onComment(text)
		return nil
	}
	return line
}

var spreadsheetErrors = []string{"#N/A", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}

// IsSpreadsheetError tells a failed cell at the start of a row from a comment.
func IsSpreadsheetError(text []byte) bool {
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
		if end < 0 && len(s.buffer) > MaxLine || kept+end > MaxLine {
			s.err = fault.PastLimit("its length in bytes", MaxLine).OnLine(s.number + 1)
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
		s.err = fault.OfReader(err)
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
	s.err = fault.New("a NUL byte: the file is damaged, or is not text").
		OnLine(s.number + 1 + bytes.Count(s.unread[:at], []byte("\n")))
	s.unread = nil
	return false
}

// countLines counts line ends without storing anything.
func countLines(text io.Reader) (int64, *fault.Error) {
	var feeds, returns int64
	chunk := make([]byte, chunkSize)
	for {
		n, err := text.Read(chunk)
		feeds += int64(bytes.Count(chunk[:n], []byte("\n")))
		returns += int64(bytes.Count(chunk[:n], []byte("\r")))
		if err == io.EOF {
			return max(feeds, returns), nil
		} else if err != nil {
			return 0, fault.OfReader(err)
		}
	}
}
