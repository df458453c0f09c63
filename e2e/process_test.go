package e2e

import (
	"bytes"
	"encoding/json"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"eigentrace/internal/result"
)

// patience bounds every wait. It is there to end a hang, not to judge speed.
const patience = 3 * time.Minute

// A process is a running program. It is killed when its test ends, and what it
// wrote to stderr is shown if the test failed.
type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdout, stderr output
	done           chan struct{}
}

func coordinator(t *testing.T, args ...string) *process {
	t.Helper()
	return start(t, command(binary(t, "coordinator"), args...))
}

func worker(t *testing.T, args ...string) *process {
	t.Helper()
	return start(t, command(binary(t, "worker"), args...))
}

// command leaves the user's NATS settings out of Env, to which tests may append.
func command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "NATS_") })
	return cmd
}

func start(t *testing.T, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{t: t, cmd: cmd, done: make(chan struct{})}
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &p.stdout, &p.stderr, 10*time.Second
	must(t, cmd.Start())
	go func() {
		_ = cmd.Wait()
		close(p.done)
	}()
	t.Cleanup(func() {
		p.kill()
		if t.Failed() {
			t.Logf("%s: %s\n%s", cmd, cmd.ProcessState, p.stderr.String())
		}
	})
	return p
}

// kill is kill -9, and returns once the process is gone.
func (p *process) kill() {
	_ = p.cmd.Process.Kill()
	<-p.done
}

func (p *process) signal(s os.Signal) {
	p.t.Helper()
	must(p.t, p.cmd.Process.Signal(s))
}

func (p *process) exited() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// wait expects the process to end with an exit status, and to have said each of
// words on stderr. It returns stdout.
func (p *process) wait(status int, words ...string) string {
	p.t.Helper()
	eventually(p.t, "the process has ended", p.exited)
	if got := p.cmd.ProcessState.ExitCode(); got != status {
		p.t.Fatalf("%s: exit status %d, want %d", p.cmd, got, status)
	}
	for _, word := range words {
		if !strings.Contains(p.stderr.String(), word) {
			p.t.Fatalf("%s: stderr lacks %q", p.cmd, word)
		}
	}
	return p.stdout.String()
}

// result is wait for a coordinator that was given --json.
func (p *process) result(status int, words ...string) *result.Result {
	p.t.Helper()
	r := new(result.Result)
	must(p.t, json.Unmarshal([]byte(p.wait(status, words...)), r))
	return r
}

// await waits for something that the process must bring about before it ends.
func (p *process) await(what string, holds func() bool) {
	p.t.Helper()
	eventually(p.t, what, func() bool {
		p.t.Helper()
		ended := p.exited()
		if holds() {
			return true
		}
		if ended {
			p.t.Fatalf("%s ended before %s", p.cmd, what)
		}
		return false
	})
}

func (p *process) awaitStderr(text string) {
	p.t.Helper()
	p.await("it had said "+text, func() bool { return strings.Contains(p.stderr.String(), text) })
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// freeAddress returns a loopback HOST:PORT on which nothing listens.
func freeAddress(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, listener.Close())
	return listener.Addr().String()
}

// An output can be read while a process writes to it.
type output struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (o *output) Write(b []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buffer.Write(b)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buffer.String()
}
