//go:build docker

package e2e

import (
	"crypto/rand"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"eigentrace/internal/cluster"
	"eigentrace/internal/result"
)

// A stack is docker-compose.yml in a copy of the tree, under a name of its own.
type stack struct {
	dir, name string
	env       []string
}

func newStack(t *testing.T) stack {
	t.Helper()
	name := "eigentrace-test-" + strings.ToLower(rand.Text()[:8])
	s := stack{copyOfTree(t), name, []string{
		"COMPOSE_PROJECT_NAME=" + name,
		"GO_IMAGE=" + goStandIn(t, name+"-golang"),
		"NATS_IMAGE=" + natsStandIn(t, name+"-server"),
	}}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(finish(t, s.compose("logs", "--no-color", "--tail=40")))
		}
		finish(t, s.compose("down", "--volumes", "--rmi=local", "--timeout=1"))
	})
	return s
}

func (s stack) compose(args ...string) *exec.Cmd {
	cmd := command(filepath.Join(s.dir, "scripts", "compose"), args...)
	// The user's own settings must not lead the test to the user's own folders.
	cmd.Env = slices.DeleteFunc(cmd.Env, func(v string) bool {
		return strings.HasPrefix(v, "EIGENTRACE_") || strings.HasPrefix(v, "COMPOSE_") || strings.HasPrefix(v, "BASE_IMAGE=")
	})
	cmd.Env = append(cmd.Env, s.env...)
	return cmd
}

func docker(t *testing.T, args ...string) string {
	t.Helper()
	return tool(t, "", "docker", args...)
}

func (s stack) containers(t *testing.T, service string, want int) []string {
	t.Helper()
	ids := strings.Fields(docker(t, "ps", "--all", "--quiet",
		"--filter=label=com.docker.compose.project="+s.name, "--filter=label=com.docker.compose.service="+service))
	if len(ids) != want {
		t.Fatalf("%d containers of %s, want %d", len(ids), service, want)
	}
	return ids
}

func (s stack) result(t *testing.T, run string) *result.Result {
	t.Helper()
	path := filepath.Join(s.dir, "results", run+".json")
	text, err := os.ReadFile(path)
	must(t, err)
	r, err := result.Parse(text)
	must(t, err)
	return r
}

func TestCompose(t *testing.T) {
	s := newStack(t)
	if !t.Run("the documented command", s.runExample) {
		return
	}
	t.Run("confinement", s.checkConfinement)
	t.Run("the user's tensor through faults", s.runThroughFaults)
}

func (s stack) runExample(t *testing.T) {
	const arguments = "up --build --scale worker=3 --exit-code-from coordinator"
	page, err := os.ReadFile(filepath.Join(root, "docs", "compose.md"))
	must(t, err)
	if !strings.Contains(string(page), "scripts/compose "+arguments+"\n") {
		t.Error("docs/compose.md shows another command")
	}
	finish(t, s.compose(strings.Fields(arguments)...))
	sameSet(t, s.result(t, "example"), undisturbed(t, signlessJob(t, 12)))
	if running := docker(t, "ps", "--quiet", "--filter=label=com.docker.compose.project="+s.name); running != "" {
		t.Errorf("still running: %s", running)
	}
	status := finish(t, s.compose("run", "--rm", "--no-deps", "coordinator", "status", "--run-dir", "/runs/example"))
	if !strings.Contains(status, "1,889") {
		t.Errorf("the volume's run folder has the status %q", status)
	}
}

func (s stack) checkConfinement(t *testing.T) {
	for _, id := range slices.Concat(s.containers(t, "nats", 1), s.containers(t, "coordinator", 1), s.containers(t, "worker", 3)) {
		if user := docker(t, "inspect", "--format={{.Config.User}}", id); user == "" || strings.HasPrefix(user, "0:") {
			t.Errorf("%s runs as root", id)
		}
		if ports := docker(t, "inspect", "--format={{range .HostConfig.PortBindings}}{{.}}{{end}}", id); ports != "" {
			t.Errorf("%s publishes %s", id, ports)
		}
	}
	intruder := s.compose("run", "--rm", "-T", "-e", "NATS_TOKEN=wrong", "--entrypoint=coordinator", "worker", "status", "--nats=nats://nats:4222")
	start(t, intruder).wait(1, "NATS_TOKEN")
}

func (s stack) runThroughFaults(t *testing.T) {
	const run, flags = "faults", "--perturb 1e-5 --search full"
	tensor, input := signlessFile(t, 18), filepath.Join(s.dir, "my tensors")
	copyFile(t, filepath.Join(input, "mine.tns"), tensor)
	s.env = slices.Concat(s.env, []string{"EIGENTRACE_RUN=" + run, "EIGENTRACE_INPUT=" + input, "EIGENTRACE_ARGS=z mine.tns " + flags,
		// The scalar kernel makes the job outlast the faults.
		"EIGENTRACE_KERNEL=go"})
	finish(t, s.compose("up", "--detach", "--scale", "worker=3"))
	leader, workers := s.containers(t, "coordinator", 1)[0], s.containers(t, "worker", 3)

	before := awaitStatus(t, leader, run, "three workers have each done a task", func(status cluster.Status) bool {
		return len(slices.DeleteFunc(status.Workers, func(w cluster.WorkerStatus) bool { return w.Tasks == 0 })) == 3
	})
	network := s.name + "_default"
	docker(t, "kill", workers[0])
	docker(t, "network", "disconnect", network, workers[1])
	awaitStatus(t, leader, run, "the last worker has gone on", func(status cluster.Status) bool { return status.Done > before.Done })

	docker(t, "kill", leader)
	if _, err := os.Stat(filepath.Join(s.dir, "results", run+".json")); err == nil {
		t.Fatal("the job ended before the faults did")
	}
	// Only the worker that was cut off is left to finish the job.
	docker(t, "kill", workers[2])
	docker(t, "start", leader)
	docker(t, "network", "connect", network, workers[1])

	if status := strings.TrimSpace(start(t, command("docker", "wait", leader)).wait(0)); status != "0" {
		t.Fatalf("the coordinator's exit status is %s", status)
	}
	start(t, command("docker", "logs", leader)).wait(0, "resuming")
	finish(t, s.compose("up", "--detach", "--scale", "worker=4", "worker"))
	s.containers(t, "worker", 4)
	sameSet(t, s.result(t, run), undisturbed(t, job{"z", tensor, "--json"}.with(strings.Fields(flags)...)))
}

func awaitStatus(t *testing.T, container, run, what string, holds func(cluster.Status) bool) (status cluster.Status) {
	t.Helper()
	eventually(t, what, func() bool {
		text, err := command("docker", "exec", container, "coordinator", "status", "--run-dir=/runs/"+run, "--json").Output()
		if err != nil && docker(t, "inspect", "--format={{.State.Running}}", container) != "true" {
			t.Fatalf("the coordinator ended before %s", what)
		}
		status = cluster.Status{}
		return err == nil && json.Unmarshal(text, &status) == nil && holds(status)
	})
	return status
}
