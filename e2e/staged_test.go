package e2e

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"eigentrace/internal/cluster"
	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
	"eigentrace/internal/work"
)

// A role makes the test binary a real worker with one quirk, so that a fault can
// strike at a known moment.
type role string

const (
	// holder stops in the middle of a task, says so, and goes on when its
	// standard input is closed.
	holder role = "holder"
	// garbler cuts its results short, and liar changes numbers in them.
	garbler role = "garbler"
	liar    role = "liar"
	// refuser panics at one task, whenever it meets it.
	refuser role = "refuser"
)

const (
	roleVariable = "EIGENTRACE_TEST_ROLE"
	// cue is the number of the task at which a holder or refuser acts.
	cue = 4
)

type stagedWorker struct {
	*process
	stdin io.Closer
}

func staged(t *testing.T, r role, url string) stagedWorker {
	t.Helper()
	cmd := command(os.Args[0], url)
	cmd.Env = append(cmd.Env, roleVariable+"="+string(r))
	stdin, err := cmd.StdinPipe()
	must(t, err)
	return stagedWorker{start(t, cmd), stdin}
}

// holding returns a worker that is in the middle of a task.
func holding(t *testing.T, url string) stagedWorker {
	t.Helper()
	w := staged(t, holder, url)
	w.awaitStderr("holding a task")
	return w
}

func (w stagedWorker) goOn() { must(w.t, w.stdin.Close()) }

// playRole returns only if this process has no role.
func playRole() {
	r := role(os.Getenv(roleVariable))
	if r == "" {
		return
	}
	a := &actor{role: r}
	config := cluster.WorkerConfig{URL: os.Args[1], Threads: 1, Log: slog.Default()}
	err := cluster.Serve(context.Background(), config, func(encoded []byte) (cluster.Problem, error) {
		problem, err := work.Load(encoded)
		return stagedProblem{problem, a}, err
	})
	fmt.Fprintln(os.Stderr, err)
	os.Exit(1)
}

type actor struct {
	role    role
	mu      sync.Mutex
	tasks   int
	refused []byte
}

type stagedProblem struct {
	cluster.Problem
	actor *actor
}

type stagedRunner struct {
	cluster.Runner
	*actor
}

func (p stagedProblem) NewRunner() cluster.Runner {
	return stagedRunner{p.Problem.NewRunner(), p.actor}
}

func (r stagedRunner) Run(ctx context.Context, kind messages.Kind, body []byte) ([]byte, error) {
	r.beforeTask(body)
	result, err := r.Runner.Run(ctx, kind, body)
	switch {
	case err != nil:
	case r.role == garbler:
		result = result[:len(result)/2]
	case r.role == liar:
		return falsify(body, result)
	}
	return result, err
}

func (a *actor) beforeTask(body []byte) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.tasks++; a.tasks == cue {
		a.refused = bytes.Clone(body)
	}
	switch {
	case a.role == holder && a.tasks == cue:
		fmt.Fprintln(os.Stderr, "holding a task")
		_, _ = io.Copy(io.Discard, os.Stdin)
	case a.role == refuser && bytes.Equal(body, a.refused):
		panic("a task that cannot be done")
	}
}

// falsify turns each end of a curve a little, in a result that stays well formed.
func falsify(body, result []byte) ([]byte, error) {
	task, err := new(curvewire.CurveDecoder).Decode(body, faultDim)
	if err != nil {
		return nil, err
	}
	parts, err := curvewire.Cut(result, faultDim, len(task.Curves))
	if err != nil {
		return nil, err
	}
	lies := curvewire.NewResult(faultDim)
	lies.Begin(task)
	for curve := range task.Curves {
		end := tracer.Endpoint{X: make([]float64, faultDim)}
		if route := int(parts.Route(curve)); route == curvewire.NoEnd {
			curve = curvewire.ReadEndpoint(&parts.Others, len(task.Curves), &end)
		} else {
			end.Class = parts.Class(route)
			parts.Vector(route, end.X)
		}
		end.X[0] += 0.01
		floats.Scale(1/floats.Norm(end.X, 2), end.X)
		lies.Add(curve, &end)
	}
	return lies.Whole(), nil
}
