package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"eigentrace/internal/platform/interrupt"
)

// windDownOnSignal returns a context that ends at the first interrupt or
// SIGTERM. A second one ends the process at once, as the first does in commands
// that have nothing to save. Call release when the work is over.
func windDownOnSignal(cmd *cobra.Command) (ctx context.Context, release func()) {
	ctx, cancel := context.WithCancel(cmd.Context())
	stopWatching := interrupt.Watch(func() {
		cancel()
		fmt.Fprintln(cmd.ErrOrStderr(), "\nStopping with what has been found. Interrupt again to quit at once.")
	}, func() { os.Exit(exitFailed) })
	return ctx, func() {
		stopWatching()
		cancel()
	}
}
