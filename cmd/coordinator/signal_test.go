//go:build unix

package main

import (
	"bufio"
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"eigentrace/internal/result"
)

// startWaiting starts a run that no worker joins, and returns once it listens.
func startWaiting(t *testing.T, flags ...string) (run *exec.Cmd, stdout *bytes.Buffer) {
	t.Helper()
	run = exec.CommandContext(t.Context(), "coordinator", "z", repository+"/examples/example-5.4.tns",
		"--json", "--workers", "0", "--listen", "127.0.0.1:0")
	run.Args = append(run.Args, flags...)
	stdout = &bytes.Buffer{}
	run.Stdout = stdout
	stderr, err := run.StderrPipe()
	if err == nil {
		err = run.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	for lines := bufio.NewScanner(stderr); !strings.Contains(lines.Text(), "listening"); {
		if !lines.Scan() {
			t.Fatal("the run ended before it listened")
		}
	}
	return run, stdout
}

func TestSignalGivesThePartialResult(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			run, stdout := startWaiting(t)
			_ = run.Process.Signal(signal)
			_ = run.Process.Signal(signal) // The copy that timeout(1) sends.
			_ = run.Wait()
			partial, err := result.Parse(stdout.Bytes())
			if err != nil || partial.Stopped != result.Signal || run.ProcessState.ExitCode() != exitPartial {
				t.Errorf("%v, with the output %q", run.ProcessState, stdout)
			}
		})
	}
}

func TestSecondSignalEndsAtOnce(t *testing.T) {
	// Nobody reads this pipe, so the run cannot end by itself.
	pipe := filepath.Join(t.TempDir(), "result.json")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	run, stdout := startWaiting(t, "--out", pipe)
	go func() {
		for run.Process.Signal(os.Interrupt) == nil {
			time.Sleep(signalEcho / 4)
		}
	}()
	_ = run.Wait()
	if stdout.Len() > 0 || run.ProcessState.ExitCode() != exitFailed {
		t.Errorf("%v, with the output %q", run.ProcessState, stdout)
	}
}
