package prove

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/tensor"
	exact "eigentrace/internal/testutil/exacttest"
	"eigentrace/internal/testutil/seeded"
)

func mustPrepare(d *tensor.Definition) *enclosure.Map {
	m, err := Prepare(d)
	if err != nil {
		panic(err)
	}
	return m
}

func signless(order, dim int) *tensor.Definition {
	e, err := tensor.Signless(order, dim, 1)
	if err != nil {
		panic(err)
	}
	return &tensor.Definition{Entries: e, Perturb: 1e-5}
}

// diagonal has one pair on each nonempty set of indices, and perturbed a little,
// one beside each.
func diagonal(dim int, scale, perturb float64) *tensor.Definition {
	e := &tensor.Entries{Order: 3, Dim: dim}
	for i := range int32(dim) {
		e.Index, e.Value = append(e.Index, i, i, i), append(e.Value, scale*float64(1+i/2))
	}
	return &tensor.Definition{Entries: e, Perturb: scale * perturb}
}

func freshPlan(m *enclosure.Map, known ...*certify.Entry) *Plan {
	return planFor(Config{Map: m}, known...)
}

func planFor(config Config, known ...*certify.Entry) *Plan {
	config.Known, config.Journalled = certify.NewSet(config.Map.Dim(), 0), true
	for _, e := range known {
		config.Known.Add(e)
	}
	return NewPlan(config)
}

// step does one task, and returns it with its result.
func step(t rapid.TB, plan *Plan, r *Runner, units int) (uint64, []byte) {
	task, ok := plan.Next(units)
	if !ok {
		t.Fatal("the plan is not done, and has no task")
	}
	body, err := r.Run(context.Background(), task.Body)
	if err != nil {
		t.Fatal(err)
	}
	return task.ID, slices.Clone(body)
}

func accept(t rapid.TB, plan *Plan, id uint64, body []byte) {
	if err := plan.Accept(id, body); err != nil {
		t.Fatal(err)
	}
}

func drive(t rapid.TB, plan *Plan, units int) Outcome {
	for r := NewRunner(plan.config.Map); !plan.Done(); {
		id, body := step(t, plan, r, units)
		accept(t, plan, id, body)
	}
	return plan.Outcome()
}

func TestProofsFindTheKnownSets(t *testing.T) {
	for name, c := range map[string]struct {
		d             *tensor.Definition
		count, degree int
	}{
		"one root, between two charts":   {exact.Pitchfork(1), 1, -1},
		"three close roots":              {exact.Pitchfork(2.000002), 3, -1},
		"signless (3,8)":                 {signless(3, 8), 41, -1},
		"signless (4,7)":                 {signless(4, 7), 75, 1},
		"at a vertex, λ below another's": {&tensor.Definition{Entries: &tensor.Entries{Order: 2, Dim: 2, Value: []float64{3, 0, 0, 1}}}, 2, 0},
		"dimension 1":                    {diagonal(1, 1, 0), 1, 1},
		"on the boundary":                {diagonal(5, 1, 0), 31, 1},
		"1e-13 from the boundary":        {diagonal(4, 1, 1e-13), 15, -1},
		"1e-100 from the boundary":       {diagonal(4, 1, 1e-100), 15, -1},
		"scaled by 1e300":                {diagonal(3, 1e300, 1e-5), 7, 1},
		"scaled by 1e-300":               {diagonal(3, 1e-300, 1e-5), 7, 1},
	} {
		plan := freshPlan(mustPrepare(c.d))
		got, progress := drive(t, plan, 1000), plan.Progress()
		if got.Undecided != "" || len(got.Added) != c.count || progress.Degree != c.degree || progress.Fraction != 1 {
			t.Errorf("%s: %+v; undecided: %q", name, progress, got.Undecided)
		}
	}
}

func TestAClosedProofHasThePlantedRoot(t *testing.T) {
	closed, tried := 0, 0
	seeded.Check(t, func(t *rapid.T) {
		d, root := exact.Planted(t)
		plan, r := freshPlan(mustPrepare(d)), NewRunner(mustPrepare(d))
		for tried++; !plan.Done() && plan.doubt.resolution == 0 && plan.visited < 2000; {
			id, body := step(t, plan, r, 1)
			accept(t, plan, id, body)
		}
		if got := plan.Outcome(); got.Undecided == "" {
			closed++
			if !holdsRoot(got.Added, root) {
				t.Fatalf("the proof closed without %v", root)
			}
		}
	})
	if closed < tried/3 {
		t.Errorf("only %d proofs of %d closed", closed, tried)
	}
}

func TestARemovedCoupleIsNoticed(t *testing.T) {
	m := mustPrepare(signless(4, 6))
	all := drive(t, freshPlan(m), 1000).Added
	if got := drive(t, freshPlan(m, all...), 1000); got.Undecided != "" || len(got.Added) > 0 {
		t.Fatalf("the whole set gave %+v", got)
	}
	for i, first := range all {
		second := all[slices.IndexFunc(all, func(e *certify.Entry) bool { return e.Sign != first.Sign })]
		rest := slices.DeleteFunc(slices.Clone(all), func(e *certify.Entry) bool { return e == first || e == second })
		got := drive(t, freshPlan(m, rest...), 1000)
		if got.Undecided != "" || len(got.Added) != 2 || !slices.ContainsFunc(got.Added, first.Same) || !slices.ContainsFunc(got.Added, second.Same) {
			t.Errorf("without pair %d and a partner: %+v", i, got)
		}
	}
}

func TestSingularPairsAndContinuaAreLeftUndecided(t *testing.T) {
	identity := &tensor.Entries{Order: 2, Dim: 3, Value: []float64{1, 0, 0, 0, 1, 0, 0, 0, 1}}
	for name, d := range map[string]*tensor.Definition{
		"the triple root": exact.Pitchfork(2),
		"every vector":    {Entries: identity},
		"λ = 0, twice":    {Entries: &tensor.Entries{Order: 2, Dim: 2, Value: []float64{0, 1, 0, 0}}},
	} {
		got := drive(t, planFor(Config{Map: mustPrepare(d), MaxWork: 1e8}), 1000)
		if !strings.Contains(got.Undecided, "singular") || len(got.Added) > 0 || got.Interrupted {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestDuplicatedAndReorderedResultsChangeNothing(t *testing.T) {
	m, random := mustPrepare(signless(4, 8)), rand.New(rand.NewPCG(1, 2))
	want := drive(t, freshPlan(m), 1000)
	type answer struct {
		id   uint64
		body []byte
	}
	plan, r, mostWaiting := freshPlan(m), NewRunner(m), 0
	for held := []answer{}; !plan.Done(); {
		for len(plan.waiting) > 0 && len(held) < 6 {
			id, body := step(t, plan, r, 1)
			held = append(held, answer{id, body})
		}
		k, before := random.IntN(len(held)), plan.Progress().Fraction
		accept(t, plan, held[k].id, held[k].body)
		accept(t, plan, held[k].id, held[k].body)
		held, mostWaiting = slices.Delete(held, k, k+1), max(mostWaiting, len(plan.waiting))
		if after := plan.Progress().Fraction; after < before-1e-12 {
			t.Fatalf("the progress fell from %v to %v", before, after)
		}
	}
	if got := plan.Outcome(); got.Undecided != "" || got.Boxes != want.Boxes || len(got.Added) != len(want.Added) || mostWaiting > 200 {
		t.Errorf("%d boxes and %d pairs, not %d and %d; %d waited at once", got.Boxes, len(got.Added), want.Boxes, len(want.Added), mostWaiting)
	}
}

func TestFalseResultsAreRefused(t *testing.T) {
	m := mustPrepare(signless(4, 7))
	plan := freshPlan(m)
	id, body := step(t, plan, NewRunner(m), 1)
	for name, change := range map[string]func(*BoxResult){
		"no work":            func(r *BoxResult) { r.Visited = 0 },
		"too much work":      func(r *BoxResult) { r.Visited += 1 << 20 },
		"a box dropped":      func(r *BoxResult) { r.Left = r.Left[1:] },
		"another chart":      func(r *BoxResult) { r.Left[0] = wholeChart(0, 7) },
		"an empty box":       func(r *BoxResult) { r.Left[0].Lo[0] = 2 },
		"a false pair":       func(r *BoxResult) { r.Pairs = [][]float64{{1, 0, 0, 0, 0, 0, 0}} },
		"a pair cut short":   func(r *BoxResult) { r.Pairs = [][]float64{{1}} },
		"too many small":     func(r *BoxResult) { r.Small = r.Visited + 1 },
		"a foreign leftover": func(r *BoxResult) { r.Aside = []box{wholeChart(0, 7)} },
	} {
		found, err := DecodeBoxResult(body, 7)
		if err != nil {
			t.Fatal(err)
		}
		change(&found)
		if plan.Accept(id, found.Append(nil)) == nil {
			t.Fatalf("%s is accepted", name)
		}
	}
	accept(t, plan, id, body)
	if got := drive(t, plan, 1000); got.Undecided != "" || len(got.Added) != 75 {
		t.Errorf("after the refusals: %d pairs, undecided: %q", len(got.Added), got.Undecided)
	}
}

func TestAWorkerThatHidesAKnownPairIsCaught(t *testing.T) {
	m := mustPrepare(signless(4, 6))
	plan := freshPlan(m, drive(t, freshPlan(m), 1000).Added...)
	task, _ := plan.Next(1)
	accept(t, plan, task.ID, (&BoxResult{Visited: 1}).Append(nil))
	if got := drive(t, plan, 1000); !strings.Contains(got.Undecided, "missed a certified pair") {
		t.Errorf("undecided: %q", got.Undecided)
	}
}

func TestStoppingEarlyNeverProves(t *testing.T) {
	m := mustPrepare(signless(4, 6))
	stopped := freshPlan(m)
	stopped.WindDown()
	if got := drive(t, stopped, 1); !got.Interrupted || !strings.Contains(got.Undecided, "not examined") {
		t.Errorf("wound down: %+v", got)
	}
	limited := freshPlan(m)
	limited.config.MaxPairs = 3
	if got := drive(t, limited, 1); !got.OverMaxPairs || got.Undecided == "" {
		t.Errorf("with MaxPairs: %+v", got)
	}
}

func replay(t *testing.T, plan *Plan, records [][]byte) *Plan {
	t.Helper()
	for _, record := range records {
		if err := plan.Replay(record); err != nil {
			t.Fatal(err)
		}
	}
	return plan
}

func TestAProofResumesAfterEveryRecord(t *testing.T) {
	m := mustPrepare(signless(4, 7))
	want, r := drive(t, freshPlan(m), 1000), NewRunner(m)
	var records [][]byte
	for plan := freshPlan(m); !plan.Done(); plan = replay(t, freshPlan(m), records) {
		// A task that is out at the time of the crash must be made again.
		if len(plan.waiting) > 4 {
			plan.Next(1)
		}
		var record []byte
		for record == nil && len(plan.waiting) > 0 {
			id, body := step(t, plan, r, 1)
			accept(t, plan, id, body)
			record = plan.TakeRecord()
		}
		if record == nil {
			plan.WindDown()
			record = plan.TakeRecord()
		}
		records = append(records, slices.Clone(record))
	}
	resumed := replay(t, freshPlan(m), records)
	if got := resumed.Outcome(); got.Undecided != "" || got.Boxes != want.Boxes || len(got.Added) != 75 || len(records) < 5 || resumed.TakeRecord() != nil {
		t.Errorf("after %d records: %d boxes, %d pairs, undecided: %q", len(records), got.Boxes, len(got.Added), got.Undecided)
	}
	if resumed.Replay(records[0]) == nil || freshPlan(m).Replay(records[0][:9]) == nil {
		t.Error("a repeated or a damaged record is accepted")
	}
}

func TestAnAbandonedTaskIsUndecidedUntilResumed(t *testing.T) {
	m := mustPrepare(signless(4, 6))
	plan := freshPlan(m)
	task, _ := plan.Next(1)
	plan.Abandon(task.ID)
	if got := drive(t, plan, 1000); !strings.Contains(got.Undecided, "no worker") || plan.Progress().Failed != 1 {
		t.Fatalf("undecided: %q", got.Undecided)
	}
	if got := drive(t, replay(t, freshPlan(m), [][]byte{plan.TakeRecord()}), 1000); got.Undecided != "" {
		t.Errorf("after resuming: %q", got.Undecided)
	}
}
