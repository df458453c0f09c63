package cluster

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// doomedVariable holds a server's URL, and makes the test binary a worker that
// dies of the number fatal.
const (
	doomedVariable = "EIGENTRACE_TEST_DOOMED_WORKER"
	fatal          = 11
	fatalStatus    = 70
)

func TestMain(m *testing.M) {
	url := os.Getenv(doomedVariable)
	if url == "" {
		os.Exit(m.Run())
	}
	err := Serve(context.Background(), WorkerConfig{URL: url, Threads: 3, heartbeat: quick}, loading(toyProblem{
		before: func(_ context.Context, s span) error {
			if s.has(fatal) {
				os.Exit(fatalStatus)
			}
			time.Sleep(30 * time.Millisecond) // long enough to die beside the fatal task
			return nil
		},
	}))
	fmt.Fprintln(os.Stderr, err)
	os.Exit(1)
}

func TestTaskThatKillsEveryProcessIsSetAside(t *testing.T) {
	t.Parallel()
	o := startOutside(t, "")
	ctx, stop := context.WithCancel(t.Context())
	var supervisors sync.WaitGroup
	var deaths atomic.Int64
	for range 2 {
		supervisors.Go(func() {
			for ctx.Err() == nil {
				cmd := exec.CommandContext(ctx, os.Args[0])
				cmd.Env = append(os.Environ(), doomedVariable+"="+o.url)
				if output, err := cmd.CombinedOutput(); ctx.Err() == nil && cmd.ProcessState.ExitCode() != fatalStatus {
					t.Errorf("worker: %v\n%s", err, output)
					return
				}
				deaths.Add(1)
			}
		})
	}
	var log transcript
	plan := &toyPlan{total: 200, maxUnits: 1}
	mustRun(t, open(t, Config{URL: o.url, Log: log.logger(), heartbeat: quick}, toyJob(nil)), plan)
	stop()
	supervisors.Wait()
	plan.requireSum(t, fatal)
	log.await(t, "the workers that ran it died")
	t.Logf("%d processes ended", deaths.Load())
}
