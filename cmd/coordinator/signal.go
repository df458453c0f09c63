package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

// signalEcho is how soon a second signal is taken for a copy of the first:
// timeout(1) and schedulers signal both a process and its group.
const signalEcho = 200 * time.Millisecond

// windDownOnSignal returns a context that ends at the first interrupt or
// SIGTERM. A second one ends the process at once, as the first does in commands
// that have nothing to save. Call release when the work is over.
func windDownOnSignal(cmd *cobra.Command) (ctx context.Context, release func()) {
	ctx, cancel := context.WithCancel(cmd.Context())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		if _, open := <-signals; !open {
			return
		}
		cancel()
		fmt.Fprintln(cmd.ErrOrStderr(), "\nStopping with what has been found. Interrupt again to quit at once.")
		first := time.Now()
		for range signals {
			if time.Since(first) > signalEcho {
				os.Exit(exitFailed)
			}
		}
	}()
	return ctx, func() {
		signal.Stop(signals)
		close(signals)
		cancel()
	}
}
