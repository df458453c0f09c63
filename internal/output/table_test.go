package output

import (
	"cmp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"eigentrace/internal/result"

	"pgregory.net/rapid"

	"eigentrace/internal/linalg"
	"eigentrace/internal/testutil/seeded"
)

func table(t *testing.T, r *result.Result) string {
	t.Helper()
	return string(written(t, writeTable, r))
}

func TestTableClaimsNoMoreThanIsKnown(t *testing.T) {
	for name, c := range map[string]struct {
		change      func(*result.Result)
		want, never string
	}{
		"closed":        {func(*result.Result) {}, "evidence and not proof", "proved"},
		"degree holds":  {func(*result.Result) {}, "check passed: the signs sum to -1", "FAILED"},
		"degree fails":  {func(r *result.Result) { r.Degree = new(1) }, "CHECK FAILED", "passed"},
		"reducible":     {func(r *result.Result) { r.ExpectedDegree = nil }, "no value is promised", "passed"},
		"no signs":      {func(r *result.Result) { r.Degree = nil }, "not checked", "passed"},
		"singular":      {func(r *result.Result) { r.Pairs[0].Sign = new(linalg.Zero) }, "1 singular pair", "passed"},
		"boundary":      {func(r *result.Result) { r.Pairs[0].X[0] = 0 }, "1,200 positive, 1 with zero entries", "1,201 positive"},
		"proved":        {func(r *result.Result) { r.Complete = result.Proved }, "proved: there is no other", "closed"},
		"odd":           {func(r *result.Result) { r.Complete, r.Options.Search = result.Unknown, "odd" }, "there may be more", "closed"},
		"stopped":       {func(r *result.Result) { r.Complete, r.Stopped = result.Unknown, result.Signal }, "partial result", "closed"},
		"nothing":       {func(r *result.Result) { r.Pairs, r.Stopped = nil, result.TimeLimit }, "Found no Z-eigenpair", "Degree"},
		"proof is open": {func(r *result.Result) { r.Options.Prove, r.Proof = true, &result.Proof{Undecided: "3 boxes"} }, "left undecided: 3 boxes", "proved"},
		"uncertified": {
			func(r *result.Result) {
				r.Options.Certify, r.Pairs[0].Certified, r.Pairs[1].Uncertified = true, new(true), "singular"
			},
			"1 of 1,201 pairs, in interval arithmetic; not pair 2: singular", "proved",
		},
		"failures": {
			func(r *result.Result) {
				r.Stats.Failed, r.Stats.Failures = 2, []result.Failure{{Reason: "stalled", Curves: 2}}
			},
			"2 curves FAILED (stalled: 2)", "none failed",
		},
	} {
		r := sample(1201, 3)
		r.Degree, r.ExpectedDegree, r.Complete, r.Options.Search = new(-1), new(-1), result.Closed, "full"
		c.change(r)
		if got := strings.Join(strings.Fields(table(t, r)), " "); !strings.Contains(got, c.want) || strings.Contains(got, c.never) {
			t.Errorf("%s: want %q and not %q in\n%s", name, c.want, c.never, got)
		}
	}
}

func TestTableKeepsNamesAsText(t *testing.T) {
	r := sample(2, 4)
	r.Labels = []string{"\x1b[2J", "a\nb\rc\td", "\u202eevil\u009b\xff", strings.Repeat("long", 1000)}
	r.Components = []result.Component{{Nodes: r.Labels[:1], X: []float64{1}}}
	got := table(t, r)
	if strings.ContainsFunc(got, func(c rune) bool { return c != '\n' && !unicode.IsPrint(c) }) || len(got) > 2000 {
		t.Errorf("unsafe or too long: %q", got)
	}
	if !strings.Contains(got, `a\nb\rc\td`) {
		t.Errorf("a name is not spelt out in %q", got)
	}
}

func TestLargestIsAStableSortCutShort(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		levels := rapid.SliceOf(rapid.IntRange(0, 9)).Draw(t, "levels")
		x, want := make([]float64, len(levels)), make([]int, len(levels))
		for i, level := range levels {
			x[i], want[i] = float64(level)*(1+1e-15*float64(i%3)), i
		}
		slices.SortStableFunc(want, func(a, b int) int { return cmp.Compare(levels[b], levels[a]) })
		k := rapid.IntRange(1, 12).Draw(t, "k")
		if got := result.Largest(x, k); !slices.Equal(got, want[:min(k, len(x))]) {
			t.Fatalf("got %v, want the first %d of %v", got, k, want)
		}
	})
}

func TestThousands(t *testing.T) {
	for n, want := range map[int]string{0: "0", 999: "999", 1000: "1,000", 351015: "351,015", -123456: "-123,456", 1234567: "1,234,567"} {
		if got := result.Thousands(n); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTableDoesNotDependOnRounding(t *testing.T) {
	r := sample(30, 8)
	tie := func() {
		for i := range r.Pairs {
			r.Pairs[i].Lambda = 2 - 1e-15*float64(i)
		}
	}
	tie()
	want := table(t, r)
	slices.Reverse(r.Pairs)
	tie()
	if got := table(t, r); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
