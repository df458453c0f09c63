package search

import (
	"math"
	"slices"
	"testing"
)

func TestResumingAtAnyMomentGivesTheSameSet(t *testing.T) {
	w := newWorld(201)
	for _, config := range []Config{w.config(true, 2), w.config(false, 50)} {
		for seed := range uint64(10) {
			d := newDriver(t, w, config, seed)
			for !d.steps(1 + d.random.IntN(15)).search.Done() {
				before := d.search.Progress()
				if d = d.resume(config); d.search.Progress() != before {
					t.Fatalf("%+v became %+v", before, d.search.Progress())
				}
			}
			if out := d.finish(); !slices.Equal(w.setOf(out), w.closure(config)) || out.Closed != config.Full {
				t.Fatalf("seed %d: %d pairs", seed, len(out.Pairs))
			}
		}
	}
}

func TestWiderSearchContinuesFromANarrowerOne(t *testing.T) {
	w := newWorld(201)
	capped := w.config(true, 2)
	capped.MaxPairs = 20
	d := newDriver(t, w, w.config(false, 1), 1)
	for _, config := range []Config{w.config(false, 10), w.config(false, 40), capped, w.config(true, 2), w.config(true, 4)} {
		d.finish()
		before := d.search.stats.Curves
		d = d.resume(config)
		out, fresh := d.finish(), newDriver(t, w, config, 1).finish()
		requireOdd(t, out)
		if len(out.Pairs) != len(fresh.Pairs) || out.Closed != fresh.Closed || out.Stats.Curves-before >= fresh.Stats.Curves {
			t.Fatalf("%+v: %d pairs by %d more curves; afresh, %d by %d", config, len(out.Pairs), out.Stats.Curves-before, len(fresh.Pairs), fresh.Stats.Curves)
		}
	}
	if out := d.resume(w.config(false, 1)).finish(); len(out.Pairs) != w.pairs {
		t.Errorf("a narrower search keeps %d of %d pairs", len(out.Pairs), w.pairs)
	}
}

func TestAskingForPointsRetracesOnlyThePrimaryCurves(t *testing.T) {
	w := newWorld(51)
	config := w.config(true, 2)
	d := newDriver(t, w, config, 1)
	before := d.finish().Stats.Curves
	config.Trace = true
	for range 2 {
		d = d.resume(config)
		if out := d.finish(); len(out.Curves) != 5 || out.Stats.Curves != before+5 || !out.Closed {
			t.Fatalf("%d curves kept, %d more traced", len(out.Curves), out.Stats.Curves-before)
		}
	}
}

func FuzzReplay(f *testing.F) {
	w := newWorld(5)
	config := w.config(true, 1)
	config.Trace = true
	d := newDriver(f, w, config, 1)
	d.finish()
	whole := []byte{recordVersion}
	for _, record := range d.records {
		whole = append(whole, record[1:]...)
	}
	f.Add(whole)
	f.Fuzz(func(t *testing.T, record []byte) {
		s := New(config)
		if s.Replay(record) != nil {
			return
		}
		for _, p := range s.Outcome(true).Pairs {
			if _, _, ok := config.Check(p.X); !ok {
				t.Fatalf("%v was not checked", p.X)
			}
		}
	})
}

// The journal names starts by number, so a seed must give the same ones for ever.
func TestStartVectorsAreThoseOfStoredRuns(t *testing.T) {
	config := Config{Dim: 2, Starts: 3, Full: true, Seed: 1}
	for start, want := range []float64{0.004103378785142991, 0.999660794841083, 0.7757900749935204, 0.9999915734176719, 0.004501002891640734} {
		if got := config.StartVector(start)[0]; math.Abs(got-want) > 1e-14 {
			t.Errorf("start %d begins with %v, not %v", start, got, want)
		}
	}
}

func TestSalvageKeepsAllButWhatTouchesTheLoss(t *testing.T) {
	w := newWorld(801)
	config := w.config(true, 2)
	whole := newDriver(t, w, config, 1)
	needed := whole.finish().Stats.Curves
	for seed := range uint64(30) {
		d := newDriver(t, w, config, seed)
		// Some stretches are too short for their numbers to be sure.
		first := d.random.IntN(len(whole.records) / 4)
		lost := []int{first, first + 2 + d.random.IntN(3), d.random.IntN(len(whole.records))}
		records := func(visit func([]byte, bool) error) error {
			for i, record := range whole.records {
				if !slices.Contains(lost, i) {
					if err := visit(record, slices.Contains(lost, i-1)); err != nil {
						return err
					}
				}
			}
			return nil
		}
		flush := func() error {
			if record := d.search.TakeRecord(); record != nil {
				d.records = append(d.records, slices.Clone(record))
			}
			return nil
		}
		saved, err := d.search.Salvage(records, flush)
		if again, _ := d.search.Salvage(records, flush); err != nil || again != (Salvaged{}) || int64(saved.Curves) < needed*8/10 {
			t.Fatalf("lost %v: saved %+v of %d curves, and then %+v: %v", lost, saved, needed, again, err)
		}
		d = d.resume(config)
		requireTrueCouples(t, w, d.search)
		if out := d.finish(); !slices.Equal(w.setOf(out), w.closure(config)) || !out.Closed {
			t.Fatalf("lost %v: %d pairs", lost, out.Count)
		}
	}
}

func requireTrueCouples(t *testing.T, w *world, s *Search) {
	t.Helper()
	number := func(id pairID) int {
		if id == origin {
			return -1
		}
		return w.pairOf(s.regular.Vector(int(id)))
	}
	for start := range s.pairing.starts {
		x := s.config.StartVector(start)
		for id := range pairID(s.regular.Len()) {
			if end := s.pairing.row(id)[start]; end.isPartner() && number(end) != w.partner(x, number(id)) {
				t.Fatalf("under start %d, pair %d has the wrong partner", start, id)
			}
		}
	}
}
