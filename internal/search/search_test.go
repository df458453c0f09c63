package search

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"eigentrace/internal/tracer"
)

func TestSetDependsOnTheStartsAloneHoweverResultsArrive(t *testing.T) {
	w := newWorld(201)
	for _, config := range []Config{w.config(true, 2), w.config(true, 0), w.config(false, 30), w.config(false, 1)} {
		var growth []Growth
		for seed := range uint64(20) {
			out := newDriver(t, w, config, seed).finish()
			requireOdd(t, out)
			if !slices.Equal(w.setOf(out), w.closure(config)) || !out.Finished || out.Closed != config.Full || len(out.Failures) > 0 {
				t.Fatalf("seed %d, %+v: %d pairs, want %d; %+v", seed, config, len(out.Pairs), len(w.closure(config)), out.Failures)
			}
			if growth == nil {
				growth = out.Growth
			}
			if last := growth[len(growth)-1]; !slices.Equal(growth, out.Growth) || last != (Growth{config.startCount(), len(out.Pairs)}) {
				t.Fatalf("seed %d: growth %v, and before %v", seed, out.Growth, growth)
			}
		}
	}
}

func TestGrowthCountsWhatEachFurtherStartLeadsTo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		const starts, pairs = 6, 60
		p := newPairing(starts)
		for range pairs {
			p.addPair(0)
		}
		for start := range int32(starts) {
			ends := random.Perm(pairs + 1)[:2*random.IntN(pairs/2)]
			for couple := range slices.Chunk(ends, 2) {
				a, b := pairID(couple[0])+origin, pairID(couple[1])+origin
				*p.slot(curveID{start, a}), *p.slot(curveID{start, b}) = b, a
			}
		}
		first, seen := random.IntN(starts), []pairID{origin}
		for used, got := range p.reached(first) {
			for i := 0; i < len(seen); i++ {
				for k := range used + 1 {
					if to := p.row(seen[i])[(first+k)%starts]; to >= 0 && !slices.Contains(seen, to) {
						seen = append(seen, to)
					}
				}
			}
			if got != len(seen)-1 {
				t.Fatalf("%d starts lead to %d pairs, and not %d", used+1, len(seen)-1, got)
			}
		}
	}
}

func TestCouplesAreSeldomTracedFromBothEnds(t *testing.T) {
	w := newWorld(4001)
	out := newDriver(t, w, w.config(true, 2), 1).finish()
	if needed := int64(out.Starts * (len(out.Pairs) + 1) / 2); out.Stats.Curves < needed || out.Stats.Curves > needed*102/100 {
		t.Errorf("%d curves for %d couples", out.Stats.Curves, needed)
	}
}

func TestStoppingAtAnyMomentLeavesAnOddSet(t *testing.T) {
	w := newWorld(301)
	for _, config := range []Config{w.config(true, 2), w.config(false, 200)} {
		for steps := 0; steps < 200; steps += 3 {
			d := newDriver(t, w, config, uint64(steps)).steps(steps)
			if cut := d.search.Outcome(true); len(cut.Pairs) > 0 {
				requireOdd(t, cut)
			}
			found := d.search.count()
			d.search.WindDown()
			out := d.finish()
			requireOdd(t, out)
			if len(out.Pairs) < found || out.Withheld != 0 || out.Closed && !out.Finished {
				t.Fatalf("after %d steps: %d of %d pairs, %d withheld", steps, len(out.Pairs), found, out.Withheld)
			}
		}
	}
}

func TestMaxPairsGivesTheLargestOddSetWithinIt(t *testing.T) {
	w := newWorld(301)
	for most := 1; most < 60; most++ {
		config := w.config(true, 2)
		config.MaxPairs = most
		out := newDriver(t, w, config, uint64(most)).finish()
		requireOdd(t, out)
		if len(out.Pairs) != most-1+most%2 || out.Finished || out.Closed || !out.ReachedMaxPairs {
			t.Fatalf("at most %d: %d pairs, %+v", most, len(out.Pairs), out.Finished)
		}
	}
}

func TestTasksStaySmallNearMaxPairs(t *testing.T) {
	const starts, units = 197, 1024
	for most, want := range map[int]int{0: starts + worldDim, 50: (starts + worldDim) / 2} {
		config := newWorld(1).config(true, starts)
		config.MaxPairs = most
		if task, _ := New(config).Next(units); task.Units != want {
			t.Errorf("with at most %d pairs the first task has %d curves, want %d", most, task.Units, want)
		}
	}
}

func TestJumpsAreNoticedAndRetraced(t *testing.T) {
	for seed := range uint64(40) {
		w := newWorld(101)
		config := w.config(true, 2)
		d := newDriver(t, w, config, seed)
		w.tamper = func(c tracer.Curve, _ int, end *tracer.Endpoint) {
			if c.RetryLevel < 2 && d.random.IntN(25) == 0 {
				*end = w.endpoint(d.random.IntN(w.pairs))
			}
		}
		out := d.finish()
		if !out.Closed || out.Stats.Retraced == 0 || !slices.Equal(w.setOf(out), w.closure(config)) {
			t.Fatalf("seed %d: %d pairs, %+v, %+v", seed, len(out.Pairs), out.Stats, out.Failures)
		}
		if again := d.resume(config); !again.search.Done() || !again.finish().Closed {
			t.Fatalf("seed %d: the records do not give the finished search", seed)
		}
	}
}

// Where two curves pass close by, each can jump to the other from either end.
func TestCurvesThatSwapAtEveryLowerLevelAreSetRight(t *testing.T) {
	for seed := range uint64(200) {
		w := newWorld(41)
		config := w.config(true, 2)
		d, start := newDriver(t, w, config, seed), config.StartVector(1)
		one, other := 1+2*d.random.IntN(10), 21+2*d.random.IntN(10)
		swapped := map[int]int{one: w.partner(start, other), other: w.partner(start, one), w.partner(start, one): other, w.partner(start, other): one}
		w.tamper = func(c tracer.Curve, from int, end *tracer.Endpoint) {
			to, near := swapped[from]
			switch {
			case !near || c.Start[0] != start[0] || c.RetryLevel == maxLevel:
			case from == one || from == w.partner(start, one):
				*end = tracer.Endpoint{Status: tracer.StepTooSmall}
			default:
				*end = w.endpoint(to)
			}
		}
		if out := d.finish(); !out.Closed {
			t.Fatalf("seed %d: %+v", seed, out.Failures)
		}
	}
}

func TestCurveThatLostAConflictIsTracedAgainOnlyFromAnOlderRecord(t *testing.T) {
	w := newWorld(21)
	w.tamper = func(_ tracer.Curve, from int, end *tracer.Endpoint) {
		if from >= 0 && end.Status == tracer.Arrived {
			*end = w.endpoint(1 - from%2)
		}
	}
	d := newDriver(t, w, w.config(false, 30), 1)
	failed := d.finish().Failures
	if same := d.resume(w.config(false, 30)).search; len(failed) == 0 || !same.Done() || len(same.failures) == 0 {
		t.Errorf("the failures %v have not stayed", failed)
	}
	stored := func(why reason) []byte { return append([]byte{byte(len(why))}, why...) }
	for i, record := range d.records {
		d.records[i] = bytes.ReplaceAll(record, stored(storedConflict), stored(reasonConflict))
	}
	if d.resume(w.config(false, 30)).search.Done() {
		t.Error("nothing is left to trace after the older records")
	}
}

func TestJumpOfTheFirstStartsPrimaryCurveIsMended(t *testing.T) {
	w := newWorld(41)
	config := w.config(false, 200)
	first := config.StartVector(firstStart)
	w.tamper = func(c tracer.Curve, from int, end *tracer.Endpoint) {
		if from < 0 && c.Start[0] == first[0] && c.RetryLevel < maxLevel {
			*end = w.endpoint((w.partner(first, from) + 2) % (w.pairs + 1))
		}
	}
	for seed := range uint64(20) {
		config.Starts = 10 + 10*int(seed)
		out := newDriver(t, w, config, seed).finish()
		if requireOdd(t, out); len(out.Failures) > 0 {
			t.Fatalf("%d starts: %v", config.Starts, out.Failures)
		}
	}
}

func TestCurveThatFailsFromBothEndsIsCounted(t *testing.T) {
	for ends, failed := range map[int]int64{1: 0, 2: 2} {
		w := newWorld(51)
		config := w.config(true, 2)
		start := config.StartVector(1)
		w.tamper = func(c tracer.Curve, from int, end *tracer.Endpoint) {
			if c.Start[0] == start[0] && (from == 7 || ends == 2 && from == w.partner(start, 7)) {
				*end = tracer.Endpoint{Status: tracer.StepTooSmall}
			}
		}
		d := newDriver(t, w, config, 1)
		for _, out := range []Outcome{d.finish(), d.resume(config).finish()} {
			want := []Failure{{tracer.StepTooSmall.String(), failed}}[:min(1, failed)]
			if !slices.Equal(out.Failures, want) || out.Closed != (failed == 0) || !out.Finished {
				t.Errorf("failing from %d ends: %+v, closed %v", ends, out.Failures, out.Closed)
			}
		}
	}
}

func TestOnlyABoundaryPairMayHaveNoCurve(t *testing.T) {
	for _, lastEntry := range []float64{0, 1e-40} {
		w := newWorld(21)
		w.tamper = func(_ tracer.Curve, from int, end *tracer.Endpoint) {
			if end.X[2] = lastEntry; from >= 0 {
				end.Status = tracer.NoCurve
			}
		}
		config := w.config(true, 2)
		config.Check = func([]float64) (float64, float64, bool) { return 1, 0, true }
		if out := newDriver(t, w, config, 1).finish(); out.Closed != (lastEntry == 0) {
			t.Errorf("last entry %g: closed %v, failures %v", lastEntry, out.Closed, out.Failures)
		}
	}
}

func TestEndlessConflictEndsAsAFailure(t *testing.T) {
	w := newWorld(21)
	w.tamper = func(_ tracer.Curve, from int, end *tracer.Endpoint) {
		if from%2 == 1 {
			*end = w.endpoint(0)
		}
	}
	if out := newDriver(t, w, w.config(true, 2), 1).finish(); out.Closed || len(out.Failures) == 0 {
		t.Errorf("closed %v, failures %v", out.Closed, out.Failures)
	}
}

func TestFalseOrMalformedResultIsRefusedAndTheTaskStaysOut(t *testing.T) {
	w := newWorld(11)
	s := New(w.config(false, 1))
	task, _ := s.Next(1)
	good := w.run(t, task)
	w.tamper = func(_ tracer.Curve, _ int, end *tracer.Endpoint) { end.X = []float64{0.6, 0, 0.8} }
	for _, body := range [][]byte{w.run(t, task), nil, good[:len(good)-1], append(slices.Clone(good), 0)} {
		if err := s.Accept(task.ID, body); err == nil || s.Done() || s.stats.Curves != 0 {
			t.Fatalf("%v was believed", body)
		}
	}
	if err := s.Accept(task.ID, good); err != nil || !s.Done() || len(s.Outcome(true).Pairs) != 1 {
		t.Fatalf("the true result gives %v", err)
	}
}

func TestAbandonedTaskFailsItsCurvesUntilResumed(t *testing.T) {
	w := newWorld(51)
	config := w.config(false, 20)
	d := newDriver(t, w, config, 1).steps(1)
	task, _ := d.search.Next(3)
	d.search.Abandon(task.ID)
	if out := d.finish(); !slices.Equal(out.Failures, []Failure{{string(reasonSetAside), int64(task.Units)}}) {
		t.Errorf("failures %v", out.Failures)
	}
	if out := d.resume(config).finish(); len(out.Failures) > 0 || !slices.Equal(w.setOf(out), w.closure(config)) {
		t.Errorf("resumed: %v, failures %v", w.setOf(out), out.Failures)
	}
}

func TestManyStartsKeepNoStateOfTheirOwn(t *testing.T) {
	w := newWorld(3)
	config := w.config(false, 100_000)
	config.Journalled = false
	w.tamper = func(tracer.Curve, int, *tracer.Endpoint) { clear(w.pairings) }
	s := New(config)
	for !s.Done() {
		task, _ := s.Next(500)
		if err := s.Accept(task.ID, w.run(t, task)); err != nil {
			t.Fatal(err)
		}
	}
	held := len(s.lowestStart) + len(s.schedule.spare) + s.pairing.table.Len() + s.facts.Len() + len(s.record.events)
	if out := s.Outcome(true); held > 12 || out.Starts != 100_000 || len(out.Growth) > 3 {
		t.Errorf("%d things held after %d starts, growth %v", held, out.Starts, out.Growth)
	}
}

func TestContinuumEndsTheSearchWithTheSameFewPoints(t *testing.T) {
	w := newWorld(1)
	config := w.config(false, 100_000)
	config.Check = func([]float64) (float64, float64, bool) { return 1, 0, true }
	w.tamper = func(c tracer.Curve, _ int, end *tracer.Endpoint) {
		*end = tracer.Endpoint{X: c.Start, Class: tracer.Continuum}
	}
	var first []Pair
	for seed := range uint64(5) {
		out := newDriver(t, w, config, seed).finish()
		if first == nil {
			first = out.Pairs
		}
		same := slices.EqualFunc(first, out.Pairs, func(p, q Pair) bool { return slices.Equal(p.X, q.X) })
		if len(out.Pairs) != pointsOfOneLambda || out.Starts > 200 || !out.Finished || !same {
			t.Fatalf("seed %d: %d points from %d starts, the same: %v", seed, len(out.Pairs), out.Starts, same)
		}
	}
}

func TestCopiesOfAMultiplePairAreOne(t *testing.T) {
	w := newWorld(1)
	w.tamper = func(c tracer.Curve, _ int, end *tracer.Endpoint) {
		end.Class = tracer.Multiple
		end.X[0] += 1e-5 * c.Start[0]
	}
	out := newDriver(t, w, w.config(true, 9), 1).finish()
	if len(out.Pairs) != 1 || out.Closed || out.Stats.Curves != 12 {
		t.Errorf("%d pairs from %d curves, closed %v", len(out.Pairs), out.Stats.Curves, out.Closed)
	}
}

func TestOfferedPairIsCheckedJournalledAndGivenItsPartner(t *testing.T) {
	w := newWorld(201)
	config := w.config(false, 1)
	d := newDriver(t, w, config, 1)
	stranger := w.endpoint((w.setOf(d.finish())[0] + 2) % w.pairs)
	if added, err := d.search.Offer([]float64{0, 0, 1}, tracer.Plus); added || err == nil {
		t.Fatalf("a false pair: added %v, error %v", added, err)
	}
	for _, want := range []bool{true, false} {
		if added, err := d.search.Offer(stranger.X, stranger.Class); added != want || err != nil {
			t.Fatalf("added %v, want %v: %v", added, want, err)
		}
	}
	requireOdd(t, d.finish())
	if out := d.resume(config).finish(); len(out.Pairs) != 3 {
		t.Errorf("%d pairs after a resume", len(out.Pairs))
	}
}
