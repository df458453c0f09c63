package input

import (
	"fmt"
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

func fault(format string, args ...any) *Error {
	return &Error{Cause: fmt.Sprintf(format, args...)}
}

func (e *Error) at(format string, args ...any) *Error {
	e.Place = fmt.Sprintf(format, args...)
	return e
}

func (e *Error) onLine(number int) *Error { return e.at("line %d", number) }

func (e *Error) cure(format string, args ...any) *Error {
	e.Cure = fmt.Sprintf(format, args...)
	return e
}
