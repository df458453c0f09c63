package search

import (
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"eigentrace/internal/messages"
	"eigentrace/internal/platform/spill"
	"eigentrace/internal/testutil/searchtest"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

// An exchange runs a search as a cluster does: results come as sketches, many are examined
// at once, and a worker may die between its two steps, or trace a task beside another.
type exchange struct {
	t      testing.TB
	world  *searchtest.World
	search *Search
	random *rand.Rand
	// faults is the chance of each fault.
	faults  float64
	posts   []post
	records [][]byte
	// supplied counts the bytes of the vectors that were asked for.
	supplied int
}

type post struct {
	task   messages.Task
	result *curvewire.Result
	body   []byte
}

func sketchConfig() Config {
	return Config{
		Dim: searchtest.Dim, Full: true, Starts: 7, Seed: 1, Tol: 1e-7, Journalled: true,
		Check: searchtest.Check, NewCheck: func() CheckOfFour { return oneByOne(searchtest.Check) },
	}
}

func newExchange(t testing.TB, couples int, config Config, seed uint64) *exchange {
	return &exchange{t: t, world: searchtest.NewWorld(couples), search: New(config), random: rand.New(rand.NewPCG(seed, 0))}
}

func (x *exchange) trace(task messages.Task) {
	result, _ := x.world.Trace(x.t, task.Body)
	body := result.Sketch()
	if x.random.Float64() < x.faults {
		body = result.Whole()
	}
	x.posts = append(x.posts, post{task, result, body})
}

func (x *exchange) round() {
	for len(x.posts) < 6 {
		task, encode, ok := x.search.Draft(1 + x.random.IntN(200))
		if !ok {
			break
		}
		task.Body = encode()
		if x.trace(task); x.random.Float64() < x.faults {
			x.trace(task)
		}
	}
	if len(x.posts) == 0 {
		x.t.Fatal("the search is not done, yet has no task")
	}
	x.random.Shuffle(len(x.posts), func(i, j int) { x.posts[i], x.posts[j] = x.posts[j], x.posts[i] })
	count := 1 + x.random.IntN(len(x.posts))
	come, commits := slices.Clone(x.posts[:count]), make([]func() ([]byte, error), count)
	x.posts = x.posts[count:]
	allAtOnce(count, func(i int) { commits[i] = x.search.Examine(come[i].task.ID, come[i].body) })
	for i, p := range come {
		wanted, err := commits[i]()
		switch {
		case err != nil:
			x.t.Fatal(err)
		case len(wanted) == 0:
		case x.random.Float64() < x.faults:
			x.trace(p.task)
		default:
			if p.body, err = p.result.Supply(wanted); err != nil {
				x.t.Fatal(err)
			}
			x.posts, x.supplied = append(x.posts, p), x.supplied+len(p.body)
		}
	}
	x.search.Settle(allAtOnce)
	if record := x.search.TakeRecord(); record != nil {
		x.records = append(x.records, slices.Clone(record))
	}
}

func (x *exchange) finish() Outcome {
	for !x.search.Done() {
		x.round()
	}
	return x.search.Outcome(true)
}

func (x *exchange) replayed(config Config) (*Search, error) {
	s := New(config)
	for _, record := range x.records {
		if err := s.Replay(record); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func TestSketchedResultsGiveTheSameSetWhateverTheFaults(t *testing.T) {
	for seed := range uint64(20) {
		config := sketchConfig()
		if seed%2 == 0 {
			config.NewCheck = nil
		}
		x := newExchange(t, 300, config, seed)
		x.faults = 0.3
		out := x.finish()
		requireOdd(t, out)
		if out.Count != x.world.Pairs() || !out.Closed || out.Stats.Retraced > 0 {
			t.Fatalf("seed %d: %d of %d pairs, %+v", seed, out.Count, x.world.Pairs(), out.Stats)
		}
		again, err := x.replayed(config)
		if err != nil || !again.Done() || again.pairing.firstPaired != x.search.pairing.firstPaired || x.search.pairing.openBySide != [2]int{} {
			t.Fatalf("seed %d: the records do not give the finished search: %v", seed, err)
		}
	}
}

func TestFewVectorsAreSentTwice(t *testing.T) {
	x := newExchange(t, 3000, sketchConfig(), 1)
	out := x.finish()
	if vectors := x.supplied / (8 * searchtest.Dim); vectors < out.Count/2 || vectors > out.Count*12/10 {
		t.Errorf("%d vectors were sent for %d pairs", vectors, out.Count)
	}
}

func TestSketchAloneIsNoResult(t *testing.T) {
	w, s := searchtest.NewWorld(50), New(sketchConfig())
	task, result := firstSecondaries(t, w, s)
	before := s.count()
	if err := s.Accept(task.ID, result.Sketch()); err == nil || s.count() > before {
		t.Fatalf("%d pairs from sketches: %v", s.count()-before, err)
	}
	if err := s.Accept(task.ID, result.Whole()); err != nil || s.count() == before {
		t.Fatalf("no pair from vectors: %v", err)
	}
}

// firstSecondaries traces the primary curves, and returns the next task with its result.
func firstSecondaries(t *testing.T, w *searchtest.World, s *Search) (messages.Task, *curvewire.Result) {
	t.Helper()
	for {
		task, _ := s.Next(1 << 12)
		result, _ := w.Trace(t, task.Body)
		if s.pairing.originGaps == 0 {
			return task, result
		}
		if err := s.Accept(task.ID, result.Whole()); err != nil {
			t.Fatal(err)
		}
	}
}

func TestWorkersThatNumberTheirEndsDifferentlyAreKeptApart(t *testing.T) {
	for winner := range 2 {
		w, s := searchtest.NewWorld(500), New(sketchConfig())
		task, forwards := firstSecondaries(t, w, s)
		w.Backwards = true
		backwards, _ := w.Trace(t, task.Body)
		var supplies [2][]byte
		for i, result := range []*curvewire.Result{forwards, backwards} {
			wanted, _ := s.Examine(task.ID, result.Sketch())()
			supplies[i], _ = result.Supply(wanted)
		}
		if err := s.Accept(task.ID, supplies[winner]); err != nil || len(s.schedule.outstanding) > 0 {
			t.Fatal(err)
		}
		for _, a := range s.schedule.spare[0].attempts {
			want := w.Partner(s.config.StartVector(int(a.start)), w.Number(s.regular.Vector(int(a.from))))
			if got := s.pairing.farEnd(a.curveID); got < 0 || w.Number(s.regular.Vector(int(got))) != want {
				t.Fatalf("worker %d: curve %v has the wrong partner", winner, a)
			}
		}
	}
}

func TestDamagedResultInAnyFormNeverAddsAFalsePair(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 3000 {
		w, s := searchtest.NewWorld(20), New(sketchConfig())
		task, result := firstSecondaries(t, w, s)
		wanted, _ := s.Examine(task.ID, result.Sketch())()
		supplied, _ := result.Supply(wanted)
		body := [][]byte{result.Whole(), result.Sketch(), supplied}[trial%3]
		if at := random.IntN(len(body)); trial%4 == 0 {
			body = body[:at]
		} else {
			body[at] ^= byte(1 + random.IntN(255))
		}
		if _, err := s.Examine(task.ID, body)(); err != nil && len(s.schedule.outstanding) == 0 {
			t.Fatalf("trial %d: a refused task is no longer out", trial)
		}
		for id := range s.regular.Len() {
			if _, _, ok := searchtest.Check(s.regular.Vector(id)); !ok {
				t.Fatalf("trial %d: a false pair was taken", trial)
			}
		}
	}
}

func TestListingFromTheDiskIsTheSetInOrder(t *testing.T) {
	config, file := sketchConfig(), spill.New(t.TempDir(), "", searchtest.Dim)
	defer file.Close()
	config.Starts, config.Store = 0, file
	x := newExchange(t, 30_000, config, 1) // enough to reach the disk
	x.finish()
	list := x.search.OutcomeListedAbove(0, true).Listing
	if list.Len() != x.world.Pairs() {
		t.Fatalf("%d of %d pairs", list.Len(), x.world.Pairs())
	}
	for rank := range list.Len() {
		if p := list.At(rank, nil); !slices.Equal(p.X, x.world.Vector(rank)) || p.Lambda != p.X[0] || int(p.Class) != rank%2 {
			t.Fatalf("rank %d has %+v", rank, p)
		}
	}
	scanned := map[int]bool{}
	list.Scan(func(p Pair) { scanned[x.world.Number(p.X)] = int(p.Class) == x.world.Number(p.X)%2 })
	if len(scanned) != list.Len() || slices.Contains(slices.Collect(maps.Values(scanned)), false) {
		t.Errorf("a scan gave %d pairs, or a wrong sign", len(scanned))
	}
}

func TestSearchStopsOddWithinItsCapacityAndGoesOnWithMore(t *testing.T) {
	const mostInTask = 200
	for _, capacity := range []int{64, 500, 2000} {
		config := sketchConfig()
		config.Capacity = capacity
		x := newExchange(t, 3000, config, 1)
		out := x.finish()
		requireOdd(t, out)
		if !out.OutOfMemory || out.Finished || x.search.count() > capacity+mostInTask || out.Count < capacity/8 {
			t.Fatalf("capacity %d: %d pairs found, and %d listed", capacity, x.search.count(), out.Count)
		}
		if same, err := x.replayed(config); err != nil || !same.Done() || same.Outcome(true).Count != out.Count {
			t.Fatalf("capacity %d: a resume gives another result: %v", capacity, err)
		}
		var err error
		if x.search, err = x.replayed(sketchConfig()); err != nil {
			t.Fatal(err)
		}
		if x.posts = nil; x.finish().Count != x.world.Pairs() {
			t.Fatalf("capacity %d: with more, the search does not find all", capacity)
		}
	}
}

func TestRecordsFarOverTheCapacityAreRefused(t *testing.T) {
	config := sketchConfig()
	config.Starts = 0
	x := newExchange(t, 20_000, config, 1)
	x.finish()
	config.Capacity = 100
	if _, err := x.replayed(config); !errors.Is(err, ErrNoRoom) {
		t.Errorf("got %v", err)
	}
}

func TestSearchThatIsFullFromTheOutsetStillListsAPair(t *testing.T) {
	config := sketchConfig()
	config.Capacity = 4
	x := newExchange(t, 50, config, 1)
	for pair := range 6 {
		if _, err := x.search.Offer(x.world.Vector(pair), tracer.Class(pair%2)); err != nil {
			t.Fatal(err)
		}
	}
	requireOdd(t, x.finish())
}
