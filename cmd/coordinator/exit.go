package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"strings"
	"syscall"

	"eigentrace"

	"github.com/spf13/cobra"

	"eigentrace/internal/input"
	"eigentrace/internal/platform/version"
	"eigentrace/internal/result"
)

// The exit statuses.
const (
	exitDone    = 0
	exitFailed  = 1
	exitUsage   = 2
	exitPartial = 3
)

// errPartial ends a command that stopped early and has given a valid partial result.
var errPartial = errors.New("stopped early")

type usageError struct{ error }

// usagef returns an error that ends the program with exitUsage.
func usagef(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// execute runs the command line, reports any error and returns the exit status.
func execute(root *cobra.Command) (status int) {
	defer func() {
		if fault := recover(); fault != nil {
			complain(root.ErrOrStderr(), fmt.Errorf("internal error in %s, version %s: %v; this is a bug, please report it",
				panicSite(), version.String(), fault))
			status = exitFailed
		}
	}()
	parsed := false
	onRun(root, func() { parsed = true })
	cmd, err := root.ExecuteC()
	switch {
	case err == nil, isClosedStdout(err):
		return exitDone
	case errors.Is(err, errPartial):
		return exitPartial
	case parsed && wantsEvents(cmd):
		errorEvent(err).writeTo(root.ErrOrStderr())
	default:
		complain(root.ErrOrStderr(), err)
	}
	if !parsed {
		fmt.Fprintf(root.ErrOrStderr(), "Run '%s --help' for usage.\n", cmd.CommandPath())
		return exitUsage
	}
	if isBadInput(err) {
		return exitUsage
	}
	return exitFailed
}

// onRun has every command call started before it runs. Cobra's errors have no
// type, so this is how they are told from a command's own.
func onRun(cmd *cobra.Command, started func()) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			started()
			return run(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		onRun(sub, started)
	}
}

// isClosedStdout reports that the reader of the output has had enough, as head
// does. Any other broken pipe, such as a server's, is a fault.
func isClosedStdout(err error) bool {
	const windowsNoData = syscall.Errno(232)
	write, ok := errors.AsType[*fs.PathError](err)
	return ok && write.Path == os.Stdout.Name() &&
		(errors.Is(write, syscall.EPIPE) || (runtime.GOOS == "windows" && errors.Is(write, windowsNoData)))
}

func isBadInput(err error) bool {
	return is[usageError](err) || is[*eigentrace.OptionError](err) || is[*eigentrace.InputError](err) || is[*input.Error](err)
}

func is[Type error](err error) bool {
	_, ok := errors.AsType[Type](err)
	return ok
}

// describeError spells the options in a message as flags.
func describeError(err error) string {
	if public, ok := err.(interface{ ForCommandLine() string }); ok {
		return public.ForCommandLine()
	}
	return err.Error()
}

func complain(w io.Writer, err error) {
	fmt.Fprintln(w, "error:", result.PrintableLines(strings.TrimSpace(describeError(err))))
}

// panicSite names the innermost function of ours on a panicking stack.
func panicSite() string {
	var stack [32]uintptr
	const ownFrames = 3 // runtime.Callers, panicSite and the deferred function
	frames := runtime.CallersFrames(stack[:runtime.Callers(ownFrames, stack[:])])
	for {
		frame, more := frames.Next()
		if !more || strings.HasPrefix(frame.Function, "eigentrace") || strings.HasPrefix(frame.Function, "main.") {
			return fmt.Sprintf("%s, line %d", frame.Function, frame.Line)
		}
	}
}
