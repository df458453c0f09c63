// Command worker lends a machine's cores to every coordinator on a NATS server.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"os"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"eigentrace/cmd/internal/clusterflags"
	"eigentrace/internal/cluster"
	"eigentrace/internal/platform/interrupt"
	"eigentrace/internal/platform/simd"
	"eigentrace/internal/platform/version"
	"eigentrace/internal/work"
)

// The exit statuses besides 0.
const (
	exitFailed = 1
	exitUsage  = 2
)

const description = `Compute tasks for every coordinator on a NATS server.

A worker may start before the server and its jobs, and stays when they end.
At SIGTERM or Ctrl-C it finishes the tasks in hand; at a second one it gives them back.
NATS_URL stands in for --nats, and NATS_TOKEN holds the token.
Exit status: 0 stopped by a signal, 1 failed, 2 bad usage.`

const examples = `  # Join a coordinator that was started with --listen 127.0.0.1:4222
  %[1]s --nats nats://127.0.0.1:4222

  # Eight threads on a shared server, with a token and a private CA
  NATS_TOKEN=$(cat token) %[1]s --nats tls://nats.internal:4222 --tls-ca ca.pem --threads 8`

// abortPatience outlasts the two seconds in which a worker says that it leaves.
const abortPatience = 4 * time.Second

// A serviceError came after the command line was found good.
type serviceError struct{ error }

func main() {
	name := version.Program("worker")
	err := newCommand(name).Execute()
	if err == nil {
		return
	}
	fmt.Fprintln(os.Stderr, "error:", err)
	if _, failed := errors.AsType[serviceError](err); failed {
		os.Exit(exitFailed)
	}
	fmt.Fprintf(os.Stderr, "Run '%s --help' for usage.\n", name)
	os.Exit(exitUsage)
}

type options struct {
	cluster.WorkerConfig
	cacheMiB int64
	level    slog.Level
}

// newCommand takes the name by which the program was started, which depends on
// how it was installed.
func newCommand(name string) *cobra.Command {
	var o options
	cmd := &cobra.Command{
		Use:           name + " --nats URL",
		Long:          description,
		Example:       fmt.Sprintf(examples, name),
		Version:       version.String(),
		Args:          cobra.NoArgs,
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE:          func(cmd *cobra.Command, _ []string) error { return serve(cmd, o) },
	}
	cmd.SetVersionTemplate("eigentrace worker {{.Version}}\n")
	flags := cmd.Flags()
	flags.StringVar(&o.URL, "nats", "", "the `URL` of the NATS server")
	flags.IntVar(&o.Threads, "threads", runtime.GOMAXPROCS(0), "compute `N` tasks at once")
	flags.Int64Var(&o.cacheMiB, "cache-mib", 2048, "keep at most `N` MiB of tensors in memory")
	flags.TextVar(&o.level, "log-level", slog.LevelInfo, "log from this `LEVEL` up: debug, info, warn or error")
	clusterflags.Add(flags, &o.Access, &o.Metrics)
	return cmd
}

func serve(cmd *cobra.Command, o options) error {
	if o.cacheMiB < 0 {
		return fmt.Errorf("--cache-mib must not be negative, and is %d", o.cacheMiB)
	}
	config := o.WorkerConfig
	// This is not the flag's default, which --help would print with its password.
	config.URL = cmp.Or(config.URL, os.Getenv("NATS_URL"))
	config.CacheBytes = min(o.cacheMiB, math.MaxInt64>>20) << 20
	config.Log = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: o.level}))
	if _, err := simd.Choose(); err != nil {
		return err
	}
	if err := config.Validate(); err != nil {
		return err
	}
	var ctx context.Context
	ctx, config.Abort = stopInTwoStages(cmd.Context(), config.Log)
	if err := cluster.Serve(ctx, config, work.Loader(config.Threads)); err != nil {
		return serviceError{err}
	}
	return nil
}

// stopInTwoStages ends ctx at the first signal, and closes abort at the second.
func stopInTwoStages(parent context.Context, log *slog.Logger) (ctx context.Context, abort <-chan struct{}) {
	ctx, drain := context.WithCancel(parent)
	second := make(chan struct{})
	interrupt.Watch(func() {
		log.Info("finishing the tasks in hand; a second signal gives them back")
		drain()
	}, func() {
		close(second)
		// Serve waits for its threads, which a long factorization can hold up.
		time.AfterFunc(abortPatience, func() { os.Exit(0) })
	})
	return ctx, second
}
