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

	"eigentrace/internal/platform/interrupt"
	"eigentrace/internal/result"
)

// startWaiting starts a run that no worker joins, and returns once it listens.
func startWaiting(t *testing.T, flags ...string) (run *exec.Cmd, stdout *bytes.Buffer) {
	t.Helper()
	return startUntil(t, "listening", append([]string{"z", repository + "/examples/example-5.4.tns"}, flags...)...)
}

// startUntil starts a run that no worker joins, and returns once it has said the word.
func startUntil(t *testing.T, word string, args ...string) (run *exec.Cmd, stdout *bytes.Buffer) {
	t.Helper()
	run = exec.CommandContext(t.Context(), "coordinator", append(args, "--json", "--workers", "0", "--listen", "127.0.0.1:0")...)
	stdout = &bytes.Buffer{}
	run.Stdout = stdout
	stderr, err := run.StderrPipe()
	if err == nil {
		err = run.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	for lines := bufio.NewScanner(stderr); !strings.Contains(lines.Text(), word); {
		if !lines.Scan() {
			t.Fatalf("the run ended before it said %q", word)
		}
	}
	return run, stdout
}

func checkSignalled(t *testing.T, run *exec.Cmd, stdout *bytes.Buffer, signal os.Signal) {
	t.Helper()
	_ = run.Process.Signal(signal)
	_ = run.Process.Signal(signal) // The copy that timeout(1) sends.
	_ = run.Wait()
	partial, err := result.Parse(stdout.Bytes())
	if err != nil || partial.Stopped != result.Signal || run.ProcessState.ExitCode() != exitPartial {
		t.Errorf("%v, with the output %q", run.ProcessState, stdout)
	}
}

func TestSignalGivesThePartialResult(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			run, stdout := startWaiting(t)
			checkSignalled(t, run, stdout, signal)
		})
	}
}

func TestSignalWhileAPipeIsReadWritesNothing(t *testing.T) {
	folder := t.TempDir()
	pipe, out := filepath.Join(folder, "cut.tns"), filepath.Join(folder, "pairs.json")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	run := exec.CommandContext(t.Context(), "coordinator", "h", pipe, "--out", out)
	if err := run.Start(); err != nil {
		t.Fatal(err)
	}
	writer, err := os.OpenFile(pipe, os.O_WRONLY, 0) // This waits for the reader.
	if err != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	_ = run.Process.Signal(syscall.SIGTERM)
	_ = run.Wait()
	if _, err := os.Stat(out); err == nil || run.ProcessState.Exited() {
		t.Errorf("%v, and looking for the result gives %v", run.ProcessState, err)
	}
}

func TestSignalWhileAFileIsLoadedGivesAnEmptyResult(t *testing.T) {
	// The title's notice shows that loading is under way, and the entries keep it so.
	file := filepath.Join(t.TempDir(), "titled.tns")
	if err := os.WriteFile(file, []byte("A title\n"+strings.Repeat("1 2 1\n2 1 1\n", 100_000)), 0o600); err != nil {
		t.Fatal(err)
	}
	run, stdout := startUntil(t, "skipped", "pagerank", file)
	checkSignalled(t, run, stdout, syscall.SIGTERM)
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
			time.Sleep(interrupt.Echo / 4)
		}
	}()
	_ = run.Wait()
	if stdout.Len() > 0 || run.ProcessState.ExitCode() != exitFailed {
		t.Errorf("%v, with the output %q", run.ProcessState, stdout)
	}
}
