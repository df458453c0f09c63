package solve

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"eigentrace/internal/proof/verify"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
)

// starAndEdge has the components {a, b}, {alone} and the star {hub, x, y}.
func starAndEdge(options result.Options) *Job {
	return &Job{
		Problem: result.H, Options: options, Labels: []string{"a", "b", "alone", "hub", "x", "y"},
		Definition: &tensor.Definition{Hypergraph: &tensor.Hypergraph{
			Nodes: 6, Start: []int32{0, 2, 4, 6}, Members: []int32{0, 1, 3, 4, 3, 5},
		}},
	}
}

// twoStateJob has f = (x₁² + x₁x₂ + 2x₂², 3x₁² + x₂²), before any scaling for PageRank.
func twoStateJob(problem result.Problem, options result.Options) *Job {
	d := &tensor.Definition{Entries: &tensor.Entries{Order: 3, Dim: 2, Value: []float64{1, 1, 0, 2, 3, 0, 0, 1}}}
	if problem == result.PageRank {
		d.Walk = &tensor.Walk{Alpha: 0.4}
	}
	return &Job{Problem: problem, Definition: d, Options: options}
}

func TestHListsComponentsLargestFirstAndTracesTheLeader(t *testing.T) {
	out, err := Run(t.Context(), starAndEdge(result.Options{Method: "auto", Trace: true}), Env{})
	if err != nil {
		t.Fatal(err)
	}
	var nodes []string
	for k, want := range []float64{math.Sqrt2, 1, 0} {
		c := out.Components[k]
		if nodes = append(nodes, c.Nodes...); !(c.LambdaBounds[0] <= want && want <= c.LambdaBounds[1]) || len(c.X) != len(c.Nodes) {
			t.Errorf("component %d: %+v, want λ = %v", k, c, want)
		}
	}
	if want := []string{"hub", "x", "y", "a", "b", "alone"}; !slices.Equal(nodes, want) {
		t.Errorf("nodes %v, want %v", nodes, want)
	}
	if want := slices.Concat([]float64{0, 0, 0}, out.Components[0].X); !slices.Equal(out.Pairs[0].X, want) {
		t.Errorf("x = %v, want %v", out.Pairs[0].X, want)
	}
	points := out.Curves[0].Points
	if last := points[len(points)-1]; last.T != 1 || math.Abs(last.X[3]-out.Pairs[0].X[3]) > 1e-9 {
		t.Errorf("the curve ends at %+v", last)
	}
	if !strings.Contains(out.Notices[0], "disconnected") {
		t.Errorf("notices %q", out.Notices)
	}
}

func TestIterationsGiveASignedPair(t *testing.T) {
	shift := 1.0
	for _, job := range []*Job{
		twoStateJob(result.Z, result.Options{Method: "sshopm"}),
		twoStateJob(result.Z, result.Options{Method: "sshopm", Shift: &shift, Start: []float64{1, 2}}),
		twoStateJob(result.PageRank, result.Options{Method: "fixed-point"}),
		twoStateJob(result.PageRank, result.Options{Method: "newton"}),
	} {
		out, err := Run(t.Context(), job, Env{})
		if err != nil {
			t.Fatal(err)
		}
		p := out.Pairs[0]
		size := math.Hypot(p.X[0], p.X[1])
		if job.Problem == result.PageRank {
			size = p.X[0] + p.X[1]
		}
		if p.Sign == nil || *p.Sign != -1 || math.Abs(size-1) > 1e-14 || p.Residual > 1e-13 {
			t.Errorf("%s: %+v", job.Options.Method, p)
		}
	}
}

func TestAnIterationThatCyclesIsAnErrorWithACure(t *testing.T) {
	noShift := 0.0
	power := starAndEdge(result.Options{Method: "sshopm", Shift: &noShift})
	power.Problem = result.Z
	for _, job := range []*Job{starAndEdge(result.Options{Method: "nqz"}), power} {
		_, err := Run(t.Context(), job, Env{})
		if err == nil || !strings.Contains(err.Error(), "did not converge") || !strings.Contains(err.Error(), "--method") {
			t.Errorf("%s: %v", job.Options.Method, err)
		}
	}
}

func TestAnInterruptedIterationReportsNoEigenpair(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if out, err := Run(ctx, twoStateJob(result.Z, result.Options{Method: "sshopm"}), Env{}); err != nil || out.Stopped != result.Signal || out.Count != 0 {
		t.Errorf("sshopm: %+v, %v", out, err)
	}
	job := starAndEdge(result.Options{Method: "auto", Certify: true})
	job.Input.Hash = job.Definition.Hash()
	out, err := Run(ctx, job, Env{})
	if err != nil || out.Stopped != result.Signal || out.Count != 1 || !out.Pairs[0].Unconverged() || out.Pairs[0].IsCertified() {
		t.Fatalf("h: %+v, %v", out, err)
	}
	holds := func() bool {
		report, err := verify.Check(t.Context(), verify.Request{Result: out, Definition: job.Definition, Labels: job.Labels})
		return err == nil && report.OK()
	}
	if !holds() {
		t.Error("verify refuses the iterate")
	}
	pair := out.Pairs[0]
	for name, forge := range map[string]func(*result.Pair){
		"called converged": func(p *result.Pair) { p.Converged = nil },
		"false bounds":     func(p *result.Pair) { p.LambdaBounds = &[2]float64{p.Lambda, p.Lambda} },
		"small residual":   func(p *result.Pair) { p.Residual = 0 },
	} {
		if forge(&out.Pairs[0]); holds() {
			t.Errorf("verify accepts it with %s", name)
		}
		out.Pairs[0] = pair
	}
}
