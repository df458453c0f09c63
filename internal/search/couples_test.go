package search

import (
	"sync"
	"testing"

	"eigentrace/internal/tracer"
)

func allAtOnce(count int, do func(int)) {
	var all sync.WaitGroup
	for i := range count {
		all.Go(func() { do(i) })
	}
	all.Wait()
}

func requireSoundPairing(t *testing.T, p *pairing) {
	t.Helper()
	gaps, openBySide := 0, [2]int{}
	for from := origin; int(from) < len(p.sides); from++ {
		for start, to := range p.row(from) {
			if gaps += change(false, to.isGap()); to == open && from != origin {
				openBySide[p.sides[from]]++
			}
			if to.isPartner() && p.row(to)[start] != from {
				t.Fatalf("under start %d, %d has the partner %d, which has %d", start, from, to, p.row(to)[start])
			}
		}
	}
	if gaps != p.gaps || openBySide != p.openBySide {
		t.Fatalf("%d gaps and %v open, counted as %d and %v", gaps, openBySide, p.gaps, p.openBySide)
	}
}

func TestCouplesEnteredSideBySideAgreeWhereCurvesJump(t *testing.T) {
	for seed := range uint64(10) {
		w := newWorld(1001)
		config := w.config(true, 5)
		d := newDriver(t, w, config, seed)
		w.tamper = func(c tracer.Curve, from int, end *tracer.Endpoint) {
			if c.InLane && d.random.IntN(10) == 0 {
				*end = w.endpoint(1 - from%2) // many curves meet at the first pair of each sign
			}
		}
		for s := d.search; !s.Done(); requireSoundPairing(t, &s.pairing) {
			var commits []func() ([]byte, error)
			for task, ok := s.Next(300); ok; task, ok = s.Next(300) {
				commits = append(commits, s.Examine(task.ID, w.run(t, task)))
			}
			for _, commit := range commits {
				if _, err := commit(); err != nil {
					t.Fatal(err)
				}
			}
			s.Settle(allAtOnce)
			d.keepRecord()
		}
		for _, s := range []*Search{d.search, d.resume(config).search} {
			if out := s.Outcome(true); !out.Closed || out.Count != w.pairs || out.Stats.Retraced == 0 {
				t.Fatalf("seed %d: %d pairs, %+v, %+v", seed, out.Count, out.Stats, out.Failures)
			}
		}
	}
}
