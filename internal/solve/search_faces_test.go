package solve

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"eigentrace/internal/linalg"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
)

// listed reads entries as a .tns file has them, with semicolons between the lines.
func listed(dim int, text string) *tensor.Definition {
	e := &tensor.Entries{Dim: dim}
	for line := range strings.SplitSeq(text, ";") {
		fields := strings.Fields(line)
		e.Order = len(fields) - 1
		for _, field := range fields[:e.Order] {
			i, _ := strconv.Atoi(field)
			e.Index = append(e.Index, int32(i-1))
		}
		value, _ := strconv.ParseFloat(fields[e.Order], 64)
		e.Value = append(e.Value, value)
	}
	return &tensor.Definition{Entries: e}
}

func diagonal(values ...float64) *tensor.Definition {
	e := &tensor.Entries{Order: 3, Dim: len(values), Value: values}
	for i := range int32(len(values)) {
		e.Index = append(e.Index, i, i, i)
	}
	return &tensor.Definition{Entries: e}
}

// defaultJob is what the defaults give above dimension 16.
func defaultJob(d *tensor.Definition, starts int) *Job {
	job := fullSearchJob(d)
	job.Auto, job.Options.Search, job.Options.Starts = true, result.SearchOdd, starts
	return job
}

func checkLambdas(t *testing.T, out *result.Result, want []float64) {
	t.Helper()
	var got []float64
	for _, p := range out.Pairs {
		got = append(got, p.Lambda)
	}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*b }) {
		t.Errorf("eigenvalues %v, want %v", got, want)
	}
}

func TestAFullSearchReachesPairsThatNoInteriorCurveDoes(t *testing.T) {
	for name, c := range map[string]struct {
		d     *tensor.Definition
		count int
	}{
		"an axis that repels": {listed(2, "1 1 1 3; 2 2 2 1; 2 2 1 5"), 2},
		"lopsided":            {diagonal(1, 1e-3, 1e-6), 7},
		"closer than --tol":   {diagonal(1, 1e-12), 3},
		// x₂/x₁ is 1e-4, 2e-4 or 4e-4.
		"near an axis": {listed(2, "1 1 1 14; 1 2 2 1e8; 2 1 1 8e-4; 2 2 2 7e4"), 3},
	} {
		if out := mustRun(t.Context(), t, fullSearchJob(c.d)); out.Count != c.count || out.Complete != result.Closed {
			t.Errorf("%s: %d pairs, %s, want %d", name, out.Count, out.Complete, c.count)
		}
	}
}

// Rescaling the variables maps the pairs one to one.
func TestTheCountDoesNotDependOnTheUnitsOfTheVariables(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	d := randomEntries(random, 3, 5, 150, func(index []int32) float64 {
		if slices.Min(index) == slices.Max(index) {
			return 1
		}
		return 1e-3
	})
	want := mustRun(t.Context(), t, fullSearchJob(d)).Count
	for range 5 {
		units, scaled := random.Perm(5), *d.Entries
		scaled.Value = nil
		for index, v := range d.Entries.All() {
			scaled.Value = append(scaled.Value, v*math.Pow(20, float64(units[index[1]]+units[index[2]]-units[index[0]])))
		}
		job := fullSearchJob(&tensor.Definition{Entries: &scaled})
		job.Options.Tol = 1e-12
		if got := mustRun(t.Context(), t, job).Count; got != want || want != 31 {
			t.Errorf("units 20^%v: %d pairs, and %d without", units, got, want)
		}
	}
}

func TestPairsWithLambdaZeroAreDescribedAndDoNotCrowdOutOthers(t *testing.T) {
	job := fullSearchJob(listed(4, "1 1 1 2; 2 1 3 1; 4 3 4 1"))
	job.Options.MaxPairs = 2
	out := mustRun(t.Context(), t, job)
	checkLambdas(t, out, []float64{2})
	if got := fmt.Sprint(*out.NullSupports); got != "{[[2 3] [2 4]] true}" || out.Complete != result.Unknown || out.Stopped != result.Done {
		t.Errorf("null supports %s, %s, %s", got, out.Complete, out.Stopped)
	}
	job.Options.MinLambda = 1
	if out := mustRun(t.Context(), t, job); out.Complete != result.Closed {
		t.Errorf("above the continuum the set is %s", out.Complete)
	}
	checkLambdas(t, mustRun(t.Context(), t, fullSearchJob(listed(3, "1 3 3 1"))), []float64{0})
}

func TestTheLargestPairsAreThoseOfTheWholeSet(t *testing.T) {
	reducible := tensortest.Signless(t, 4, 11)
	reducible.Perturb = 0
	for _, d := range []*tensor.Definition{tensortest.Signless(t, 4, 12), reducible} {
		var all []float64
		for _, p := range mustRun(t.Context(), t, fullSearchJob(d)).Pairs {
			all = append(all, p.Lambda)
		}
		job := fullSearchJob(d)
		job.Options.Top = 50
		out := mustRun(t.Context(), t, job)
		checkLambdas(t, out, all[:50])
		if out.ExpectedDegree != nil || out.Complete != result.Unknown {
			t.Errorf("a part of the set is %s, with the degree %v", out.Complete, out.ExpectedDegree)
		}
		job.Options.Top, job.Options.MinLambda = 0, 1.7
		checkLambdas(t, mustRun(t.Context(), t, job), all[:slices.IndexFunc(all, func(v float64) bool { return v < 1.7 })])
		job.Options.MinLambda = 5
		checkLambdas(t, mustRun(t.Context(), t, job), nil)
	}
}

// A diagonal tensor has a pair on each of its 2^n - 1 faces.
func TestTheLargestOfVeryManyPairsAreFoundWithoutTheRest(t *testing.T) {
	values := slices.Repeat([]float64{1}, 50)
	values[7], values[20], values[33] = 12, 9, 5
	job := defaultJob(diagonal(values...), 2)
	job.Options.Top = 8
	inverse := func(squares float64) float64 { return 1 / math.Sqrt(squares) }
	checkLambdas(t, mustRun(t.Context(), t, job), []float64{
		12, 9, 7.2, 5, inverse(1./144 + 1./25), inverse(1./81 + 1./25), inverse(1./144 + 1./81 + 1./25), 1,
	})
}

// highestClimb is SS-HOPM from many random starts, with λ as its shift.
func highestClimb(t *testing.T, d *tensor.Definition, random *rand.Rand, starts int) (highest float64) {
	t.Helper()
	compiled := tensortest.Compile(t, d)
	evaluator, x, f := compiled.NewEvaluator(), make([]float64, d.Dim()), make([]float64, d.Dim())
	for start := range starts {
		for i := range x {
			x[i] = math.Pow(random.Float64(), float64(1+start%12))
		}
		for range 150 {
			linalg.Normalize(x)
			evaluator.Apply(x, f)
			lambda := linalg.Dot(x, f)
			highest = max(highest, lambda*compiled.Scale())
			linalg.Scale(lambda, x)
			linalg.Axpy(1, f, x)
		}
	}
	return highest
}

func TestTheDefaultFindsTheLargestLambdaOfManyClimbs(t *testing.T) {
	for seed := range uint64(*tensorsOfEachKind / 2) {
		random := rand.New(rand.NewPCG(seed, 3))
		order, dim := 3+random.IntN(4), 17+random.IntN(40)
		d := randomHypergraph(random, order, dim, dim*(1+random.IntN(4)))
		want := highestClimb(t, d, random, 300)
		if out := mustRun(t.Context(), t, defaultJob(d, 1)); out.Pairs[0].Lambda < want*(1-1e-9) {
			t.Errorf("seed %d: the largest lambda is %v, and a climb reaches %v", seed, out.Pairs[0].Lambda, want)
		}
	}
}

func TestClimbsKeepTheCountOddAndLeaveTheOddSearchAlone(t *testing.T) {
	job := defaultJob(tensortest.Signless(t, 4, 20), 1)
	if out := mustRun(t.Context(), t, job); out.Count < 15 || out.Count%2 == 0 || *out.Degree != -1 || out.Pairs[0].Lambda < 4 {
		t.Errorf("%d pairs of degree %d, up to %v", out.Count, *out.Degree, out.Pairs[0].Lambda)
	}
	job.Auto = false
	if out := mustRun(t.Context(), t, job); out.Count != 1 || out.Stats.Curves != 1 {
		t.Errorf("one start gave %d pairs from %d curves", out.Count, out.Stats.Curves)
	}
}

// States 1 and 2 keep to themselves, and the histories that mix them with state 3 teleport.
func TestAChainWithoutTeleportingHasItsSolutionsOnTheBoundary(t *testing.T) {
	job := fullSearchJob(listed(3, "1 1 1 1; 1 2 2 3; 2 2 2 7; 2 1 2 1; 2 2 1 1; 3 3 3 1"))
	job.Problem, job.Definition.Walk = result.PageRank, &tensor.Walk{Alpha: 1}
	out := mustRun(t.Context(), t, job)
	// On the first face x₁ = x₁² + 0.3·(1-x₁)².
	for _, want := range [][]float64{{1, 0, 0}, {0, 0, 1}, {3. / 13, 10. / 13, 0}} {
		if !slices.ContainsFunc(out.Pairs, func(p result.Pair) bool { return linalg.Distance(p.X, want) < 1e-9 && slices.Contains(p.X, 0) }) {
			t.Errorf("%v is not among %v", want, out.Pairs)
		}
	}
}

func TestAdviceOnPerturbingLeadsToNearlyTheSameLambda(t *testing.T) {
	advice := regexp.MustCompile(`--perturb (1e\S+\d)(?: restores|$)`)
	follow := func(job *Job, out *result.Result) *result.Result {
		job.Definition.Perturb, _ = strconv.ParseFloat(advice.FindStringSubmatch(out.Notices[0])[1], 64)
		return mustRun(t.Context(), t, job)
	}
	for _, order := range []int{3, 8, 14} {
		job := defaultJob(randomHypergraph(rand.New(rand.NewPCG(5, 5)), order, 20, 6), 4)
		plain := mustRun(t.Context(), t, job)
		lambda := plain.Pairs[0].Lambda
		if out := follow(job, plain); out.Pairs[0].Lambda < lambda || out.Pairs[0].Lambda > lambda*1.0001 || out.ExpectedDegree == nil {
			t.Errorf("order %d: %v became %v, with %q", order, lambda, out.Pairs[0].Lambda, out.Notices)
		}
		job.Definition.Perturb *= 1e6
		ruined := mustRun(t.Context(), t, job)
		checkNotices(t, ruined.Notices, "% of the largest lambda")
		if out := follow(job, ruined); out.Pairs[0].Lambda > lambda*1.01 {
			t.Errorf("order %d: after the warning %v became %v", order, lambda, out.Pairs[0].Lambda)
		}
	}
}
