package result

import (
	"strings"
	"testing"

	"eigentrace/internal/linalg"
)

func TestTheSummarySaysHowSureTheLargestPairsAre(t *testing.T) {
	undecided := func(high float64) *Sweep {
		return &Sweep{LambdaAtMost: max(2, high), UndecidedLambda: &[2]float64{0, high}}
	}
	for name, c := range map[string]struct {
		change      func(*Result)
		want, never string
	}{
		"no sweep":        {func(*Result) {}, "lambda = 2 is only the largest found", "rigorous"},
		"a bound":         {func(r *Result) { r.Sweep = undecided(3) }, "largest found; no pair has lambda above 3", "is the largest"},
		"largest is sure": {func(r *Result) { r.Sweep = undecided(1) }, "lambda = 2 is the largest", "only the largest"},
		"stopped with none": {
			func(r *Result) { r.Sweep, r.Pairs, r.Stopped = undecided(3), nil, Signal }, "no pair has lambda above 3", "largest found",
		},
		"exhaustive":     {func(r *Result) { r.Exhaustive = new(true) }, "exhaustive: a rigorous sweep", "largest found"},
		"not exhaustive": {func(r *Result) { r.Exhaustive = new(false) }, "unknown", "exhaustive"},
		"top is proved":  {func(r *Result) { r.Complete, r.Options.Top = Proved, 1 }, "no unlisted pair has a larger", "no other"},
		"fewer than top": {func(r *Result) { r.Complete, r.Options.Top = Proved, 2 }, "there is no other", "unlisted"},
		"above a floor":  {func(r *Result) { r.Complete, r.Options.MinLambda = Proved, 1.5 }, "no other nonnegative Z-eigenpair with lambda >= 1.5", "signs"},
		"none above":     {func(r *Result) { r.Pairs, r.Options.MinLambda = nil, 9 }, "Found no Z-eigenpair with lambda >= 9", "before the run ended"},
		"many faces":     {func(r *Result) { r.Faces = &Faces{Searched: 9} }, "too many faces", "closed"},
		"null pairs": {
			func(r *Result) { r.NullSupports = &NullSupports{Supports: [][]int{{1, 3}, {2, 7}}, All: true} }, "within {a, c} or {b}", "another set",
		},
		"more null pairs": {func(r *Result) { r.NullSupports = &NullSupports{Supports: [][]int{{1, 3}}} }, "{a, c} or another set", "closed"},
	} {
		r := &Result{
			Problem: Z, Dim: 3, Labels: []string{"a", "b", "c"}, Complete: Unknown, Stopped: Done, Degree: new(1),
			Options: Options{Search: SearchFull}, Pairs: []Pair{{Lambda: 2, X: []float64{1, 0, 0}, Sign: new(linalg.Plus)}},
		}
		c.change(r)
		got := r.Finding()
		for _, s := range r.Statements() {
			got += "\n" + s.Text
		}
		if !strings.Contains(got, c.want) || strings.Contains(got, c.never) {
			t.Errorf("%s: want %q and not %q in\n%s", name, c.want, c.never, got)
		}
	}
}
