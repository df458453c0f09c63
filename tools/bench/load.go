package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"eigentrace/internal/cluster"
	"eigentrace/internal/result"
)

// loadTime is how long the search of a load row may run.
const loadTime = 25 * time.Second

// runLoad sets the CPU time of a journalling coordinator, its NATS server included,
// beside that of its one remote worker. Their ratio is the number of such workers
// that one core of the coordinator can serve.
func runLoad(ctx context.Context, b *bench, r row) error {
	path, err := b.signless(ctx, searchOrder, r.size(0))
	if err != nil {
		return err
	}
	program, err := b.build(ctx, ".", "eigentrace/cmd/worker", "worker")
	if err != nil {
		return err
	}
	address, err := freeAddress(ctx)
	if err != nil {
		return err
	}
	folder := filepath.Join(b.scratch, r.name)
	coordinator := b.contender("coordinator", slices.Concat([]string{
		b.coordinator, "z", path, "--perturb", perturbationText,
		"--workers", "0", "--listen", address, "--run-dir", folder, "--time-limit", loadTime.String(),
	}, loadSearch(r.name))...)
	worker := exec.CommandContext(ctx, program, "--nats", "nats://"+address, "--threads", "1")
	worker.Env = coordinator.env
	if err := worker.Start(); err != nil {
		return err
	}
	cost, err := coordinator.measure(ctx)
	// The worker has served its purpose, and being killed is the only way that it ends.
	_ = worker.Process.Kill()
	_ = worker.Wait()
	if err != nil {
		return err
	}
	status, err := b.statusOf(ctx, folder)
	if err != nil {
		return err
	}
	b.printLoad(status, cost, worker.ProcessState, folderBytes(folder))
	return nil
}

// loadSearch returns the search of a row: load-N, load-odd-N or load-capped-N.
func loadSearch(row string) []string {
	switch {
	case strings.HasPrefix(row, "load-odd-"):
		return []string{"--search", "odd", "--starts", "300000"}
	case strings.HasPrefix(row, "load-capped-"):
		return []string{"--search", "full", "--max-pairs", "200000"}
	}
	return []string{"--search", "full"}
}

func (b *bench) printLoad(status cluster.Status, cost sample, worker *os.ProcessState, stored int64) {
	curves, pairs := float64(status.Done), float64(status.Pairs)
	tracing := (worker.UserTime() + worker.SystemTime()).Seconds()
	fmt.Fprintf(b.out, "  %s curves, %s\n", result.Thousands(status.Done), result.Plural(status.Pairs, "pair"))
	fmt.Fprintf(b.out, "  curves a CPU second: coordinator %s, worker %s; worker cores for one of the coordinator's: %s\n",
		figure(curves/cost.CPU.Seconds()), figure(curves/tracing), figure(tracing/cost.CPU.Seconds()))
	fmt.Fprintf(b.out, "  bytes a pair: %s of peak memory (%s MiB in all), %s of journal\n",
		figure(float64(cost.PeakBytes)/pairs), figure(float64(cost.PeakBytes)/(1<<20)), figure(float64(stored)/pairs))
}

func freeAddress(ctx context.Context) (string, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

func (b *bench) statusOf(ctx context.Context, folder string) (status cluster.Status, err error) {
	text, err := exec.CommandContext(ctx, b.coordinator, "status", "--run-dir", folder, "--json").Output()
	if err != nil {
		return status, err
	}
	err = json.Unmarshal(text, &status)
	return status, err
}

func folderBytes(folder string) (total int64) {
	entries, _ := os.ReadDir(folder) // the status has just been read from it
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			total += info.Size()
		}
	}
	return total
}
