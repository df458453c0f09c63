package eigentrace

import (
	"errors"
	"fmt"

	"eigentrace/internal/input"
	"eigentrace/internal/solve"
)

// An OptionError is a mistake in the options, or a run folder that does not fit them.
type OptionError struct {
	// Option is the first field that the message names, such as "Options.Alpha". It
	// may be empty.
	Option string
	message
}

// An InputError is a fault in a tensor, or in a file or how it was read.
type InputError struct {
	// File is empty for a tensor from memory. Place is a line, an entry or a variable,
	// and is empty for the whole file.
	File, Place string
	message
}

// A ConvergenceError says that the method found no pair, and what else to try.
type ConvergenceError struct{ message }

func (e *OptionError) Error() string      { return e.inGo() }
func (e *InputError) Error() string       { return e.inGo() }
func (e *ConvergenceError) Error() string { return e.inGo() }

// A systemError is any other failure, as of a disk or a server.
type systemError struct {
	message
	cause error
}

func (e *systemError) Error() string { return e.inGo() }
func (e *systemError) Unwrap() error { return e.cause }

func optionErrorf(format string, args ...any) error {
	m := message{text: fmt.Sprintf(format, args...)}
	return &OptionError{Option: m.firstOption(), message: m}
}

func inputErrorf(format string, args ...any) error {
	return &InputError{message: message{text: fmt.Sprintf(format, args...)}}
}

// publicError gives an error of the inner packages its public type.
func publicError(err error) error {
	if err == nil {
		return nil
	}
	m := message{text: err.Error()}
	if e, ok := errors.AsType[*input.Error](err); ok {
		m.file = e.File
		return &InputError{File: e.File, Place: e.Place, message: m}
	}
	if _, ok := errors.AsType[*solve.UsageError](err); ok {
		return &OptionError{Option: m.firstOption(), message: m}
	}
	if _, ok := errors.AsType[*solve.ConvergenceError](err); ok {
		return &ConvergenceError{m}
	}
	return &systemError{message: m, cause: err}
}
