package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"strconv"
	"time"
)

// launchCommand makes this program a launcher: it runs one process and prints
// its sample. Linux counts a parent's peak memory in its child's, so the parent
// must be a fresh process and not the one that has read large answers.
const launchCommand = "launch-and-measure"

// A sample is what one run cost.
type sample struct {
	Wall, CPU time.Duration
	// PeakBytes is 0 where the system does not tell.
	PeakBytes int64
	// Curves is 0 unless the row counts them.
	Curves int
}

// A process is a command line, and where and how to run it.
type process struct {
	command, env []string
	cores        int
	stdout       string
}

func (p process) measure(ctx context.Context) (s sample, err error) {
	self, err := os.Executable()
	if err != nil {
		return s, err
	}
	cmd := exec.CommandContext(ctx, self, append([]string{launchCommand, strconv.Itoa(p.cores), p.stdout}, p.command...)...)
	var stderr bytes.Buffer
	cmd.Env, cmd.Stderr = p.env, &stderr
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	output, err := cmd.Output()
	if err != nil {
		const shown = 600
		return s, fmt.Errorf("%w: %s", err, bytes.TrimSpace(stderr.Bytes()[max(0, stderr.Len()-shown):]))
	}
	return s, json.Unmarshal(output, &s)
}

// launch takes a count of cores, a file for standard output, and a command line.
func launch(args []string) (status int) {
	s, err := runPinned(args)
	if err == nil {
		err = json.NewEncoder(os.Stdout).Encode(s)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	return 0
}

func runPinned(args []string) (sample, error) {
	if len(args) < 3 {
		return sample{}, fmt.Errorf("usage: %s CORES STDOUT COMMAND", launchCommand)
	}
	cores, err := strconv.Atoi(args[0])
	if err != nil {
		return sample{}, err
	}
	stdout, err := os.Create(args[1])
	if err != nil {
		return sample{}, err
	}
	defer stdout.Close()
	ctx, release := signal.NotifyContext(context.Background(), os.Interrupt)
	defer release()
	runtime.LockOSThread() // a child inherits the cores of the thread that starts it
	if err := pinThread(cores); err != nil {
		return sample{}, err
	}
	cmd := exec.CommandContext(ctx, args[2], args[3:]...)
	cmd.Stdout, cmd.Stderr = stdout, os.Stderr
	began := time.Now()
	// A search that the row cuts short ends with this status.
	const stoppedEarly = 3
	if err := cmd.Run(); err != nil && cmd.ProcessState.ExitCode() != stoppedEarly {
		return sample{}, err
	}
	state := cmd.ProcessState
	return sample{Wall: time.Since(began), CPU: state.UserTime() + state.SystemTime(), PeakBytes: peakBytes(state)}, nil
}
