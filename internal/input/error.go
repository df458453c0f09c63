package input

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"strings"
)

// An Error is a fault in the user's file or in the flags that describe it.
type Error struct {
	File string
	// Place is a line, an entry or a variable. It is empty for the whole file.
	Place string
	Cause string
	// Cure is what the user can do, if that is not plain from Cause.
	Cure string

	isLimit bool
}

func (e *Error) Error() string {
	var text strings.Builder
	for _, part := range []string{e.File, e.Place} {
		if part != "" {
			text.WriteString(part + ": ")
		}
	}
	text.WriteString(e.Cause)
	if e.Cure != "" {
		text.WriteString("; " + e.Cure)
	}
	return text.String()
}

// fault starts an Error. Inside the package, functions return *Error so that
// each caller can add what it knows: the line, the variable, the file.
func fault(format string, args ...any) *Error {
	return &Error{Cause: fmt.Sprintf(format, args...)}
}

// at puts a place in front of any that is already known.
func (e *Error) at(format string, args ...any) *Error {
	place := fmt.Sprintf(format, args...)
	if e.Place != "" {
		place += ", " + e.Place
	}
	e.Place = place
	return e
}

func (e *Error) onLine(number int) *Error { return e.at("line %d", number) }

func (e *Error) cure(format string, args ...any) *Error {
	e.Cure = fmt.Sprintf(format, args...)
	return e
}

func (e *Error) inFile(path string) *Error {
	if path == stdinPath {
		path = "standard input"
	}
	if e.File == "" {
		e.File = path
	}
	return e
}

// readFault explains a failure of a reader or a decompressor.
func readFault(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return fault("cannot %s it: %v", e.Op, e.Err)
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return truncated()
	}
	return fault("the file is damaged (%v)", err).cure("save or copy it again")
}

func truncated() *Error {
	return fault("the file is truncated: it ends before its data does").cure("save or copy it again")
}

// quote makes the user's text safe and short enough for a message.
func quote[Text string | []byte](text Text) string {
	const longest = 60
	if len(text) > longest {
		return strconv.Quote(strings.ToValidUTF8(string(text[:longest]), "")) + "…"
	}
	return strconv.Quote(string(text))
}

// counted writes "1 edge" or "2 edges".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}
