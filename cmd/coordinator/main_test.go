package main

import (
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
)

// repository is the top folder, as seen from a test.
const repository = "../.."

// TestMain puts this program on the PATH, for the scripts and the manual.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"coordinator": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:   filepath.Join("testdata", "script"),
		Setup: func(env *testscript.Env) error { return copyExamples(env.WorkDir) },
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

func copyExamples(folder string) error {
	return os.CopyFS(filepath.Join(folder, "examples"), os.DirFS(filepath.Join(repository, "examples")))
}

// exits is the script command "exits STATUS PROGRAM ARGS...".
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

func TestBrokenPipeElsewhereIsAFailure(t *testing.T) {
	root := &cobra.Command{RunE: func(*cobra.Command, []string) error { return &net.OpError{Op: "write", Err: syscall.EPIPE} }}
	root.SetArgs([]string{})
	root.SetErr(io.Discard)
	if status := execute(root); status != exitFailed {
		t.Errorf("exit status %d", status)
	}
}

func TestPanicBecomesAMessage(t *testing.T) {
	var stderr bytes.Buffer
	root := &cobra.Command{RunE: func(*cobra.Command, []string) error { panic("out of range") }}
	root.SetArgs([]string{})
	root.SetErr(&stderr)
	status := execute(root)
	said := stderr.String()
	if status != exitFailed || !strings.Contains(said, "TestPanicBecomesAMessage") || strings.Contains(said, "goroutine") {
		t.Errorf("exit status %d, with %q", status, said)
	}
}
