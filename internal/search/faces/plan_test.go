package faces_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"eigentrace/internal/cluster"
	"eigentrace/internal/messages"
	"eigentrace/internal/search/faces"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
	"eigentrace/internal/work"
)

func configFor(t *testing.T, d *tensor.Definition) (faces.Config, cluster.Runner) {
	t.Helper()
	compiled := tensortest.Compile(t, d)
	return faces.Config{
		Tensor: compiled, Full: true, Starts: 2, Seed: 1, Tol: 1e-7, Journalled: true, Check: compiled.NewEvaluator().CheckZ,
	}, work.New(compiled).NewRunner()
}

func reducibleSignless(t *testing.T, dim int) *tensor.Definition {
	t.Helper()
	d := tensortest.Signless(t, 4, dim)
	d.Perturb = 0
	return d
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// shuffle answers at most limit tasks, of random sizes, in random order and twice each.
func shuffle(t *testing.T, plan *faces.Plan, runner cluster.Runner, random *rand.Rand, limit int) (records [][]byte) {
	t.Helper()
	var out []messages.Task
	for ; limit > 0 && !plan.Done(); limit-- {
		for range 3 {
			if task, ok := plan.Next(1 + random.IntN(9)); ok {
				task.Body = slices.Clone(task.Body)
				out = append(out, task)
			}
		}
		k := random.IntN(len(out))
		body, err := runner.Run(t.Context(), out[k].Kind, out[k].Body)
		must(t, err)
		must(t, plan.Accept(out[k].ID, body))
		must(t, plan.Accept(out[k].ID, body))
		out, records = slices.Delete(out, k, k+1), append(records, slices.Clone(plan.TakeRecord()))
	}
	return records
}

func TestTheOutcomeDependsOnNeitherOrderNorRestarts(t *testing.T) {
	config, runner := configFor(t, reducibleSignless(t, 7))
	plain := faces.New(config)
	must(t, work.Drive(t.Context(), plain, runner))
	want := plain.Outcome()
	if !want.Closed || len(want.Pairs) < 50 {
		t.Fatalf("%d pairs, closed: %t", len(want.Pairs), want.Closed)
	}
	for _, firstTasks := range []int{0, 7, 20, math.MaxInt} {
		random, resumed := rand.New(rand.NewPCG(1, uint64(firstTasks))), faces.New(config)
		for _, record := range shuffle(t, faces.New(config), runner, random, firstTasks) {
			must(t, resumed.Replay(record))
		}
		if resumed.Done() != (firstTasks == math.MaxInt) || resumed.Progress().Done < int64(min(firstTasks, 20)) {
			t.Errorf("after %d tasks the resumed plan has %+v", firstTasks, resumed.Progress())
		}
		shuffle(t, resumed, runner, random, math.MaxInt)
		if got := resumed.Outcome(); !reflect.DeepEqual(got, want) {
			t.Errorf("after %d tasks: %d pairs and %+v, want %d and %+v", firstTasks, len(got.Pairs), got.Stats, len(want.Pairs), want.Stats)
		}
	}
}

func TestFalseOrLostResultsAreNotBelieved(t *testing.T) {
	config, runner := configFor(t, reducibleSignless(t, 7))
	plan := faces.New(config)
	task, _ := plan.Next(1)
	notAPair := &tracer.Endpoint{X: []float64{0.6, 0.8, 0, 0, 0, 0, 0}}
	for _, body := range [][]byte{nil, curvewire.BeginEndpoints(nil, 7), curvewire.AppendEndpoint(curvewire.BeginEndpoints(nil, 7), 0, notAPair)} {
		if plan.Accept(task.ID, body) == nil {
			t.Errorf("accepted %v", body)
		}
	}
	plan.Abandon(task.ID)
	must(t, work.Drive(t.Context(), plan, runner))
	if failures := plan.Outcome().Failures; len(failures) != 1 || failures[0].Curves != 1 {
		t.Errorf("failures %v, want the one that was set aside", failures)
	}
}

func TestAPlanThatIsCutShortIsNotClosed(t *testing.T) {
	config, runner := configFor(t, reducibleSignless(t, 7))
	plan := faces.New(config)
	shuffle(t, plan, runner, rand.New(rand.NewPCG(1, 1)), 5)
	plan.WindDown()
	if out := plan.Outcome(); !plan.Done() || !out.Interrupted || out.Closed || len(out.Pairs) == 0 {
		t.Errorf("wound down: %+v", out)
	}
	config.MaxPairs = 3
	plan = faces.New(config)
	must(t, work.Drive(t.Context(), plan, runner))
	if out := plan.Outcome(); !out.OverMaxPairs || out.Closed {
		t.Errorf("over the limit: %+v", out)
	}
}

func TestExplorationEndsWithinItsMemoryAndGoesOnWithMore(t *testing.T) {
	config, runner := configFor(t, reducibleSignless(t, 9))
	whole := faces.New(config)
	random := rand.New(rand.NewPCG(1, 1))
	shuffle(t, whole, runner, random, math.MaxInt)
	want := whole.Outcome()

	small, same, larger := faces.New(config), faces.New(config), faces.New(config)
	small.LimitMemory(100_000, 0)
	same.LimitMemory(100_000, 0)
	larger.LimitMemory(1<<30, 0)
	for _, record := range shuffle(t, small, runner, random, math.MaxInt) {
		must(t, same.Replay(record))
		must(t, larger.Replay(record))
	}
	cut := small.Outcome()
	if !cut.OutOfMemory || cut.Closed || cut.AllFaces || len(cut.Pairs) >= len(want.Pairs) {
		t.Fatalf("%d of %d pairs, out of memory: %t", len(cut.Pairs), len(want.Pairs), cut.OutOfMemory)
	}
	if !same.Done() || !reflect.DeepEqual(same.Outcome(), cut) {
		t.Error("a resume within the same memory gives another outcome")
	}
	if shuffle(t, larger, runner, random, math.MaxInt); !reflect.DeepEqual(larger.Outcome(), want) {
		t.Error("a resume with more memory gives another outcome than a run with no limit")
	}
}

func TestRoundsTakenInPartsGiveTheSameOutcome(t *testing.T) {
	config, runner := configFor(t, reducibleSignless(t, 9))
	random, whole := rand.New(rand.NewPCG(1, 1)), faces.New(config)
	records := shuffle(t, whole, runner, random, math.MaxInt)
	want, finished := whole.Outcome(), 0
	for bytes := int64(100_000); bytes < 1_000_000; bytes += 50_000 {
		fresh, resumed := faces.New(config), faces.New(config)
		fresh.LimitMemory(bytes, 0)
		resumed.LimitMemory(bytes, 0)
		shuffle(t, fresh, runner, random, math.MaxInt)
		for _, record := range records {
			must(t, resumed.Replay(record))
		}
		if got := fresh.Outcome(); !got.OutOfMemory {
			if finished++; !reflect.DeepEqual(got, want) || !resumed.Done() || !reflect.DeepEqual(resumed.Outcome(), want) {
				t.Errorf("in %d bytes the outcome differs", bytes)
			}
		}
	}
	if finished < 10 {
		t.Errorf("only %d of the limits were enough", finished)
	}
}

func TestReplayEntersEachResultAsItComes(t *testing.T) {
	config, runner := configFor(t, reducibleSignless(t, 7))
	other := config
	other.Starts++
	random, resumed := rand.New(rand.NewPCG(1, 1)), faces.New(config)
	for _, record := range shuffle(t, faces.New(other), runner, random, 5) {
		must(t, resumed.Replay(record))
	}
	for _, record := range shuffle(t, faces.New(config), runner, random, math.MaxInt) {
		must(t, resumed.Replay(record))
	}
	if progress := resumed.Progress(); progress.Done < 50 || !resumed.Done() || resumed.Progress().Done != progress.Done {
		t.Errorf("the records have left work for later: %+v", progress)
	}
}

func FuzzTasksAndRecords(f *testing.F) {
	compiled := tensortest.Compile(f, &tensor.Definition{Entries: &tensor.Entries{
		Order: 3, Dim: 3, Index: []int32{0, 0, 0, 0, 1, 1, 1, 0, 1, 2, 2, 2}, Value: []float64{1, 2, 3, 4},
	}})
	config := faces.Config{Tensor: compiled, Full: true, Climb: true, Starts: 2, Tol: 1e-7, Journalled: true, Check: compiled.NewEvaluator().CheckZ}
	plan, runner := faces.New(config), work.New(compiled).NewRunner()
	for task, ok := plan.Next(1000); ok; task, ok = plan.Next(1000) {
		f.Add(slices.Clone(task.Body))
		if body, err := runner.Run(f.Context(), task.Kind, task.Body); err != nil || plan.Accept(task.ID, body) != nil {
			f.Fatal("a sound task failed", err)
		}
		f.Add(slices.Clone(plan.TakeRecord()))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		_, _ = runner.Run(t.Context(), messages.KindFaces, body)
		plan := faces.New(config)
		_ = plan.Replay(body)
		plan.Done()
		for _, p := range plan.Outcome().Pairs {
			if _, _, ok := config.Check(p.X); !ok {
				t.Errorf("believed %v", p.X)
			}
		}
	})
}
