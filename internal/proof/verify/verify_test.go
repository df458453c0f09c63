package verify

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"eigentrace/internal/cluster"
	"eigentrace/internal/linalg"
	"eigentrace/internal/output"
	"eigentrace/internal/result"
	"eigentrace/internal/solve"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/exacttest"
	"eigentrace/internal/testutil/tensortest"
)

// A sample is a tensor with a true result, as JSON.
type sample struct {
	definition *tensor.Definition
	labels     []string
	text       []byte
}

func solved(t *testing.T, problem result.Problem, d *tensor.Definition, options result.Options) sample {
	t.Helper()
	s := sample{definition: d}
	for i := 0; d.Hypergraph != nil && i < d.Dim(); i++ {
		s.labels = append(s.labels, fmt.Sprint("node ", i))
	}
	auto := options.Search == "auto"
	options.Method, options.Seed = "continuation", 1
	if problem != result.H {
		options.Search, options.Starts, options.Tol = "full", 2, 1e-7
	}
	job := &solve.Job{Problem: problem, Definition: d, Labels: s.labels, Input: result.Input{Hash: d.Hash()}, Options: options, Auto: auto}
	found, err := solve.Run(t.Context(), job, solve.Env{Cluster: cluster.Config{Workers: 1}})
	if err != nil {
		t.Fatal(err)
	}
	var text bytes.Buffer
	if err := output.WriteJSON(&text, found); err != nil {
		t.Fatal(err)
	}
	s.text = text.Bytes()
	return s
}

// failures returns the names of the checks that fail after a change to the result.
func (s sample) failures(ctx context.Context, t *testing.T, change func(*result.Result)) (names []string) {
	t.Helper()
	stored, err := result.Parse(s.text)
	if err != nil {
		t.Fatal(err)
	}
	change(stored)
	report, err := Check(ctx, Request{Result: stored, Definition: s.definition, Labels: s.labels})
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range report.Findings {
		if f.Failures > 0 {
			names = append(names, f.Name)
		}
	}
	if report.OK() != (names == nil) {
		t.Errorf("OK is %v, with the failures %v", report.OK(), names)
	}
	return names
}

// tampers maps "check: what is changed" to the change.
type tampers map[string]func(r *result.Result)

// expect checks that the true result verifies, and that each change is caught by
// the check that it names.
func (s sample) expect(t *testing.T, changes tampers) {
	t.Helper()
	if names := s.failures(t.Context(), t, func(*result.Result) {}); names != nil {
		t.Fatalf("the true result fails %v", names)
	}
	for name, change := range changes {
		want, _, _ := strings.Cut(name, ":")
		if names := s.failures(t.Context(), t, change); !slices.Contains(names, want) {
			t.Errorf("%s: the checks that fail are %q", name, names)
		}
	}
}

// recount makes the totals agree with a changed list of pairs.
func recount(r *result.Result) {
	r.Count, *r.Degree = len(r.Pairs), 0
	for _, p := range r.Pairs {
		*r.Degree += int(*p.Sign)
	}
	if r.Proof != nil {
		r.Proof.Certified = r.Count
	}
}

func drop(r *result.Result, signs ...linalg.Sign) {
	for _, sign := range signs {
		i := slices.IndexFunc(r.Pairs, func(p result.Pair) bool { return *p.Sign == sign })
		r.Pairs = slices.Delete(r.Pairs, i, i+1)
	}
	recount(r)
}

// duplicate lists the first pair again, moved by the given relative amount.
func duplicate(r *result.Result, by float64) {
	again := r.Pairs[0]
	again.X = slices.Clone(again.X)
	again.X[0] *= 1 + by
	linalg.Normalize(again.X)
	r.Pairs = slices.Insert(r.Pairs, 0, again)
	recount(r)
}

func hypergraph(nodes int, edges ...[]int32) *tensor.Definition {
	h := &tensor.Hypergraph{Nodes: nodes, Start: []int32{0}}
	for _, edge := range edges {
		h.Members = append(h.Members, edge...)
		h.Start = append(h.Start, int32(len(h.Members)))
	}
	return &tensor.Definition{Hypergraph: h}
}

var anyPairs = tampers{
	"input: hash":            func(r *result.Result) { r.Input.Hash = strings.Repeat("0", 64) },
	"input: order":           func(r *result.Result) { r.Order++ },
	"input: dim":             func(r *result.Result) { r.Dim-- },
	"input: labels":          func(r *result.Result) { r.Labels = make([]string, r.Dim) },
	"form: short x":          func(r *result.Result) { r.Pairs[0].X = r.Pairs[0].X[1:] },
	"form: no x":             func(r *result.Result) { r.Pairs[0].X = nil },
	"form: negative x":       func(r *result.Result) { linalg.Scale(-1, r.Pairs[0].X) },
	"form: longer x":         func(r *result.Result) { linalg.Scale(1+1e-9, r.Pairs[0].X) },
	"form: sign 2":           func(r *result.Result) { r.Pairs[0].Sign = new(linalg.Sign(2)) },
	"form: radius":           func(r *result.Result) { r.Pairs[0].Certified, r.Pairs[0].Radius = nil, 1e-15 },
	"form: stopped":          func(r *result.Result) { r.Stopped = "never" },
	"form: complete":         func(r *result.Result) { r.Complete = "certain" },
	"form: no pairs":         func(r *result.Result) { r.Pairs, r.Count = nil, 0 },
	"count: one more":        func(r *result.Result) { r.Count++ },
	"residuals: lambda":      func(r *result.Result) { r.Pairs[0].Lambda *= 1 + 1e-9 },
	"residuals: understated": func(r *result.Result) { r.Pairs[0].Lambda *= 1 + 5e-11 },
	"residuals: above bound": func(r *result.Result) { r.Pairs[0].Residual = 1e-9 * r.Pairs[0].Lambda },
	"residuals: another x":   func(r *result.Result) { x := r.Pairs[0].X; copy(x, append(slices.Clone(x[1:]), x[0])) },
	"count: too many proved": func(r *result.Result) { r.Proof = &result.Proof{Certified: r.Count + 1} },
}

var signedPairs = tampers{
	"count: out of order":     func(r *result.Result) { slices.Reverse(r.Pairs) },
	"signs: flipped":          func(r *result.Result) { *r.Pairs[0].Sign *= -1; recount(r) },
	"signs: singular":         func(r *result.Result) { *r.Pairs[0].Sign = 0; recount(r) },
	"distinctness: twice":     func(r *result.Result) { duplicate(r, 0) },
	"distinctness: tiny tol":  func(r *result.Result) { duplicate(r, 1e-15); r.Options.Tol = 1e-300 },
	"degree: changed":         func(r *result.Result) { *r.Degree += 2 },
	"degree: null":            func(r *result.Result) { r.Degree = nil },
	"degree: sign null":       func(r *result.Result) { r.Pairs[1].Sign = nil },
	"degree: expected":        func(r *result.Result) { *r.ExpectedDegree *= -1 },
	"degree: a pair dropped":  func(r *result.Result) { drop(r, 1) },
	"degree: two of one sign": func(r *result.Result) { drop(r, 1, 1) },
}

func TestClosedResult(t *testing.T) {
	s := solved(t, result.Z, tensortest.Signless(t, 4, 6), result.Options{})
	s.expect(t, anyPairs)
	s.expect(t, signedPairs)
	s.expect(t, tampers{
		"closed: failed curves":     func(r *result.Result) { r.Stats.Failed = 1 },
		"closed: odd search":        func(r *result.Result) { r.Options.Search = "odd" },
		"closed: stopped":           func(r *result.Result) { r.Stopped = result.Signal },
		"proved: claimed":           func(r *result.Result) { r.Complete = result.Proved },
		"certificates: claimed":     func(r *result.Result) { r.Pairs[0].Certified = new(true) },
		"certificates: bounds only": func(r *result.Result) { r.Pairs[0].LambdaBounds = &[2]float64{0, 1} },
	})
}

func TestProvedResult(t *testing.T) {
	s := solved(t, result.Z, tensortest.Signless(t, 4, 6), result.Options{Prove: true})
	s.expect(t, signedPairs)
	s.expect(t, tampers{
		"proved: a couple dropped":   func(r *result.Result) { drop(r, 1, -1) },
		"certificates: small radius": func(r *result.Result) { r.Pairs[0].Radius /= 10 },
		"certificates: large radius": func(r *result.Result) { r.Pairs[0].Radius = 0.5 },
		"certificates: no sign":      func(r *result.Result) { r.Pairs[0].Sign = nil },
		"certificates: no bounds":    func(r *result.Result) { r.Pairs[0].LambdaBounds = nil },
		"certificates: lower bound":  func(r *result.Result) { r.Pairs[0].LambdaBounds[0] = r.Pairs[0].Lambda },
		"certificates: upper bound":  func(r *result.Result) { r.Pairs[0].LambdaBounds[1] = r.Pairs[0].Lambda },
	})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if names := s.failures(ctx, t, func(*result.Result) {}); !slices.Contains(names, "proved") {
		t.Errorf("with no time to prove it again, the checks that fail are %v", names)
	}
	s.definition.Perturb *= 1.01
	if names := s.failures(t.Context(), t, func(*result.Result) {}); !slices.Contains(names, "residuals") {
		t.Errorf("with another perturbation, the checks that fail are %v", names)
	}
}

func TestExhaustiveResult(t *testing.T) {
	solved(t, result.Z, tensortest.Signless(t, 4, 6), result.Options{Search: "auto"}).expect(t, tampers{
		"exhaustive: a couple dropped": func(r *result.Result) { drop(r, 1, -1) },
		"exhaustive: a low bound":      func(r *result.Result) { r.Sweep.LambdaAtMost *= 1 - 1e-9 },
		"sweep: nothing undecided":     func(r *result.Result) { r.Exhaustive = new(false) },
	})
}

func TestUnfinishedSweep(t *testing.T) {
	d := hypergraph(7, []int32{0, 1, 2}, []int32{1, 2, 3}, []int32{4, 5, 6})
	dropLargest := func(r *result.Result) { r.Pairs = r.Pairs[1:]; recount(r) }
	solved(t, result.Z, d, result.Options{Search: "auto"}).expect(t, tampers{
		"sweep: the largest dropped": dropLargest,
		"sweep: a low bound":         func(r *result.Result) { r.Sweep.LambdaAtMost = 0.7 },
		"sweep: both":                func(r *result.Result) { dropLargest(r); r.Sweep.LambdaAtMost = 0.7 },
	})
}

func TestSelectedResults(t *testing.T) {
	d := tensortest.Signless(t, 4, 7)
	solved(t, result.Z, d, result.Options{Top: 5, Prove: true}).expect(t, tampers{
		"count: more than the top":    func(r *result.Result) { r.Options.Top-- },
		"proved: fewer than the top":  func(r *result.Result) { r.Options.Top++ },
		"proved: the largest dropped": func(r *result.Result) { r.Pairs = r.Pairs[1:]; r.Options.Top--; recount(r) },
	})
	solved(t, result.Z, d, result.Options{MinLambda: 2.5, Prove: true}).expect(t, tampers{
		"count: a higher floor": func(r *result.Result) { r.Options.MinLambda = 3.5 },
		"proved: a lower floor": func(r *result.Result) { r.Options.MinLambda = 1 },
		"proved: none listed":   func(r *result.Result) { r.Pairs = nil; recount(r) },
	})
	solved(t, result.Z, d, result.Options{MinLambda: 4.5, Prove: true}).expect(t, tampers{
		"proved: a lower floor": func(r *result.Result) { r.Options.MinLambda = 3.5 },
		"proved: a low bound":   func(r *result.Result) { r.Sweep.LambdaAtMost = 1 },
	})
}

func TestPageRankResult(t *testing.T) {
	d := &tensor.Definition{
		Entries: &tensor.Entries{Order: 3, Dim: 2, Value: []float64{3, 0, 1, 1, 1, 0, 2, 5}},
		Walk:    &tensor.Walk{Alpha: 0.9, Teleport: []float64{1, 2}},
	}
	solved(t, result.PageRank, d, result.Options{Prove: true}).expect(t, anyPairs)
}

func TestSingularResult(t *testing.T) {
	solved(t, result.Z, exacttest.Pitchfork(2), result.Options{Prove: true}).expect(t, tampers{
		"signs: regular":            func(r *result.Result) { *r.Pairs[0].Sign = -1; recount(r) },
		"distinctness: a near copy": func(r *result.Result) { duplicate(r, 1e-5) },
		"closed: claimed":           func(r *result.Result) { r.Complete = result.Closed },
		"proved: claimed":           func(r *result.Result) { r.Complete = result.Proved },
		"certificates: claimed":     func(r *result.Result) { r.Pairs[0].Certified, r.Pairs[0].Radius = new(true), 1e-9 },
	})
}

func TestPartialAndUnsignedResults(t *testing.T) {
	s := solved(t, result.Z, tensortest.Signless(t, 4, 6), result.Options{MaxPairs: 5, Prove: true})
	s.expect(t, tampers{"proved: claimed": func(r *result.Result) { r.Complete = result.Proved }})
	for name, change := range map[string]func(*result.Result){
		"no pair yet": func(r *result.Result) { r.Pairs = nil; recount(r) },
		"null signs": func(r *result.Result) {
			for i, p := range r.Pairs {
				r.Pairs[i] = result.Pair{Lambda: p.Lambda, X: p.X, Residual: p.Residual}
			}
			r.Degree, r.Proof = nil, nil
		},
	} {
		if names := s.failures(t.Context(), t, change); names != nil {
			t.Errorf("%s: the checks that fail are %v", name, names)
		}
	}
}

var hBounds = tampers{
	"Collatz bounds: too low":  func(r *result.Result) { r.Pairs[0].LambdaBounds[1] *= 1 - 1e-9 },
	"Collatz bounds: too high": func(r *result.Result) { r.Pairs[0].LambdaBounds[0] *= 1 + 1e-9 },
	"Collatz bounds: too wide": func(r *result.Result) { r.Pairs[0].LambdaBounds[1] *= 2 },
	"residuals: no bounds":     func(r *result.Result) { r.Pairs[0].LambdaBounds = nil },
	"form: a box":              func(r *result.Result) { r.Pairs[0].Radius = 1e-15 },
	"form: proved":             func(r *result.Result) { r.Complete = result.Proved },
}

func TestHResult(t *testing.T) {
	d := hypergraph(5, []int32{0, 2, 3}, []int32{1, 2}, []int32{2, 3, 4}, []int32{0, 4})
	for _, certified := range []bool{false, true} {
		s := solved(t, result.H, d, result.Options{Certify: certified})
		s.expect(t, anyPairs)
		s.expect(t, hBounds)
	}
	solved(t, result.H, d, result.Options{Certify: true}).expect(t, tampers{
		"Collatz bounds: exact": func(r *result.Result) { r.Pairs[0].LambdaBounds[1] = r.Pairs[0].Lambda },
	})
}

func TestReducibleHResult(t *testing.T) {
	d := &tensor.Definition{Entries: &tensor.Entries{Order: 2, Dim: 3, Value: []float64{3, 0, 1, 0, 2, 1, 0, 0, 1}}}
	s := solved(t, result.H, d, result.Options{Certify: true})
	s.expect(t, hBounds)
	s.expect(t, tampers{"Collatz bounds: a true pair that is not the largest": func(r *result.Result) {
		r.Pairs[0].Lambda, r.Pairs[0].X, *r.Pairs[0].LambdaBounds = 2, []float64{0, 1, 0}, [2]float64{2 - 1e-11, 2 + 1e-11}
	}})
}

func TestDisconnectedHResult(t *testing.T) {
	d := hypergraph(9, []int32{0, 1, 2}, []int32{1, 2, 3}, []int32{4, 5}, []int32{5, 6})
	solved(t, result.H, d, result.Options{Certify: true}).expect(t, tampers{
		"components: none":         func(r *result.Result) { r.Components = nil },
		"components: one fewer":    func(r *result.Result) { r.Components = r.Components[:3] },
		"components: one twice":    func(r *result.Result) { r.Components[3] = r.Components[2] },
		"components: empty":        func(r *result.Result) { r.Components[3] = result.Component{} },
		"components: order":        func(r *result.Result) { slices.Reverse(r.Components) },
		"components: nodes":        func(r *result.Result) { r.Components[1].Nodes[2] = "node 0" },
		"components: lambda":       func(r *result.Result) { r.Components[1].Lambda *= 0.99 },
		"components: vector":       func(r *result.Result) { slices.Reverse(r.Components[1].X[:2]) },
		"Collatz bounds: a part's": func(r *result.Result) { r.Components[1].LambdaBounds[1] = r.Components[1].Lambda },
	})
}

func TestAResidualThatUnderflowsIsNotZero(t *testing.T) {
	// Both rows of f are scale·x₂^(order-1), so x is (1, 0) or has equal entries.
	for _, c := range []struct {
		order             int
		scale, x2, lambda float64
	}{{100, 1, 1e-4, 0}, {3, 1, 1e-200, 0}, {4, 1e-300, 1e-9, 0}, {2, 1e-320, 0.7071, 1e-320}} {
		index := slices.Repeat([]int32{1}, 2*c.order)
		index[0] = 0
		d := &tensor.Definition{Entries: &tensor.Entries{Order: c.order, Dim: 2, Index: index, Value: []float64{c.scale, c.scale}}}
		stored := result.Result{
			Format: result.Format, Problem: result.Z, Order: c.order, Dim: 2, Count: 1, Input: result.Input{Hash: d.Hash()},
			Complete: result.Unknown, Stopped: result.Done,
		}
		for _, p := range []result.Pair{{X: []float64{1, 0}}, {X: []float64{math.Sqrt(1 - c.x2*c.x2), c.x2}, Lambda: c.lambda}} {
			stored.Pairs = []result.Pair{p}
			report, err := Check(t.Context(), Request{Result: &stored, Definition: d})
			if isPair := p.X[1] == 0; err != nil || report.OK() != isPair {
				t.Errorf("%+v: x = %v verifies: %v, with the error %v", c, p.X, report.OK(), err)
			}
		}
	}
}

func TestHResultsVerifyAtEveryScale(t *testing.T) {
	for _, s := range []float64{1e-320, 1e-316, 1e-310, 1e-300, 1e300} {
		for _, values := range [][]float64{{s, 2 * s, 2 * s, s}, {3 * s, 0, 0, s}} {
			for _, certified := range []bool{false, true} {
				d := &tensor.Definition{Entries: &tensor.Entries{Order: 2, Dim: 2, Value: values}}
				solved(t, result.H, d, result.Options{Certify: certified}).expect(t, tampers{
					"Collatz bounds: too low":  func(r *result.Result) { r.Pairs[0].LambdaBounds[1] *= 0.99 },
					"Collatz bounds: too wide": func(r *result.Result) { r.Pairs[0].LambdaBounds[1] *= 1.01 },
				})
			}
		}
	}
}
