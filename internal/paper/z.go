package paper

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"eigentrace/internal/perron/iterate"
	"eigentrace/internal/search"
	"eigentrace/internal/tracer"
)

// A curveRow holds the paper's figures for one curve.
type curveRow struct {
	steps, evaluations int
	residual           float64
	turningPoints      string
}

var curveHeader = []string{"Steps", "Evaluations", "Residual", "Turning points in t"}

func (p curveRow) beside(end tracer.Endpoint, turns []float64) []Cell {
	return []Cell{
		effort(end.Steps, p.steps), effort(end.Evaluations, p.evaluations),
		residual(end.Residual, p.residual), turningPoints(turns, p.turningPoints),
	}
}

func signlessCurves(l *lab) Table {
	table := Table{
		Caption: "Table 5.1. One primary curve of D + C, of order m and dimension n.",
		Header:  append([]string{"m", "n"}, curveHeader...),
	}
	for _, p := range []struct {
		m, n int
		curveRow
	}{
		{3, 20, curveRow{12, 67, 7.70e-11, "0.405, 0.385"}},
		{3, 50, curveRow{18, 94, 2.68e-12, "0.391, 0.309"}},
		{3, 100, curveRow{20, 106, 2.26e-20, "0.444, 0.210"}},
		{4, 20, curveRow{18, 91, 1.64e-16, "0.276, 0.177"}},
		{4, 50, curveRow{28, 128, 3.42e-11, "0.372, 0.0577"}},
		{4, 100, curveRow{34, 160, 4.52e-11, "0.642, 0.0666"}},
		{5, 20, curveRow{22, 103, 4.90e-18, "0.244, 0.0781"}},
		{5, 50, curveRow{32, 148, 1.48e-12, "0.662, 0.0276"}},
		{5, 100, curveRow{40, 176, 1.47e-13, "0.846, 0.0105"}},
	} {
		table.Rows = append(table.Rows, append([]Cell{label(p.m), label(p.n)}, p.beside(l.follow(signless(p.m, p.n, 1, 0)))...))
	}
	return table
}

func signlessTrials(l *lab) Table {
	run := l.searcher(signless(4, 20, 1, 1e-5))
	few, many := l.countPairs(run, 50), l.countPairs(run, 70)
	table := Table{
		Caption: "Figure 5.2. How many of 100 trials from k starts found so many positive pairs of D + C + 1e-5 E, with m = 4 and n = 20.",
		Header:  []string{"Pairs", "k = 50", "k = 70"},
	}
	counts := slices.AppendSeq(slices.Collect(maps.Keys(few.occurrences)), maps.Keys(many.occurrences))
	slices.Sort(counts)
	for _, pairs := range slices.Compact(counts) {
		table.Rows = append(table.Rows, []Cell{label(pairs), label(few.occurrences[pairs]), label(many.occurrences[pairs])})
	}
	table.Rows = append(table.Rows, []Cell{{Ours: "Failed curves"}, label(few.failedCurves), label(many.failedCurves)})
	return table
}

func shiftedPower(l *lab) Table {
	type figures struct {
		evaluations int
		residual    float64
	}
	table := Table{
		Caption: "Table 5.2. D + wC with m = 4 and n = 20, from one start. The shift 72(1+w) + 1 is the one that is sure to converge.",
		Header:  []string{"w", "Method", "Evaluations", "Lambda", "Residual"},
	}
	for _, p := range []struct {
		w                   int
		lambda              string
		curve, safe, daring figures
	}{
		{1, "4", figures{91, 1.64e-16}, figures{1211, 9.78e-11}, figures{24, 8.03e-11}},
		{3, "4", figures{114, 5.56e-19}, figures{2000, 6.61e-07}, figures{33, 9.36e-11}},
		{5, "2.95", figures{112, 5.73e-17}, figures{2000, 2.98e-04}, figures{2000, 4.27e-05}},
	} {
		add := func(method string, lambda float64, ours, paper figures) {
			table.Rows = append(table.Rows, []Cell{
				label(p.w), {Ours: method}, effort(ours.evaluations, paper.evaluations),
				{Ours: fmt.Sprintf("%.3g", lambda), Paper: p.lambda}, residual(ours.residual, paper.residual),
			})
		}
		t := signless(4, 20, float64(p.w), 0)
		end, _ := l.follow(t)
		add("continuation", end.Lambda, figures{end.Evaluations, end.Residual}, p.curve)
		addShifted := func(shift int, paper figures) {
			o := iterate.SSHOPM(l.ctx, t, float64(shift), paperSettings(l.start(t.Dim())))
			add(fmt.Sprint("SS-HOPM, shift ", shift), o.Lambda, figures{o.Evaluations, o.Residual}, paper)
		}
		addShifted(72*(1+p.w)+1, p.safe)
		addShifted(1, p.daring)
	}
	return table
}

func paperSettings(start []float64) iterate.Settings {
	return iterate.Settings{Start: start, MaxEvaluations: maxEvaluations, Residual: stopResidual}
}

func pageRank(l *lab) Table {
	table := Table{
		Caption: "Table 5.3. One primary curve, and whether the two iterations converge within 2,000 evaluations.",
		Header:  slices.Concat([]string{"Alpha"}, curveHeader, []string{"Fixed point", "Newton"}),
	}
	for _, p := range []struct {
		alpha float64
		curveRow
		iterations string
	}{
		{0.9, curveRow{4, 29, 3.55e-16, "none"}, ""},
		{0.99, curveRow{13, 74, 1.13e-16, "0.999, 0.952"}, "no"},
		{0.999, curveRow{16, 90, 1.11e-16, "0.984, 0.849"}, ""},
	} {
		converges := func(o iterate.Outcome) Cell {
			if o.Status == iterate.Converged {
				return Cell{Ours: "yes", Paper: p.iterations}
			}
			return Cell{Ours: "no", Paper: p.iterations}
		}
		t := chain(p.alpha)
		table.Rows = append(table.Rows, slices.Concat([]Cell{{Ours: fmt.Sprint(p.alpha)}}, p.beside(l.follow(t)), []Cell{
			converges(iterate.FixedPoint(l.ctx, t, paperSettings(nil))), converges(iterate.Newton(l.ctx, t, paperSettings(nil))),
		}))
	}
	return table
}

func threePairs(l *lab) Table {
	table := Table{Caption: "The pairs that a full search finds, with their signs.", Header: []string{"x", "Lambda", "Sign"}}
	paper := [][3]string{{"0.5000, 0.8660", "3.1754", "-1"}, {"0.7071, 0.7071", "3.1547", "+1"}, {"0.8660, 0.5000", "3.1754", "-1"}}
	pairs := l.searcher(threePairTensor())(search.Config{Starts: 2, Full: true, Seed: l.seed}).Pairs
	if len(pairs) != len(paper) {
		l.fail("found %d pairs, and the paper has %d", len(pairs), len(paper))
		return table
	}
	slices.SortFunc(pairs, func(p, q search.Pair) int { return cmp.Compare(p.X[0], q.X[0]) })
	signs := map[tracer.Class]string{tracer.Plus: "+1", tracer.Minus: "-1"}
	for i, p := range pairs {
		table.Rows = append(table.Rows, []Cell{
			{Ours: fmt.Sprintf("%.4f, %.4f", p.X[0], p.X[1]), Paper: paper[i][0]},
			{Ours: fmt.Sprintf("%.4f", p.Lambda), Paper: paper[i][1]},
			{Ours: cmp.Or(signs[p.Class], "0"), Paper: paper[i][2]},
		})
	}
	return table
}

func threePairTrials(l *lab) Table {
	table := Table{
		Caption: "Table 5.4. How many of 100 trials from k starts found one pair, and how many found three.",
		Header:  []string{"k", "1 pair", "3 pairs", "Failed curves"},
	}
	run := l.searcher(threePairTensor())
	for _, p := range []struct{ k, one, three int }{{2, 49, 51}, {5, 6, 94}, {8, 0, 100}} {
		t := l.countPairs(run, p.k)
		table.Rows = append(table.Rows, []Cell{label(p.k), count(t.occurrences[1], p.one), count(t.occurrences[3], p.three), label(t.failedCurves)})
	}
	return table
}
