// Package fault builds the errors that refuse a file: each names the place, the
// cause and the cure.
package fault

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
	// IsLimit says that the file is too large, which no other reading mends.
	IsLimit bool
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

// New starts an Error. Readers return *Error so that
// each caller can add what it knows: the line, the variable, the file.
func New(format string, args ...any) *Error {
	return &Error{Cause: fmt.Sprintf(format, args...)}
}

// At puts a place in front of any that is already known.
func (e *Error) At(format string, args ...any) *Error {
	place := fmt.Sprintf(format, args...)
	if e.Place != "" {
		place += ", " + e.Place
	}
	e.Place = place
	return e
}

// OnLine places the fault on a line, unless it is on one already.
func (e *Error) OnLine(number int) *Error {
	if strings.HasPrefix(e.Place, "line ") {
		return e
	}
	return e.At("line %d", number)
}

// Advise sets the cure.
func (e *Error) Advise(format string, args ...any) *Error {
	e.Cure = fmt.Sprintf(format, args...)
	return e
}

// InFile names the file, unless one is named already.
func (e *Error) InFile(path string) *Error {
	if path == "-" {
		path = "standard input"
	}
	if e.File == "" {
		e.File = path
	}
	return e
}

// OfReader explains a failure of a reader or a decompressor.
func OfReader(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return New("cannot %s it: %v", e.Op, e.Err)
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return Truncated()
	}
	return New("the file is damaged (%v)", err).Advise("save or copy it again")
}

// Truncated refuses a file that ends too soon.
func Truncated() *Error {
	return New("the file is truncated: it ends before its data does").Advise("save or copy it again")
}

// Quote makes the user's text safe and short enough for a message.
func Quote[Text string | []byte](text Text) string {
	const longest = 60
	if len(text) > longest {
		return strconv.Quote(strings.ToValidUTF8(string(text[:longest]), "")) + "…"
	}
	return strconv.Quote(string(text))
}

// Counted writes "1 edge" or "2 edges".
func Counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}

// PastLimit refuses what is too large.
func PastLimit(what string, limit int64) *Error {
	err := New("%s is past the limit of %d", what, limit)
	err.IsLimit = true
	return err
}
