package work

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"eigentrace/internal/cluster"
	"eigentrace/internal/messages"
	"eigentrace/internal/platform/simd"
	"eigentrace/internal/search"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
)

func fullSearch(a *tensor.Tensor) *search.Search {
	return search.New(search.Config{Dim: a.Dim(), Starts: 2, Full: true, Seed: 1, Tol: 1e-7, Check: a.NewEvaluator().CheckZ})
}

// A diagonal tensor has one pair for each nonempty set of coordinates, and a small
// perturbation moves them all inside the orthant.
func TestFullSearchFindsEveryPairOfADiagonalTensor(t *testing.T) {
	const dim = 6
	for _, kernel := range []string{"go", "avx2", "avx512"} {
		t.Setenv(simd.Variable, kernel)
		for order := 3; order <= 5; order++ {
			entries := &tensor.Entries{Order: order, Dim: dim}
			for i := range int32(dim) {
				entries.Index = append(entries.Index, slices.Repeat([]int32{i}, order)...)
				entries.Value = append(entries.Value, 1+float64(i)/7)
			}
			for _, perturb := range []float64{1e-6, 1e-12, 1e-30} {
				a := tensortest.Compile(t, &tensor.Definition{Entries: entries, Perturb: perturb})
				problem, err := Load(a.Definition().Encode())
				if err != nil {
					t.Fatal(err)
				}
				s := fullSearch(a)
				if err := Drive(t.Context(), s, problem.NewRunner()); err != nil {
					t.Fatal(err)
				}
				if out := s.Outcome(true); len(out.Pairs) != 1<<dim-1 || !out.Closed {
					t.Errorf("%s, order %d, + %g: %d pairs, failures %v", kernel, order, perturb, len(out.Pairs), out.Failures)
				}
			}
		}
	}
}

func TestOddSearchDoesNotDependOnTheSizeOfTasks(t *testing.T) {
	a := tensortest.Compile(t, tensortest.Signless(t, 4, 20))
	runner := New(a).NewRunner()
	for _, seed := range []uint64{132, 240, 339} {
		var lambdas [2][]float64
		for i, units := range []int{1, 1000} {
			s := search.New(search.Config{Dim: a.Dim(), Starts: 50, Uniform: true, Seed: seed, Tol: 1e-7, Check: a.NewEvaluator().CheckZ})
			if err := Drive(t.Context(), sizedPlan{s, units}, runner); err != nil {
				t.Fatal(err)
			}
			for _, p := range s.Outcome(true).Pairs {
				lambdas[i] = append(lambdas[i], p.Lambda)
			}
			slices.Sort(lambdas[i])
		}
		if len(lambdas[0])%2 != 1 || !floats.EqualApprox(lambdas[0], lambdas[1], 1e-12) {
			t.Errorf("seed %d: %v, and in large tasks %v", seed, lambdas[0], lambdas[1])
		}
	}
}

type sizedPlan struct {
	cluster.Plan
	units int
}

func (p sizedPlan) Next(int) (messages.Task, bool) { return p.Plan.Next(p.units) }

func TestMalformedTasksAreErrors(t *testing.T) {
	runner := New(tensortest.Compile(t, tensortest.Signless(t, 3, 4))).NewRunner()
	for _, kind := range []messages.Kind{messages.KindCurves, 99} {
		if _, err := runner.Run(t.Context(), kind, []byte{1, 4, 0xff}); err == nil {
			t.Errorf("kind %d: no error", kind)
		}
	}
}

// timedRunner adds up the time spent in tasks.
type timedRunner struct {
	cluster.Runner
	spent time.Duration
}

func (r *timedRunner) Run(ctx context.Context, kind messages.Kind, body []byte) ([]byte, error) {
	defer func(began time.Time) { r.spent += time.Since(began) }(time.Now())
	return r.Runner.Run(ctx, kind, body)
}

// BenchmarkFullSearch splits one thread's time between tracing and the search.
func BenchmarkFullSearch(b *testing.B) {
	for _, dim := range []int{12, 16, 20} {
		b.Run(fmt.Sprint("n=", dim), func(b *testing.B) {
			a := tensortest.Compile(b, tensortest.Signless(b, 4, dim))
			runner := &timedRunner{Runner: New(a).NewRunner()}
			var s *search.Search
			for b.Loop() {
				s = fullSearch(a)
				if err := Drive(b.Context(), s, runner); err != nil {
					b.Fatal(err)
				}
			}
			var memory runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&memory)
			out := s.Outcome(true)
			curves := float64(out.Stats.Curves) * float64(b.N)
			b.ReportMetric(float64(runner.spent)/curves, "tracing-ns/curve")
			b.ReportMetric(float64(b.Elapsed()-runner.spent)/curves, "search-ns/curve")
			b.ReportMetric(float64(out.Stats.Evaluations)/float64(out.Stats.Curves), "evaluations/curve")
			b.ReportMetric(float64(memory.HeapAlloc)/float64(len(out.Pairs)), "B/pair")
		})
	}
}
