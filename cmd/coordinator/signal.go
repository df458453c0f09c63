package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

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
		if _, open := <-signals; open {
			os.Exit(exitFailed)
		}
	}()
	return ctx, func() {
		signal.Stop(signals)
		close(signals)
		cancel()
	}
}
