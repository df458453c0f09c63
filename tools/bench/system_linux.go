package main

import (
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

const canPin = true

// pinThread keeps the calling thread to the first few of the cores it may use.
func pinThread(cores int) error {
	var allowed, chosen unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil {
		return err
	}
	for core := 0; chosen.Count() < min(cores, allowed.Count()); core++ {
		if allowed.IsSet(core) {
			chosen.Set(core)
		}
	}
	return unix.SchedSetaffinity(0, &chosen)
}

func peakBytes(state *os.ProcessState) int64 { return state.SysUsage().(*syscall.Rusage).Maxrss << 10 }
