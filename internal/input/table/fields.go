package table

import (
	"bytes"
	"strings"

	"eigentrace/internal/input/fault"
)

// noBreakSpace comes with text that was copied from a web page.
const noBreakSpace = "\u00a0"

// A splitter cuts lines into fields without allocating. encoding/csv cannot
// Split on runs of blanks, and allocates for each record.
type splitter struct {
	// separator ' ' stands for any run of spaces and tabs.
	separator byte
	// commentMarks holds the bytes that start a comment.
	commentMarks string
	fields       [][]byte
	unquoted     []byte
}

// split returns the trimmed fields of a line, less any empty ones at its end
// and any comment after them. They are valid until the next call.
func (s *splitter) split(line []byte) ([][]byte, *fault.Error) {
	s.fields, s.unquoted = s.fields[:0], s.unquoted[:0]
	if s.separator == ' ' && bytes.Contains(line, []byte(noBreakSpace)) {
		line = bytes.ReplaceAll(line, []byte(noBreakSpace), []byte(" "))
	}
	for line = s.skipBlanks(line); len(line) > 0; line = s.skipBlanks(line) {
		var field []byte
		switch {
		case line[0] == '"':
			var err *fault.Error
			if field, line, err = s.cutQuoted(line[1:]); err != nil {
				return nil, err
			}
		case s.separator == ' ':
			field, line = s.cutWord(line)
		default:
			field, line = s.cutField(line)
		}
		if len(s.fields) == MaxFields {
			return nil, fault.PastLimit("the number of fields", MaxFields)
		}
		s.fields = append(RoomFor(s.fields, 1), field)
	}
	for len(s.fields) > 0 && len(s.fields[len(s.fields)-1]) == 0 {
		s.fields = s.fields[:len(s.fields)-1]
	}
	return s.fields, nil
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func (s *splitter) skipBlanks(line []byte) []byte {
	for len(line) > 0 && isBlank(line[0]) && (s.separator == ' ' || line[0] != s.separator) {
		line = line[1:]
	}
	return line
}

func (s *splitter) cutWord(line []byte) (field, rest []byte) {
	end := 0
	for end < len(line) && (line[end] > ' ' || !isBlank(line[end])) {
		end++
	}
	field, rest = line[:end], line[end:]
	if end == 1 && strings.IndexByte(s.commentMarks, field[0]) >= 0 {
		return nil, nil
	}
	if last := field[end-1]; (last == ';' || last == ',') && len(bytes.TrimSpace(rest)) == 0 {
		return field[:end-1], nil
	}
	return field, rest
}

func (s *splitter) cutField(line []byte) (field, rest []byte) {
	end := 0
	for ; end < len(line) && line[end] != s.separator; end++ {
		// Only after a number is this surely a comment, and no part of a name.
		if line[end] == '#' && end > 0 && isBlank(line[end-1]) && s.commentMarks != "" && IsNumber(bytes.TrimSpace(line[:end])) {
			return bytes.TrimSpace(line[:end]), nil
		} else if line[end] == '#' {
			field, rest, _ = bytes.Cut(line, []byte{s.separator})
			return bytes.TrimSpace(field), rest
		}
	}
	return bytes.TrimSpace(line[:end]), line[min(end+1, len(line)):]
}

// cutQuoted takes a line from just after an opening quote.
func (s *splitter) cutQuoted(line []byte) (field, rest []byte, err *fault.Error) {
	start := len(s.unquoted)
	for {
		text, after, closed := bytes.Cut(line, []byte(`"`))
		if !closed {
			return nil, nil, fault.New("a quote is not closed on its line").Advise("a field can hold a line break only with --columns")
		}
		s.unquoted, line = append(s.unquoted, text...), after
		if len(line) == 0 || line[0] != '"' {
			break
		}
		s.unquoted, line = append(s.unquoted, '"'), line[1:]
	}
	field, rest = bytes.TrimSpace(s.unquoted[start:]), s.skipBlanks(line)
	switch {
	case len(rest) == 0, s.separator == ' ' && len(rest) < len(line):
		return field, rest, nil
	case rest[0] == s.separator:
		return field, rest[1:], nil
	}
	return nil, nil, fault.New("the quoted field %s runs on into %s", fault.Quote(field), fault.Quote(rest)).
		Advise("quote the whole field, or give --separator")
}

// AppendIntegers is the fast path for a line of plain integers below 10⁹, with
// one separator after each. It stops after limit of them, or at anything else,
// and returns what is left of the line.
func AppendIntegers(numbers []int32, line []byte, separator byte, limit int) ([]int32, []byte) {
	at := 0
	for ; limit > 0 && at < len(line); limit-- {
		end, number := at, int32(0)
		for ; end < len(line) && isDigit(line[end]); end++ {
			number = 10*number + int32(line[end]-'0')
		}
		digits := end - at
		if digits == 0 || digits > maxPlainDigits || digits > 1 && line[at] == '0' || end < len(line) && line[end] != separator {
			break
		}
		numbers, at = append(numbers, number), min(end+1, len(line))
	}
	return numbers, line[at:]
}

// AppendSavedIntegers is appendIntegers for numpy.savetxt's default format, in
// which 12 is 1.200000000000000000e+01. Parsing those as floats would take most
// of the time.
func AppendSavedIntegers(numbers []int32, line []byte, separator byte, limit int) ([]int32, []byte) {
	const zeros, width = "000000000000000000e+0", len("1.200000000000000000e+01")
	for ; limit > 0 && len(line) > width && line[1] == '.' && line[width] == separator; limit-- {
		exponent := int(line[width-1] - '0')
		if exponent >= maxPlainDigits || !isDigit(line[0]) || string(line[2+exponent:width-1]) != zeros[exponent:] {
			break
		}
		number := int32(line[0] - '0')
		for _, c := range line[2 : 2+exponent] {
			if !isDigit(c) {
				return numbers, line
			}
			number = 10*number + int32(c-'0')
		}
		numbers, line = append(numbers, number), line[width+1:]
	}
	return numbers, line
}

const maxPlainDigits = 9

// MaxPlainInteger is the largest number that PlainInteger reads.
const MaxPlainInteger = 999_999_999

// PlainInteger parses digits with no sign and no leading zero, below 10⁹.
func PlainInteger(field []byte) (int32, bool) {
	if len(field) == 0 || len(field) > maxPlainDigits || len(field) > 1 && field[0] == '0' {
		return 0, false
	}
	number := int32(0)
	for _, c := range field {
		if !isDigit(c) {
			return 0, false
		}
		number = 10*number + int32(c-'0')
	}
	return number, true
}
