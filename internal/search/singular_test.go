package search

import (
	"slices"
	"testing"

	"eigentrace/internal/tracer"
)

func TestAPairThatIsAlsoRegularIsNotListedAsSingular(t *testing.T) {
	out := Outcome{Count: 5, Classes: [...]int{tracer.Plus: 2, tracer.Multiple: 3, tracer.Continuum: 0}, Pairs: []Pair{
		{X: []float64{1, 0}, Class: tracer.Multiple, Lambda: 1},
		{X: []float64{1, 0}, Class: tracer.Plus, Lambda: 2},
		{X: []float64{1e-12, 1}, Class: tracer.Plus, Lambda: 3},
		{X: []float64{0, 1}, Class: tracer.Multiple, Lambda: 4},
		{X: []float64{0.6, 0.8}, Class: tracer.Multiple, Lambda: 5},
	}}
	out.DropSingularCopies()
	if out.Count != 4 || out.Classes[tracer.Multiple] != 2 || slices.ContainsFunc(out.Pairs, func(p Pair) bool { return p.Lambda == 1 }) {
		t.Errorf("got %+v", out)
	}
}

func TestSingularCopyIsDroppedFromAListingToo(t *testing.T) {
	w := newWorld(21)
	s := New(w.config(false, 1))
	for pair, classes := range [][]tracer.Class{{tracer.Plus, tracer.Multiple}, {tracer.Multiple}, {tracer.Minus}} {
		for _, class := range classes {
			if _, err := s.Offer(w.vector(pair), class); err != nil {
				t.Fatal(err)
			}
		}
	}
	out := s.OutcomeListedAbove(0, false)
	out.DropSingularCopies()
	if classes, _ := out.Listing.Count(); out.Count != 3 || classes != out.Classes || out.Listing.At(0, nil).Class != tracer.Plus {
		t.Errorf("%d pairs, of the classes %v, and listed %v", out.Count, out.Classes, classes)
	}
}
