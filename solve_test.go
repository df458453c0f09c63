package eigentrace

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"
)

type solver func(context.Context, *Tensor, Options) (*Result, error)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func example(name string) *Tensor {
	return must(ReadFile(filepath.Join("examples", name), ReadOptions{}))
}

// A call is one way to use the package. Between them they reach each stage.
type call struct {
	solve   solver
	tensor  *Tensor
	options Options
}

func calls() map[string]call {
	signless, recipes, majority := example("signless-4-6.tns"), example("recipes.edges"), example("majority.tns")
	return map[string]call{
		"z":           {Z, signless, Options{Perturb: 1e-5}},
		"z reducible": {Z, signless, Options{}},
		"z proved":    {Z, example("example-5.4.tns"), Options{Prove: true, Start: []float64{1, 2}, Trace: true}},
		"z listening": {Z, signless, Options{Perturb: 1e-5, Cluster: Cluster{Listen: "127.0.0.1:0", Metrics: "127.0.0.1:0"}}},
		"sshopm":      {Z, example("example-5.4.tns"), Options{Method: MethodSSHOPM, Shift: new(2.0)}},
		"h":           {H, recipes, Options{Certify: true}},
		"h signless":  {H, recipes, Options{Tensor: Signless}},
		"pagerank":    {PageRank, majority, Options{Alpha: new(0.9), Teleport: []float64{1, 2}}},
	}
}

func (c call) run(t *testing.T) *Result {
	t.Helper()
	r, err := c.solve(t.Context(), c.tensor, c.options)
	if err != nil {
		t.Error(err)
		return &Result{}
	}
	return r
}

func sameEigenvalues(r, s *Result) bool {
	return len(r.Pairs) > 0 && slices.EqualFunc(r.Pairs, s.Pairs, func(p, q Pair) bool { return math.Abs(p.Lambda-q.Lambda) <= 1e-9*p.Lambda })
}

// isolate points the current folder, the temporary folder and both output streams at
// one empty folder, and fails the test if anything is left there or running.
func isolate(t *testing.T) {
	t.Helper()
	folder := t.TempDir()
	output := must(os.Create(filepath.Join(t.TempDir(), "output")))
	t.Chdir(folder)
	for _, variable := range []string{"TMPDIR", "TMP", "HOME"} {
		t.Setenv(variable, folder)
	}
	stdout, stderr, running := os.Stdout, os.Stderr, goleak.IgnoreCurrent()
	os.Stdout, os.Stderr = output, output
	t.Cleanup(func() {
		os.Stdout, os.Stderr = stdout, stderr
		defer output.Close()
		goleak.VerifyNone(t, running)
		if left, printed := must(os.ReadDir(folder)), must(os.ReadFile(output.Name())); len(left)+len(printed) > 0 {
			t.Errorf("left the files %v, and printed %q", left, printed)
		}
	})
}

func TestACallPrintsNothingAndLeavesNothing(t *testing.T) {
	for name, c := range calls() {
		t.Run(name, func(t *testing.T) {
			isolate(t)
			if v := must(Verify(t.Context(), c.tensor, c.run(t), VerifyOptions{})); !v.OK() {
				t.Errorf("the result does not verify: %+v", v.Checks)
			}
		})
	}
}

func TestAnEndedContextGivesItsErrorAndAPartialResult(t *testing.T) {
	tensor := example("signless-4-12.tns")
	for name, o := range map[string]Options{
		"before the call":     {Perturb: 1e-5},
		"waiting for workers": {Perturb: 1e-5, Workers: None, Cluster: Cluster{Listen: "127.0.0.1:0"}},
	} {
		t.Run(name, func(t *testing.T) {
			isolate(t)
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			if o.OnProgress = func(Progress) { cancel() }; o.Workers != None {
				cancel()
			}
			r, err := Z(ctx, tensor, o)
			if !errors.Is(err, context.Canceled) || r == nil || r.Stopped != StopContext || r.Exhaustive {
				t.Errorf("error %v, and result %+v", err, r)
			}
		})
	}
}

func TestALimitIsNoError(t *testing.T) {
	r, err := Z(t.Context(), example("signless-4-12.tns"), Options{Perturb: 1e-5, MaxPairs: 20})
	if err != nil || r.Stopped != StopMaxPairs || len(r.Pairs)%2 != 1 {
		t.Errorf("error %v, and result %+v", err, r)
	}
}

func TestConcurrentCallsAgreeWithLoneOnes(t *testing.T) {
	var running sync.WaitGroup
	all, alone := calls(), map[string]*Result{}
	for name, c := range all {
		alone[name] = c.run(t)
	}
	for name, c := range all {
		for range 2 {
			running.Go(func() {
				if r := c.run(t); !sameEigenvalues(r, alone[name]) {
					t.Errorf("%s: %d pairs, and %d alone", name, len(r.Pairs), len(alone[name].Pairs))
				}
			})
		}
	}
	running.Wait()
}

func asJSON(r *Result) string {
	var text strings.Builder
	if err := r.Write(&text, JSON); err != nil {
		return err.Error()
	}
	return text.String()
}

func TestResultsShareNoMemory(t *testing.T) {
	for name, c := range calls() {
		kept, spoilt := c.run(t), c.run(t)
		before := asJSON(kept)
		for _, p := range spoilt.Pairs {
			clear(p.X)
			if p.stored.Sign != nil {
				*p.stored.Sign = 0
			}
		}
		clear(spoilt.Labels)
		clear(c.tensor.Labels())
		later := c.run(t)
		if !sameEigenvalues(later, kept) || !slices.Equal(later.Labels, kept.Labels) || later.Pairs[0].Singular != kept.Pairs[0].Singular {
			t.Errorf("%s: a write to one result changed a later one", name)
		}
		clear(c.options.Start)
		clear(c.options.Teleport)
		if asJSON(kept) != before {
			t.Errorf("%s: a write to the options or to another result changed this one", name)
		}
	}
}

func TestARunFolderResumes(t *testing.T) {
	tensor, o := example("signless-4-12.tns"), Options{Perturb: 1e-5, Search: SearchFull, RunDir: t.TempDir(), MaxPairs: 500}
	must(Z(t.Context(), tensor, o))

	var told []string
	o.MaxPairs, o.StreamPairs, o.OnNotice = 0, true, func(n Notice) { told = append(told, n.String()) }
	r := must(Z(t.Context(), tensor, o))
	defer r.Close()
	listed := 0
	for p, err := range r.All() {
		if listed++; err != nil || len(p.X) != 12 {
			t.Fatalf("pair %d is %+v, with error %v", listed, p, err)
		}
	}
	if r.Pairs != nil || r.Count != 1889 || listed != 1889 || !strings.Contains(strings.Join(told, " "), "resuming") {
		t.Errorf("%d pairs counted and %d listed, with the notices %q", r.Count, listed, told)
	}

	o.Seed = new(uint64(2))
	if _, err := Z(t.Context(), tensor, o); !isError[*OptionError](err, "Options.Seed") {
		t.Errorf("another seed gave %v", err)
	}
}

func TestVerifySeesAChangedPair(t *testing.T) {
	tensor := example("example-5.4.tns")
	var stored bytes.Buffer
	if err := must(Z(t.Context(), tensor, Options{Prove: true})).Write(&stored, JSON); err != nil {
		t.Fatal(err)
	}
	for name, change := range map[string]func(*Result){
		"nothing": func(*Result) {},
		"lambda":  func(r *Result) { r.Pairs[0].Lambda *= 1.001 },
		"x":       func(r *Result) { slices.Reverse(r.Pairs[0].X) },
		"sign":    func(r *Result) { r.Pairs[0].Sign *= -1 },
		"bounds":  func(r *Result) { r.Pairs[0].Upper = r.Pairs[0].Lower / 2 },
		"dropped": func(r *Result) { r.Pairs = r.Pairs[:1] },
	} {
		r := must(ReadResult(bytes.NewReader(stored.Bytes())))
		change(r)
		if v := must(Verify(t.Context(), tensor, r, VerifyOptions{})); v.OK() != (name == "nothing") {
			t.Errorf("with %s changed, the checks are %+v", name, v.Checks)
		}
	}
}

// The pairs of a diagonal tensor are its axes, and the vector with x₁ = 1e-12·x₂.
func TestPairsThatDifferOnlyInATinyEntry(t *testing.T) {
	tensor := must(Entries(2, []Entry{{[]int{0, 0, 0}, 1}, {[]int{1, 1, 1}, 1e-12}}))
	r := must(Z(t.Context(), tensor, Options{Prove: true}))
	var first []float64
	for _, p := range r.Pairs {
		first = append(first, p.X[0])
	}
	if slices.Sort(first); r.Complete != Proved || len(first) != 3 || first[0] != 0 || math.Abs(first[1]/1e-12-1) > 1e-9 || first[2] != 1 {
		t.Errorf("%s, with the pairs %+v", r.Complete, r.Pairs)
	}
}

// In these chains only the empty columns teleport, which the quick test of irreducibility leaves open.
func TestADegreeThatOnlyTheSlowTestPromisesVerifies(t *testing.T) {
	for dim := 3; dim <= 5; dim++ {
		var entries []Entry
		for i := range dim {
			entries = append(entries, Entry{[]int{i, i, (i + 1) % dim}, 1})
		}
		tensor := must(Entries(dim, entries))
		r := must(PageRank(t.Context(), tensor, Options{Alpha: new(1.0), NextMode: 1}))
		if v := must(Verify(t.Context(), tensor, r, VerifyOptions{})); r.stored.ExpectedDegree == nil || !v.OK() {
			t.Errorf("dimension %d: the promised degree is %v, and the checks are %+v", dim, r.stored.ExpectedDegree, v.Checks)
		}
	}
}
