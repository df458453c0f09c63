package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

// A world stands in for a tensor of dimension 3, whose degree is +1. Its pairs are
// points of an arc, the even ones of sign +1, and each start pairs them off at random.
type world struct {
	pairs int
	// tamper, if set, may spoil the endpoint of a curve from pair from, or from -1.
	tamper   func(c tracer.Curve, from int, end *tracer.Endpoint)
	pairings map[float64]map[int]int
}

const worldDim = 3

func newWorld(pairs int) *world { return &world{pairs: pairs, pairings: map[float64]map[int]int{}} }

func (w *world) vector(pair int) []float64 {
	sin, cos := math.Sincos(float64(pair+1) / float64(w.pairs+1))
	return []float64{cos, sin, 0}
}

func (w *world) pairOf(x []float64) int {
	return int(math.Round(math.Atan2(x[1], x[0])*float64(w.pairs+1))) - 1
}

func (w *world) endpoint(pair int) tracer.Endpoint {
	return tracer.Endpoint{X: w.vector(pair), Class: tracer.Class(pair % 2), Steps: 1, Evaluations: 2}
}

func (w *world) config(full bool, starts int) Config {
	return Config{Dim: worldDim, Full: full, Starts: starts, Seed: 1, Tol: 1e-7, Journalled: true, Check: func(x []float64) (float64, float64, bool) {
		return x[0], 0, x[2] == 0
	}}
}

func (w *world) partner(start []float64, from int) int {
	if w.pairings[start[0]] == nil {
		pairing := map[int]int{}
		for k, plus := range rand.New(rand.NewPCG(math.Float64bits(start[0]), 0)).Perm(w.pairs/2 + 1) {
			pairing[2*k-1], pairing[2*plus] = 2*plus, 2*k-1
		}
		w.pairings[start[0]] = pairing
	}
	return w.pairings[start[0]][from]
}

func (w *world) run(t testing.TB, task messages.Task) []byte {
	t.Helper()
	decoded, err := new(curvewire.CurveDecoder).Decode(task.Body, worldDim)
	curves := decoded.Curves
	if err != nil || len(curves) != task.Units {
		t.Fatalf("a task of %d units holds %d curves: %v", task.Units, len(curves), err)
	}
	result := curvewire.NewResult(worldDim)
	result.Begin(decoded)
	for i, c := range slices.Backward(curves) {
		from := -1
		if c.From != nil {
			from = w.pairOf(c.From)
		}
		end := tracer.Endpoint{Status: tracer.Returned}
		if to := w.partner(c.Start, from); to >= 0 {
			end = w.endpoint(to)
		}
		if c.Record {
			end.Path = &tracer.Path{TurningPoints: []float64{c.Start[0]}}
		}
		if w.tamper != nil {
			w.tamper(c, from, &end)
		}
		result.Add(i, &end)
	}
	return result.Whole()
}

// A driver feeds a search as an unreliable queue would: many tasks are out at once,
// and their results come in any order, some twice, and some only after a loss.
type driver struct {
	t       testing.TB
	world   *world
	search  *Search
	random  *rand.Rand
	out     []messages.Task
	records [][]byte
}

func newDriver(t testing.TB, w *world, config Config, seed uint64) *driver {
	return &driver{t: t, world: w, search: New(config), random: rand.New(rand.NewPCG(seed, 0))}
}

func (d *driver) step() {
	for len(d.out) < 6 {
		task, ok := d.search.Next(1 + d.random.IntN(9))
		if !ok {
			break
		}
		task.Body = slices.Clone(task.Body)
		d.out = append(d.out, task)
	}
	if len(d.out) == 0 {
		d.t.Fatal("the search is not done, yet has no task")
	}
	i := d.random.IntN(len(d.out))
	fate := d.random.IntN(5)
	if fate == 0 {
		return
	}
	if err := d.search.Accept(d.out[i].ID, d.world.run(d.t, d.out[i])); err != nil {
		d.t.Fatal(err)
	}
	if fate > 1 {
		d.out = slices.Delete(d.out, i, i+1)
	}
	d.keepRecord()
}

func (d *driver) keepRecord() {
	if record := d.search.TakeRecord(); record != nil {
		d.records = append(d.records, slices.Clone(record))
	}
}

func (d *driver) steps(count int) *driver {
	for ; count > 0 && !d.search.Done(); count-- {
		d.step()
	}
	return d
}

func (d *driver) finish() Outcome {
	if !d.steps(1_000_000).search.Done() {
		d.t.Fatal("the search does not end")
	}
	return d.search.Outcome(true)
}

// resume starts a new search from the records so far.
func (d *driver) resume(config Config) *driver {
	next := newDriver(d.t, d.world, config, d.random.Uint64())
	next.records = slices.Clone(d.records)
	for _, record := range d.records {
		if err := next.search.Replay(record); err != nil {
			d.t.Fatal(err)
		}
	}
	return next
}

func (w *world) setOf(out Outcome) (set []int) {
	for _, p := range out.Pairs {
		set = append(set, w.pairOf(p.X))
	}
	slices.Sort(set)
	return set
}

// closure finds, by plain repetition, the set that a search must find.
func (w *world) closure(config Config) (set []int) {
	for start := range config.startCount() {
		set = append(set, w.partner(config.StartVector(start), -1))
	}
	for size := -1; size != len(set); {
		size = len(set)
		for start := range config.startCount() {
			if start != firstStart && !config.Full {
				break
			}
			x := config.StartVector(start)
			for _, from := range set {
				if to := w.partner(x, from); to >= 0 && !slices.Contains(set, to) {
					set = append(set, to)
				}
			}
		}
	}
	slices.Sort(set)
	return slices.Compact(set)
}

func requireOdd(t testing.TB, out Outcome) {
	t.Helper()
	degree := 0
	for _, p := range out.Pairs {
		degree += int(p.Class.Sign())
	}
	if len(out.Pairs)%2 != 1 || degree != 1 {
		t.Fatalf("%d pairs whose signs sum to %d", len(out.Pairs), degree)
	}
}
